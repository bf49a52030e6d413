package dev.varve.fuse;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.Name;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What is remembered of the nodes that the kernel holds, by inode number. The kernel may hold any number of them, so
 * those that were used least recently make way, and {@link Nodes} must be able to do without any row. Thread-safe.
 */
final class NodeTable {
    /** What a row takes without its name, and what the attributes add that all but regular files keep. */
    private static final int ROW_BYTES = 208;

    private static final int ATTRIBUTE_BYTES = 256;

    private final long capacity;

    @GuardedBy("this")
    private final Map<Long, Row> rows = new LinkedHashMap<>(1024, 0.75f, true);

    @GuardedBy("this")
    private long weight;

    /** The name by which a node was last reached. */
    record Place(long folder, Name name) {}

    static final class Row {
        final FileType type;
        volatile Place place;

        /** Whether that name has been deleted through the mount. */
        volatile boolean nameless;

        /** The attributes that were last shown, for an entry that is deleted while open. A regular file has none. */
        volatile @Nullable Inode shown;

        /** The sealed content that the kernel's cached pages belong to, or -1. */
        volatile long cachedObject = -1;

        /** The size and change time that the kernel was last told of a regular file. */
        private volatile long shownSize = -1;

        private volatile long shownChange;

        /** The thread that was last told to look the node up again, or -1. */
        volatile int toldStale = -1;

        /** These are guarded by the table: the look-ups that the kernel has yet to forget, and a deleted file. */
        private long lookups;

        private @Nullable OpenFile kept;
        private int weight;

        private Row(FileType type, Place place) {
            this.type = type;
            this.place = place;
        }

        /** Notes the attributes that the kernel is about to be given. */
        void show(Inode inode) {
            shown = type == FileType.FILE ? null : inode;
            shownSize = inode.size();
            shownChange = inode.changed().toEpochMilli();
        }

        boolean isUnchangedSinceShown(Inode inode) {
            return shownSize == inode.size() && shownChange == inode.changed().toEpochMilli();
        }
    }

    NodeTable(long capacity) {
        this.capacity = capacity;
    }

    synchronized @Nullable Row get(long number) {
        return rows.get(number);
    }

    /** Notes where a node is, and that the kernel has been given it so many more times. */
    Row put(Inode inode, Place place, int lookups) {
        List<OpenFile> released = List.of();
        Row row;
        synchronized (this) {
            row = rows.get(inode.number());
            if (row == null) {
                row = new Row(inode.type(), place);
                rows.put(inode.number(), row);
            }
            row.place = place;
            row.nameless = false;
            row.lookups += lookups;
            if (lookups > 0 || row.type != FileType.FILE) {
                row.show(inode);
            }
            weight -= row.weight;
            row.weight = ROW_BYTES
                    + place.name.bytes().length
                    + (row.type == FileType.FILE ? 0 : ATTRIBUTE_BYTES + inode.target().length);
            weight += row.weight;
            if (weight > capacity) {
                released = shrinkTo(capacity);
            }
        }
        released.forEach(NodeTable::close);
        return row;
    }

    /** Takes over an open file, and keeps it until the kernel forgets its node. */
    void keep(OpenFile file) {
        OpenFile surplus = file;
        synchronized (this) {
            Row row = rows.get(file.node().inode());
            if (row != null && row.kept == null) {
                row.kept = file;
                surplus = null;
            }
        }
        close(surplus);
    }

    void forget(long number, long lookups) {
        Row row;
        synchronized (this) {
            row = rows.get(number);
            if (row == null) {
                return;
            }
            row.lookups -= lookups;
            if (row.lookups > 0) {
                return;
            }
            rows.remove(number);
            weight -= row.weight;
        }
        close(row.kept);
    }

    void clear() {
        shrinkTo(0).forEach(NodeTable::close);
    }

    /** Returns the files that the removed rows kept. */
    private synchronized List<OpenFile> shrinkTo(long limit) {
        List<OpenFile> released = new ArrayList<>();
        for (Iterator<Row> oldest = rows.values().iterator(); weight > limit; oldest.remove()) {
            Row row = oldest.next();
            weight -= row.weight;
            if (row.kept != null) {
                released.add(row.kept);
            }
        }
        return released;
    }

    private static void close(@Nullable OpenFile file) {
        if (file != null) {
            // If this fails, the next opening of the volume removes what is left of the file.
            Errors.status(file::close);
        }
    }
}
