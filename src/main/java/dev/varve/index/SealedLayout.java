package dev.varve.index;

import static java.util.Objects.requireNonNull;

import dev.varve.crypto.Ciphers;
import dev.varve.crypto.Encryption;
import dev.varve.segment.Features;
import dev.varve.storage.LongMap;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.RocksDBException;
import org.rocksdb.Snapshot;
import org.rocksdb.WriteBatch;

/**
 * The index of an encrypted volume. Rows and locations are in two {@link SealedTree}s, which RocksDB sees only as
 * numbered pages. Hints stay entries of their own, under a keyed function of their keys and with masked values; they
 * need no authentication, since every hit is confirmed.
 */
final class SealedLayout extends Layout {
    /** New pages go to RocksDB in batches of this size, ahead of the root that makes them count. */
    private static final int BATCH_BYTES = 4 << 20;

    /** The three bytes of a varint that would tell which blocks belong to one segment, and so give its length away. */
    private static final long MASK = (1L << 21) - 1;

    private final Families families;
    private final Encryption encryption;
    private final SealedPages pages;

    /** Held while pages are deleted and the root is replaced. */
    private final Object replacing = new Object();

    /** Both are null until they are first needed, since the index may turn out to have another layout. */
    private volatile @Nullable SealedRoot root;

    private volatile @Nullable Consumer<byte[]> hasher;

    /** Their roots are never read again, since by then the disk may have an older one. */
    private final Map<Snapshot, SealedRoot> snapshots = new ConcurrentHashMap<>();

    private interface Search<T> {
        T in(byte[] root) throws RocksDBException;
    }

    SealedLayout(Families families, Encryption encryption, long cacheBytes) {
        this.families = families;
        this.encryption = encryption;
        this.pages = new SealedPages(encryption, cacheBytes);
    }

    @Override
    byte[] number() {
        return new byte[] {2};
    }

    @Override
    long position() throws RocksDBException {
        return root().position();
    }

    @Override
    byte @Nullable [] get(String family, byte[] key) throws RocksDBException {
        return search(family, top -> Optional.ofNullable(tree(family).get(top, key)))
                .orElse(null);
    }

    @Override
    List<Row> scan(String family, byte[] from, byte[] to, int limit, int maxBytes, @Nullable Snapshot snapshot)
            throws RocksDBException {
        if (snapshot == null) {
            return search(family, top -> tree(family).scan(top, from, to, limit, maxBytes));
        }
        SealedRoot then = requireNonNull(snapshots.get(snapshot));
        return new SealedTree(pages, key -> families.get(family, key, snapshot))
                .scan(then.of(family).root(), from, to, limit, maxBytes);
    }

    @Override
    void remember(Snapshot snapshot) throws RocksDBException {
        snapshots.put(snapshot, root());
    }

    @Override
    void forget(Snapshot snapshot) {
        snapshots.remove(snapshot);
    }

    @Override
    synchronized void write(Delta delta, long position) throws RocksDBException {
        List<Row> rows = new ArrayList<>(delta.rows.size());
        delta.rows.forEach((key, value) -> rows.add(new Row(key, value)));
        List<Row> locations = new ArrayList<>(delta.locations.size());
        new TreeMap<>(delta.locations).forEach((segment, value) -> locations.add(new Row(Rocks.key(segment), value)));
        SealedRoot before = root();
        try (WriteBatch last = new WriteBatch()) {
            Writer ofRows = new Writer(RocksOptions.ROWS, before.lastPage(), last);
            SealedRoot.Tree newRows = ofRows.write(before.rows(), rows);
            Writer ofLocations = new Writer(RocksOptions.LOCATIONS, ofRows.lastPage, last);
            SealedRoot.Tree newLocations = ofLocations.write(before.locations(), locations);
            for (Hint hint : Hint.values()) {
                addHints(last, hint, delta.hints(hint));
            }
            replace(new SealedRoot(position, before.generation(), ofLocations.lastPage, newRows, newLocations), last);
        }
    }

    @Override
    @SuppressWarnings("EnumOrdinal") // A change of their order needs a new layout anyway.
    long[] disguise(Hint hint, long[] keys) throws RocksDBException {
        ByteBuffer blocks = ByteBuffer.allocate(Ciphers.BLOCK * keys.length);
        for (long key : keys) {
            blocks.putLong(key).putLong(hint.ordinal());
        }
        Consumer<byte[]> function = hasher;
        if (function == null) {
            function = encryption.keys().hasher(root().generation());
            hasher = function;
        }
        function.accept(blocks.array());
        long[] masks = new long[keys.length];
        blocks.rewind();
        for (int i = 0; i < keys.length; i++) {
            // A feature keeps its width, on which the sample of the keys relies.
            keys[i] = blocks.getLong() >>> (hint == Hint.FEATURE ? Long.SIZE - 8 * Features.WIDTH : 0);
            masks[i] = blocks.getLong() & MASK;
        }
        return masks;
    }

