package dev.varve.fuse;

import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Cursor;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * An open folder. The kernel reads it by {@link Offsets offset}, "." and ".." first. Since it goes on from the name
 * before that offset, no entry is missed or repeated when others come and go.
 */
final class Listing {
    static final Name SELF = new Name(new byte[] {'.'});
    static final Name PARENT = new Name(new byte[] {'.', '.'});

    /**
     * So many entries come with their attributes. By the time that a program has read a longer listing, the kernel has
     * stopped trusting them.
     */
    private static final int WITH_ATTRIBUTES = 100_000;

    final HandleCharge charge;

    private final Namespace namespace;
    private final Nodes nodes;
    private final Offsets offsets;
    private final long number;
    private final Node folder;

    /** The last name that was given out, so that reading on does not depend on what {@link Offsets} remembers. */
    private @Nullable Name pageEnd;

    private long listed;

    Listing(Namespace namespace, Nodes nodes, Offsets offsets, long number, Node folder, HandleCharge charge) {
        this.namespace = namespace;
        this.nodes = nodes;
        this.offsets = offsets;
        this.number = number;
        this.folder = folder;
        this.charge = charge;
    }

    /** Fills a page with the entries from an offset on. It stays empty at the end. */
    synchronized void read(long offset, Replies.Page page) throws IOException {
        if (offset == 0) {
            listed = 0;
            page.add(new Entry(SELF, number, FileType.FOLDER), Offsets.AFTER_SELF, null);
        }
        if (offset <= Offsets.AFTER_SELF) {
            long parent = folder.isPast() ? PastNodes.parentOf(number) : namespace.parentOf(folder);
            page.add(new Entry(PARENT, parent == 0 ? Inode.ROOT : parent, FileType.FOLDER), Offsets.AFTER_PARENT, null);
        }
        Name after = offset <= Offsets.AFTER_PARENT ? null : nameBefore(offset);
        for (Entry entry : nodes.list(number, folder, after, page.room())) {
            if (!page.fits(entry)) {
                break;
            }
            Inode inode = page.takesNodes() && listed++ < WITH_ATTRIBUTES ? attributes(entry) : null;
            page.add(entry, offsets.give(number, entry.name()), inode);
            pageEnd = entry.name();
        }
    }

    private @Nullable Inode attributes(Entry entry) {
        try {
            return nodes.give(number, entry);
        } catch (IOException e) {
            // Damage to one entry must not hide the others. The kernel will look this one up, and be told then.
            return null;
        }
    }

    /** Null if the name was deleted long ago. The listing then starts again, which repeats entries but misses none. */
    private @Nullable Name nameBefore(long offset) throws IOException {
        Name name = pageEnd != null && offsets.after(number, pageEnd) == offset ? pageEnd : offsets.nameBefore(offset);
        if (name != null) {
            return name;
        }
        Cursor<Entry> entries =
                new Cursor<>(last -> nodes.list(number, folder, last == null ? null : last.name(), 256));
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            if (offsets.after(number, entry.name()) == offset) {
                return entry.name();
            }
        }
        return null;
    }
}
