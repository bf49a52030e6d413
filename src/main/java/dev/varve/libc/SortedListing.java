package dev.varve.libc;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A host folder's names in byte order, which keeps similar files together. A huge folder is sorted batch by batch. */
public final class SortedListing {
    private static final int BATCH = 50_000;

    private final HostListing listing;
    private Iterator<byte[]> batch = Collections.emptyIterator();
    private boolean more = true;

    public SortedListing(HostListing listing) {
        this.listing = listing;
    }

    /** The next name, or null after the last. */
    public byte @Nullable [] next() throws ErrnoException {
        if (!batch.hasNext() && more) {
            List<byte[]> names = new ArrayList<>();
            while (more && names.size() < BATCH) {
                byte[] name = listing.next();
                more = name != null && names.add(name);
            }
            names.sort(Arrays::compareUnsigned);
            batch = names.iterator();
        }
        return batch.hasNext() ? batch.next() : null;
    }
}
