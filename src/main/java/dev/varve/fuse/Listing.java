package dev.varve.fuse;

import dev.varve.VarveException;
import dev.varve.namespace.Entry;
import dev.varve.namespace.FileType;
import dev.varve.namespace.Name;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.Node;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open folder. The kernel reads it by position, "." and ".." first; the name space pages by name. Since it goes on
 * from the last name, no entry is missed or repeated when others come and go.
 */
final class Listing {
    private static final int PAGE = 512;

    private final Namespace namespace;
    private final Node folder;
    private final long parent;

    /** The entries from position {@link #first} on that have been fetched. The kernel may ask for any of them again. */
    private final List<Entry> window = new ArrayList<>();

    private long first;
    private @Nullable Name last;
    private boolean complete;

    /** Takes entries until it is full. */
    interface Receiver {
        /** Returns false if there was no room for this one. */
        boolean add(Entry entry, long nextPosition);
    }

    Listing(Namespace namespace, Node folder) throws IOException {
        this.namespace = namespace;
        this.folder = folder;
        this.parent = namespace.lookup(folder.path().parent()).inode();
        rewind();
    }

    /** Returns false if there is no entry at the position. */
    synchronized boolean read(long position, Receiver receiver) throws IOException {
        if (position == 0 || position < first) {
            rewind();
        }
        while (first < position && (!window.isEmpty() || fetch())) {
            int passed = (int) Math.min(window.size(), position - first);
            window.subList(0, passed).clear();
            first += passed;
        }
        for (int index = 0; index < window.size() || fetch(); index++) {
            if (!receiver.add(window.get(index), first + index + 1)) {
                break;
            }
        }
        return !window.isEmpty();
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
        List<Entry> page = complete ? List.of() : namespace.list(folder, last, PAGE);
        complete = page.isEmpty();
        if (!complete) {
            last = page.get(page.size() - 1).name();
        }
        return window.addAll(page);
    }
}
