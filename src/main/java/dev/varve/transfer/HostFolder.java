package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.SortedListing;
import dev.varve.namespace.path.Excludes;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** An open folder of the host that is being walked. It gives the entries that are not excluded, in order. */
final class HostFolder implements Closeable {
    final Place place;

    /** From the top of the walk. */
    final VolumePath path;

    final long device;
    private final HostFile file;
    private final SortedListing names;
    private final Excludes excludes;
    private long excluded;

    /** An entry, of which nothing is known yet but its name. */
    record Child(Place place, HostEntry entry) {}

    /** It takes the file over. */
    HostFolder(HostFile file, Place place, @Nullable HostFolder above, long device, Excludes excludes)
            throws VarveException {
        this.file = file;
        this.place = place;
        this.path = above == null ? VolumePath.ROOT : above.path.child(new Name(place.name));
        this.device = device;
        this.names = new SortedListing(file.list());
        this.excludes = excludes;
    }

    /** The next entry, or null after the last. */
    @Nullable
    Child next() throws IOException {
        for (byte[] name = names.next(); name != null; name = names.next()) {
            if (!isExcluded(name)) {
                return new Child(new Place(place, name), file.entry(name));
            }
            excluded++;
        }
        return null;
    }

    /** How many entries were passed over so far. */
    long excluded() {
        return excluded;
    }

    /** Whether the walk gives an entry of this name. */
    boolean has(byte[] name) throws VarveException {
        try {
            return !excludes.judge(path, name).excludes(file.entry(name).stat().isFolder());
        } catch (ErrnoException e) {
            return false;
        }
    }

    @Override
    public void close() throws ErrnoException {
        file.close();
    }

    /** An entry is looked at only if its type matters, so that excluding a mount that hangs avoids it. */
    private boolean isExcluded(byte[] name) throws VarveException {
        return excludes.judge(path, name).excludes(file.entry(name));
    }
}
