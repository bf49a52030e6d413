package dev.varve.dedup.sample;

import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Each object's sampled {@link Use}s, in rows by level, so that a query reads only as many levels as it can afford. An
 * object's rank is its highest level; most small objects have rank 0 and no row. Thread-safe.
 */
public final class Samples {
    /** The rank of a provisional object. The next fsync replaces it, so it is sampled only when someone asks. */
    public static final int UNSAMPLED = Sampling.TOP_LEVEL + 1;

    private static final int NUMBER_BITS = 56;
    private static final int ROW_BYTES = 4096;

    private final Index index;
    private final Uses uses;

    /** Receives the stored uses of one level. */
    public interface Visitor {
        void visit(long object, Use use) throws IOException;
    }

    public Samples(Index index, Uses uses) {
        this.index = index;
        this.uses = uses;
    }

    /** A level and an object as the first number of a key. */
    public static long slot(int level, long object) {
        return (long) level << NUMBER_BITS | object;
    }

    public static long objectOf(Row row) {
        return row.number() & ((1L << NUMBER_BITS) - 1);
    }

    /** What a table's keys of one level start with. */
    public static byte[] prefix(Table table, int level) {
        return Arrays.copyOf(table.key(slot(level, 0)), 2);
    }

    /** An object's rank. If it has not been sampled yet, that takes a look-up for each segment. */
    public int rank(StoredObject object) throws IOException {
        if (object.number() == 0 || object.isProvisional()) {
            return object.isProvisional() ? UNSAMPLED : 0;
        }
        if (isLeftOut(object)) {
            return 0;
        }
        int rank = storedRank(object);
        return rank > 0 ? rank : sample(object);
    }

    /** Samples an object again, after recipes of its segments were rewritten. */
    public void renew(StoredObject object) throws IOException {
        Change change = new Change();
        int rank = storedRank(object);
        for (int level = rank; rank > 0 && level >= 0; level--) {
            index.forEach(Table.SAMPLE.key(slot(level, object.number())), row -> change.delete(row.key()));
        }
        index.apply(change);
        rank(object);
    }

    public void forEach(int level, Visitor visitor) throws IOException {
        index.forEach(prefix(Table.SAMPLE, level), row -> {
            Decoder in = new Decoder(row.value());
            for (long previous = 0; in.remaining() > 0; ) {
                Use use = Use.decode(in, previous);
                visitor.visit(objectOf(row), use);
                previous = use.unit();
            }
        });
    }

    /** Whether it is short and no level samples any of it. Its segments' locations say so sooner than its missing row. */
    private boolean isLeftOut(StoredObject object) throws IOException {
        boolean[] sampled = {object.length() > Segmenter.MAX_LENGTH};
        if (!sampled[0]) {
            uses.forEach(object, new Sampler(object.number()) {
                @Override
                public boolean wants(long key, long weight) {
                    sampled[0] |= super.wants(key, weight);
                    return false;
                }
            });
        }
        return !sampled[0];
    }

    private int storedRank(StoredObject object) throws IOException {
        byte[] value = index.get(Table.SAMPLE.key(object.number()));
        return value == null ? 0 : new Decoder(value).upTo(Sampling.TOP_LEVEL);
    }

    private int sample(StoredObject object) throws IOException {
        Sampler sampler = new Sampler(object.number());
        uses.forEach(object, sampler);
        for (Level level : sampler.levels) {
            level.store();
        }
        int rank = sampler.levels.size();
        if (rank > 0) {
            // Last, so that a rank proves the rows complete, wherever a commit falls.
            index.apply(new Change().put(Table.SAMPLE.key(object.number()), new byte[] {(byte) rank}));
        }
        return rank;
    }

    private class Sampler implements Uses.Visitor {
        final long object;
        final List<Level> levels = new ArrayList<>();

        Sampler(long object) {
            this.object = object;
        }

        @Override
        public boolean wants(long key, long weight) {
            return Sampling.includes(key, weight, Sampling.threshold(1));
        }

        @Override
        public void visit(Use use, long key, long weight) {
            int level = Sampling.level(key, weight);
            while (levels.size() < level) {
                levels.add(new Level(slot(levels.size() + 1, object)));
            }
            levels.get(level - 1).add(use);
        }
    }

    /** The row being filled for one object and level. */
    private final class Level {
        private final long slot;
        private Encoder out = new Encoder();
        private long previous;
        private long rows;

        Level(long slot) {
            this.slot = slot;
        }

        void add(Use use) {
            use.encode(out, previous);
            previous = use.unit();
            if (out.size() >= ROW_BYTES) {
                store();
            }
        }

        void store() {
            if (out.size() > 0) {
                index.apply(new Change().put(Table.SAMPLE.key(slot, rows++), out.toBytes()));
                out = new Encoder();
                previous = 0;
            }
        }
    }
}
