package dev.varve.index;

import dev.varve.segment.Features;
import dev.varve.storage.Encoder;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.EnvOptions;
import org.rocksdb.IngestExternalFileOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.SstFileWriter;

/**
 * Adds to a closed volume's index the keys and locations that some GiB of unique data would have, for the benchmark.
 * They lie in three levels, as compaction leaves them, and the volume's own keys end up in the deepest. The data
 * itself does not exist, so such a volume is good for nothing else.
 */
public final class IndexFiller {
    /** The share of the keys in each level, from the deepest. */
    private static final double[] LEVELS = {0.915, 0.078, 0.007};

    private static final long FIRST_SEGMENT = 1 << 24;
    private static final long FILE_BYTES = 16 << 20;

    private final SplittableRandom random = new SplittableRandom(1);
    private final ByteBuffer key = ByteBuffer.allocateDirect(Long.BYTES);
    private final ByteBuffer value = ByteBuffer.allocateDirect(1024);
    private final Path folder;
    private final RocksDB db;
    private final ColumnFamilyHandle family;
    private final Options options;

    private interface Entries {
        /** Puts the next entry in the buffers, or returns false. */
        boolean next();
    }

    private IndexFiller(Path folder, RocksDB db, ColumnFamilyHandle family, Options options) {
        this.folder = folder;
        this.db = db;
        this.family = family;
        this.options = options;
    }

    /** Takes the index's folder and the GiB. */
    public static void main(String[] arguments) throws RocksDBException {
        fill(Path.of(arguments[0]), Long.parseLong(arguments[1]) << 30);
    }

    static void fill(Path folder, long bytes) throws RocksDBException {
        long segments = bytes >> 16;
        List<ColumnFamilyHandle> handles = new ArrayList<>();
        try (RocksOptions setup = new RocksOptions(128 << 20);
                RocksDB db = RocksDB.open(setup.database(), folder.toString(), setup.families(), handles)) {
            // The families are the rows, the locations, and then the hints in order.
            for (int i = 1; i < handles.size(); i++) {
                ColumnFamilyDescriptor family = setup.families().get(i);
                try (Options options = new Options(setup.database(), family.getOptions())) {
                    IndexFiller filler = new IndexFiller(folder, db, handles.get(i), options);
                    if (i == 1) {
                        filler.addLocations(segments);
                    } else {
                        filler.addHints(Hint.values()[i - 2], segments);
                    }
                }
            }
            handles.forEach(ColumnFamilyHandle::close);
        }
    }

    private void addLocations(long segments) throws RocksDBException {
        db.compactRange(family);
        long[] done = {0};
        byte[] fingerprint = new byte[32];
        ingest(() -> {
            long number = done[0]++;
            random.nextBytes(fingerprint);
            int length = random.nextInt(16 << 10, 112 << 10);
            Encoder out = new Encoder(80)
                    .varint(number / 512)
                    .varint(number % 512 / 4 << 18)
                    .varint(1 << 18);
            out.varint(1 << 18)
                    .varint(number % 4 << 16)
                    .varint(0)
                    .varint(length)
                    .varint(length + 4);
            key.putLong(FIRST_SEGMENT + number);
            value.put(out.raw(fingerprint).toBytes());
            return number < segments;
        });
    }

    private void addHints(Hint hint, long segments) throws RocksDBException {
        long count = switch (hint) {
            case OBJECT -> segments / 16;
            case SEGMENT -> segments;
            case BLOCK -> segments * 16;
            case FEATURE -> segments * 3;
        };
        int unusedBits = hint == Hint.FEATURE ? Long.SIZE - 8 * Features.WIDTH : 0;
        int shift = hint == Hint.BLOCK ? 6 : 0;
        Deque<Row> real = takeOut();
        for (double share : LEVELS) {
            long keys = (long) (count * share);
            long stretch = Long.divideUnsigned(-1L >>> unusedBits, keys);
            long[] done = {0};
            // One key in each stretch of the range, so they come out sorted.
            ingest(() -> {
                long start = done[0] * stretch;
                long next = real.isEmpty()
                        ? -1
                        : ByteBuffer.wrap(real.element().key()).getLong();
                if (!real.isEmpty() && (done[0] >= keys || Long.compareUnsigned(next, start + stretch) < 0)) {
                    key.putLong(next);
                    value.put(real.remove().value());
                    done[0] += done[0] < keys && Long.compareUnsigned(next, start) >= 0 ? 1 : 0;
                    return true;
                }
                key.putLong(start + random.nextLong(stretch));
                value.put(new Encoder(10)
                        .varint((FIRST_SEGMENT << shift) + random.nextLong(segments << shift))
                        .toBytes());
                return done[0]++ < keys;
            });
        }
    }

    /** Empties the family, and returns what it had. */
    private Deque<Row> takeOut() throws RocksDBException {
        Deque<Row> rows = new ArrayDeque<>();
        try (RocksIterator all = db.newIterator(family)) {
            for (all.seekToFirst(); all.isValid(); all.next()) {
                rows.add(new Row(all.key(), all.value()));
            }
        }
        db.compactRange(family);
        db.deleteFilesInRanges(family, Arrays.asList(Rocks.key(0), Rocks.key(-1)), true);
        return rows;
    }

    /** RocksDB puts the files in the deepest level where they overlap nothing. */
    private void ingest(Entries entries) throws RocksDBException {
        List<String> files = new ArrayList<>();
        for (boolean more = advance(entries); more; ) {
            files.add(folder.resolve("fill-" + files.size()).toString());
            try (EnvOptions env = new EnvOptions();
                    SstFileWriter writer = new SstFileWriter(env, options)) {
                writer.open(files.get(files.size() - 1));
                for (int i = 1; more && (i % 4096 != 0 || writer.fileSize() < FILE_BYTES); i++) {
                    writer.put(key.flip(), value.flip());
                    more = advance(entries);
                }
                writer.finish();
            }
        }
        try (IngestExternalFileOptions move = new IngestExternalFileOptions().setMoveFiles(true)) {
            db.ingestExternalFile(family, files, move);
        }
    }

    private boolean advance(Entries entries) {
        key.clear();
        value.clear();
        return entries.next();
    }
}
