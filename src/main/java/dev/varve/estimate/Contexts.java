package dev.varve.estimate;

import dev.varve.fingerprint.Merkle;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Compressor;
import dev.varve.storage.Crc32c;
import dev.varve.storage.LongMap;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;

/**
 * Gathers the segments at and after each draw into {@link Context}s, and compresses those on a pool. A segment that
 * has been in one context enters no other, just as a volume stores it once. One thread offers; the outcome does not
 * depend on the pool's timing.
 */
final class Contexts implements AutoCloseable {
    /** How far to read past a draw for new bytes. A context still short then is filled from the next draw on. */
    private static final int PATIENCE = 1 << 20;

    private static final int MIN_STEP = 1 << 10;
    /** Segments that were only neighbours are remembered up to this many for each draw. */
    private static final int NEIGHBOURS = 6;

    private static final byte[] ZEROS = new byte[Merkle.BLOCK];

    private final Settings settings;
    private final Compressor compressor;
    private final int threads = Spans.threads();
    private final ExecutorService pool = Tasks.pool("varve-compress", threads);
    private final Deque<Job> jobs = new ArrayDeque<>();

    private final long[] blockKeys = new long[Segmenter.MAX_LENGTH / Merkle.BLOCK];
    /** A segment's checksum to its context's number, from 1. A collision merely borrows another context's exponent. */
    private final LongMap seen;

    private final long maxSeen;
    private double[] exponents = new double[64];
    private Context open = new Context();
    private int number = 1;
    private boolean started;
    private long patience;

    private record Job(int number, Context context, Future<Double> exponent) {}

    Contexts(Settings settings, Scratch scratch) {
        this.settings = settings;
        this.compressor = new Compressor(settings.level());
        this.seen = scratch.newMap();
        this.maxSeen = NEIGHBOURS * settings.accuracy().sampleSize();
    }

    static boolean isZero(byte[] data, int offset, int length) {
        return Arrays.equals(data, offset, offset + length, ZEROS, 0, length);
    }

    /**
     * Whether the segments that come next should be offered even if they hold no draw. It is never so for whole files,
     * since that method is meant to leave most files unread.
     */
    boolean wantsMore() {
        return started && patience > 0 && settings.method() != Method.FILES;
    }

    /** Returns the number of the segment's context, which is 0 if it needs none. */
    int offer(byte[] data, int offset, int length, boolean drawn) throws IOException {
        if (settings.level() == Compressor.NONE) {
            return 0;
        }
        patience -= Math.max(MIN_STEP, length);
        long key = checksum(data, offset, length);
        long known = drawn || seen.size() < maxSeen ? seen.putIfAbsent(key, number) : seen.get(key);
        if (known != 0) {
            return (int) known;
        }
        for (int at = 0; at < length; at += Merkle.BLOCK) {
            int size = Math.min(Merkle.BLOCK, length - at);
            if (!isZero(data, offset + at, size)
                    && (settings.method() == Method.FILES || open.isNew(blockKeys[at / Merkle.BLOCK]))) {
                open.addBlock(data, offset + at, size);
            }
        }
        started = true;
        patience = drawn ? PATIENCE : patience;
        int joined = number;
        if (open.endSegment()) {
            submit();
        }
        return joined;
    }

    /** Every context's exponent, by number. */
    double[] finish() throws IOException {
        if (started) {
            submit();
        }
        while (!jobs.isEmpty()) {
            collect();
        }
        return exponents;
    }

    /** How many contexts have gone to be compressed. */
    int count() {
        return number - 1;
    }

    @Override
    public void close() {
        Tasks.stop(pool);
        compressor.close();
    }

    private long checksum(byte[] data, int offset, int length) {
        long key = 0;
        for (int at = 0; at < length; at += Merkle.BLOCK) {
            int size = Math.min(Merkle.BLOCK, length - at);
            blockKeys[at / Merkle.BLOCK] = (long) Crc32c.of(data, offset + at, size) << 32 | size;
            key = Keys.mix(key, blockKeys[at / Merkle.BLOCK]);
        }
        return key;
    }

    private void submit() throws IOException {
        Context full = open;
        jobs.add(new Job(number++, full, pool.submit(() -> full.exponent(compressor))));
        open = jobs.size() > 3 * threads ? collect() : new Context();
        started = false;
    }

    /** Waits for the oldest job, and returns its context for reuse. */
    private Context collect() throws IOException {
        Job job = jobs.remove();
        if (job.number == exponents.length) {
            exponents = Arrays.copyOf(exponents, 2 * exponents.length);
        }
        exponents[job.number] = Tasks.await(job.exponent);
        return job.context;
    }
}
