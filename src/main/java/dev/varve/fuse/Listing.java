package dev.varve.fuse;

import dev.varve.VarveException;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Allowance;
import dev.varve.storage.Budget;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open folder. The kernel reads it by position, "." and ".." first; the name space pages by name. Since it goes on
 * from the last name, no entry is missed or repeated when others come and go.
 *
 * <p>Entries that are fetched ahead are charged to the budget. Without room there, it gives out two at a time.
 */
final class Listing {
    private static final int PAGE = 512;

    /** So many entries are part of the handle's own charge. */
    private static final int FEW = 2;

    /** What an entry takes without its name's bytes, and with the longest. */
    private static final int ENTRY_BYTES = 80;

    private static final int MAX_ENTRY_BYTES = ENTRY_BYTES + 255;

    private final Namespace namespace;
    private final Node folder;
    private final long parent;
    private final HandleCharge charge;
    private final Allowance share;

    /** The entries from position {@link #first} on that have been fetched. The kernel may ask for any of them again. */
    private final ArrayList<Entry> window = new ArrayList<>();

    private long first;
    private @Nullable Name last;
    private boolean complete;

    /** What the window has taken from the share. */
    private long taken;

    /** Takes entries until it is full. */
    interface Receiver {
        /** Returns false if there was no room for this one. */
        boolean add(Entry entry, long nextPosition);
    }

    Listing(Namespace namespace, Node folder, Budget budget) throws IOException {
        this.namespace = namespace;
        this.folder = folder;
        this.parent = namespace.lookup(folder.path().parent()).inode();
        this.share = budget.listings();
        rewind();
        this.charge = HandleCharge.forFolder(budget, folder.path());
    }

    /** Returns false if there is no entry at the position. */
    synchronized boolean read(long position, Receiver receiver) throws IOException {
        try {
            seek(position);
            for (int index = 0; index < window.size() || fetch(); index++) {
                if (!receiver.add(window.get(index), first + index + 1)) {
                    break;
                }
            }
            return !window.isEmpty();
        } finally {
            refundSurplus();
        }
    }

    synchronized void close() {
        window.clear();
        refundSurplus();
        charge.refund();
    }

    private void seek(long position) throws IOException {
        if (position == 0 || position < first) {
            rewind();
        }
        while (first < position && (!window.isEmpty() || fetch())) {
            int passed = (int) Math.min(window.size(), position - first);
            window.subList(0, passed).clear();
            first += passed;
        }
    }

    private void rewind() throws VarveException {
        window.clear();
        window.add(new Entry(Name.of("."), folder.inode(), FileType.FOLDER));
        window.add(new Entry(Name.of(".."), parent, FileType.FOLDER));
        first = 0;
        last = null;
        complete = false;
    }

    private boolean fetch() throws IOException {
        if (complete) {
            return false;
        }
        refundSurplus();
        boolean room = share.tryTake(PAGE * MAX_ENTRY_BYTES);
        taken += room ? PAGE * MAX_ENTRY_BYTES : 0;
        if (!room && !window.isEmpty()) {
            // The kernel takes a short reply, and asks again.
            return false;
        }
        List<Entry> page = namespace.list(folder, last, room ? PAGE : FEW);
        complete = page.isEmpty();
        if (!complete) {
            last = page.get(page.size() - 1).name();
        }
        return window.addAll(page);
    }

    private void refundSurplus() {
        window.trimToSize();
        long needed = 0;
        for (int index = FEW; index < window.size(); index++) {
            needed += ENTRY_BYTES + window.get(index).name().bytes().length;
        }
        long surplus = Math.max(0, taken - needed);
        taken -= surplus;
        share.give(surplus);
    }
}