    @Override
    double deletedShare(String family) throws RocksDBException {
        if (!isTree(family)) {
            return families.deletedShare(family);
        }
        SealedRoot.Tree tree = root().of(family);
        return 2.0 * tree.deleted() / Math.max(1, tree.entries() + 2 * tree.deleted());
    }

    @Override
    synchronized void compacted(String family) throws RocksDBException {
        if (isTree(family) && root().of(family).deleted() > 0) {
            try (WriteBatch batch = new WriteBatch()) {
                replace(root().compacted(family), batch);
            }
        }
    }

    @Override
    boolean hasOldKey() throws RocksDBException {
        return root().generation() < encryption.keys().generation();
    }

    @Override
    public void close() {
        pages.close();
    }

    private static boolean isTree(String family) {
        return family.equals(RocksOptions.ROWS) || family.equals(RocksOptions.LOCATIONS);
    }

    private SealedRoot root() throws RocksDBException {
        SealedRoot known = root;
        return known != null ? known : settledRoot();
    }

    /** It waits for a replacement that is under way. */
    private SealedRoot settledRoot() throws RocksDBException {
        synchronized (replacing) {
            if (root == null) {
                root = SealedRoot.open(families.get(RocksOptions.ROWS, POSITION), encryption.keys());
            }
            return root;
        }
    }

    private void replace(SealedRoot next, WriteBatch batch) throws RocksDBException {
        batch.put(POSITION, next.seal(encryption.keys()));
        batch.put(NUMBER, number());
        synchronized (replacing) {
            families.write(batch);
            root = next;
        }
    }

    /** Readers take no lock. One that finds a page gone begins again from the newer root. */
    @SuppressWarnings("ReferenceEquality") // Each write makes another root.
    private <T> T search(String family, Search<T> search) throws RocksDBException {
        while (true) {
            SealedRoot seen = root();
            try {
                return search.in(seen.of(family).root());
            } catch (SealedPages.MissingException e) {
                if (settledRoot() == seen) {
                    throw e;
                }
            }
        }
    }

    private SealedTree tree(String family) {
        return new SealedTree(pages, key -> families.get(family, key));
    }

    private void addHints(WriteBatch batch, Hint hint, LongMap hints) throws RocksDBException {
        long[] keys = hints.keys();
        long[] stored = keys.clone();
        long[] masks = disguise(hint, stored);
        LongMap places = new LongMap();
        for (int i = 0; i < keys.length; i++) {
            places.put(stored[i], i + 1L);
        }
        for (long key : places.sortedKeys()) {
            int i = (int) places.get(key) - 1;
            families.addHint(batch, hint, key, hints.get(keys[i]), masks[i]);
        }
    }

    /** Writes to one tree. Whatever takes effect goes into the {@code last} batch. */
    private final class Writer implements SealedTree.Edits {
        private final String name;
        private final ColumnFamilyHandle family;
        private final WriteBatch last;
        private final List<Row> fresh = new ArrayList<>();
        private long freshBytes;
        private long lastPage;
        private long added;
        private long deleted;

        Writer(String name, long lastPage, WriteBatch last) {
            this.name = name;
            this.family = families.named(name);
            this.lastPage = lastPage;
            this.last = last;
        }

        SealedRoot.Tree write(SealedRoot.Tree before, List<Row> changes) throws RocksDBException {
            byte[] top = tree(name).write(before.root(), changes, this);
            moveFresh(last);
            return new SealedRoot.Tree(top, before.entries() + added - deleted, before.deleted() + deleted);
        }

        @Override
        public byte[] add(byte[] page) throws RocksDBException {
            Row sealed = pages.seal(++lastPage, page);
            fresh.add(sealed);
            freshBytes += sealed.value().length;
            if (freshBytes >= BATCH_BYTES) {
                // After a crash, the next pages get the same numbers and replace these.
                try (WriteBatch ahead = new WriteBatch()) {
                    moveFresh(ahead);
                    families.write(ahead);
                }
            }
            return sealed.key();
        }

        @Override
        public void drop(byte[] reference) throws RocksDBException {
            pages.forget(reference);
            last.delete(family, SealedPages.keyOf(reference));
        }

        @Override
        public void count(boolean came) {
            added += came ? 1 : 0;
            deleted += came ? 0 : 1;
        }

        private void moveFresh(WriteBatch batch) throws RocksDBException {
            for (Row page : fresh) {
                batch.put(family, SealedPages.keyOf(page.key()), page.value());
            }
            fresh.clear();
            freshBytes = 0;
        }
    }
}
