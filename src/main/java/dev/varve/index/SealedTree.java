package dev.varve.index;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;

/**
 * Ordered rows in a B+ tree of {@link SealedPages}. A write replaces the pages that it touches and those above them, so
 * the reference to the root vouches for every row, and for the absence of any other.
 */
record SealedTree(SealedPages pages, SealedPages.Source source) {
    /** Larger pages compress better, and make each small commit dearer. */
    private static final int PAGE_BYTES = 16 << 10;

    /** Takes what a write changes. */
    interface Edits {
        /** Stores a new page, and returns its reference. */
        byte[] add(byte[] page) throws RocksDBException;

        void drop(byte[] reference) throws RocksDBException;

        /** Hears that a row has come, or gone. */
        void count(boolean added);
    }

    byte @Nullable [] get(byte[] root, byte[] key) throws RocksDBException {
        TreePage page = pages.load(root, source);
        int row = page.floor(key);
        while (row >= 0 && page.level() > 0) {
            page = pages.load(page.value(row), source);
            row = page.floor(key);
        }
        return row >= 0 && page.compare(row, key) == 0 ? page.value(row) : null;
    }

    /** The rows in {@code [from, to)}: at most {@code limit}, and no more once their values hold {@code maxBytes}. */
    List<Row> scan(byte[] root, byte[] from, byte[] to, int limit, int maxBytes) throws RocksDBException {
        List<Row> rows = new ArrayList<>();
        scan(pages.load(root, source), from, to, limit, maxBytes, rows);
        return rows;
    }

    /** Applies changes, which are in key order, and returns the new root. */
    byte[] write(byte[] root, List<Row> changes, Edits edits) throws RocksDBException {
        if (changes.isEmpty()) {
            return root;
        }
        TreePage top = pages.load(root, source);
        List<Row> rows = apply(top, changes, edits);
        if (root.length > 0) {
            edits.drop(root);
        }
        int level = top.level();
        do {
            rows = store(level++, rows, edits);
        } while (rows.size() > 1);
        return rows.isEmpty() ? SealedPages.NONE : rows.get(0).value();
    }

    /** Returns how many bytes of values are still wanted. */
    private long scan(TreePage page, byte[] from, byte[] to, int limit, long maxBytes, List<Row> rows)
            throws RocksDBException {
        long wanted = maxBytes;
        for (int i = Math.max(0, page.floor(from));
                i < page.count() && wanted > 0 && rows.size() < limit && page.compare(i, to) < 0;
                i++) {
            if (page.level() > 0) {
                wanted = scan(pages.load(page.value(i), source), from, to, limit, wanted, rows);
            } else if (page.compare(i, from) >= 0) {
                Row row = page.row(i);
                rows.add(row);
                wanted -= row.value().length;
            }
        }
        return wanted;
    }

    /** The page's rows after the changes. There may be too many for one page, or none. */
    private List<Row> apply(TreePage page, List<Row> changes, Edits edits) throws RocksDBException {
        if (page.level() == 0) {
            return merge(page, changes, edits);
        }
        List<Row> children = new ArrayList<>();
        // Neighbours that change together are cut into pages anew, which also joins those that deletions have thinned.
        List<Row> changed = new ArrayList<>();
        int next = 0;
        for (int i = 0; i < page.count(); i++) {
            int first = next;
            while (next < changes.size()
                    && (i + 1 == page.count()
                            || page.compare(i + 1, changes.get(next).key()) > 0)) {
                next++;
            }
            if (next > first) {
                changed.addAll(apply(pages.load(page.value(i), source), changes.subList(first, next), edits));
                edits.drop(page.value(i));
            } else {
                children.addAll(store(page.level() - 1, changed, edits));
                changed.clear();
                children.add(page.row(i));
            }
        }
        children.addAll(store(page.level() - 1, changed, edits));
        return children;
    }

    private static List<Row> merge(TreePage leaf, List<Row> changes, Edits edits) {
        List<Row> rows = new ArrayList<>(leaf.count() + changes.size());
        int old = 0;
        for (Row change : changes) {
            while (old < leaf.count() && leaf.compare(old, change.key()) < 0) {
                rows.add(leaf.row(old++));
            }
            boolean existed = old < leaf.count() && leaf.compare(old, change.key()) == 0;
            boolean exists = !Delta.isDeleted(change.value());
            old += existed ? 1 : 0;
            if (exists) {
                rows.add(change);
            }
            if (exists != existed) {
                edits.count(exists);
            }
        }
        while (old < leaf.count()) {
            rows.add(leaf.row(old++));
        }
        return rows;
    }

    /** Cuts rows into pages of about equal size, and returns the rows that name those in the level above. */
    private static List<Row> store(int level, List<Row> rows, Edits edits) throws RocksDBException {
        if (rows.isEmpty()) {
            return List.of();
        }
        int total = TreePage.size(rows);
        int share = total / (total / PAGE_BYTES + 1);
        List<Row> references = new ArrayList<>();
        int first = 0;
        int size = 0;
        for (int i = 0; i < rows.size(); i++) {
            size += TreePage.size(rows.get(i));
            if (size > share || i + 1 == rows.size()) {
                references.add(new Row(
                        rows.get(first).key(), edits.add(TreePage.encode(level, rows.subList(first, i + 1)))));
                first = i + 1;
                size = 0;
            }
        }
        return references;
    }
}
