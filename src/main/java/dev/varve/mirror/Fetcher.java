package dev.varve.mirror;

import dev.varve.storage.Bucket;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * Reads packs that are in the bucket, through the cache. Missing chunks that are neighbours come in one request, which
 * threads share; requests grow, and run ahead, as long as a pack is read in order. Thread-safe.
 */
final class Fetcher implements Closeable {
    private static final int CHUNK = 256 << 10;
    private static final int MAX_RUN = 16;
    private static final int THREADS = 4;
    private static final int MAX_SIZES = 1 << 16;
    private static final long TRUST_NANOS = TimeUnit.MINUTES.toNanos(10);

    private final Bucket bucket;
    private final Heads heads;
    private final Cache cache;
    private final int maxRun;
    private final ExecutorService pool = Tasks.pool("varve-fetch", THREADS);
    private final Semaphore background = new Semaphore(2 * THREADS);
    private final Map<String, Run> underWay = new HashMap<>();
    private final Map<String, Size> sizes = new LinkedHashMap<>();

    /** -1 for a pack that is missing. */
    private record Size(long bytes, long seen) {}

    private record Run(long first, FutureTask<byte[]> bytes) {}

    Fetcher(Bucket bucket, Heads heads, Cache cache, long cacheSize) {
        this.bucket = bucket;
        this.heads = heads;
        this.cache = cache;
        this.maxRun = (int) Math.max(2, Math.min(MAX_RUN, cacheSize / CHUNK / 32));
    }

    /** The cache's key for a whole pack, with which those of its chunks start. */
    static String key(String name) {
        return name.substring(name.indexOf('/') + 1);
    }

    long size(String name) throws IOException {
        Size size;
        synchronized (this) {
            size = sizes.get(name);
        }
        long bytes = size != null && System.nanoTime() - size.seen() < TRUST_NANOS ? size.bytes() : askSize(name);
        if (bytes < 0) {
            throw new NoSuchFileException(name);
        }
        return bytes;
    }

    synchronized void noteSize(String name, long bytes) {
        sizes.remove(name);
        sizes.put(name, new Size(bytes, System.nanoTime()));
        if (sizes.size() > MAX_SIZES) {
            sizes.remove(sizes.keySet().iterator().next());
        }
    }

    int read(String name, long position, byte[] into, int offset, int length) throws IOException {
        if (cache.read(key(name), position, into, offset, length)) {
            return length;
        }
        long lastChunk = (position + length - 1) / CHUNK;
        int done = 0;
        Run run = null;
        while (done < length) {
            long at = position + done;
            int count = (int) Math.min(length - done, CHUNK - at % CHUNK);
            if (cache.read(key(name, at / CHUNK), at % CHUNK, into, offset + done, count)) {
                done += count;
                continue;
            }
            if (at >= size(name)) {
                break;
            }
            run = plan(name, at / CHUNK, (int) Math.max(lastChunk - at / CHUNK + 1, streak(name, position / CHUNK)));
            byte[] bytes = Tasks.finish(run.bytes());
            int start = (int) (at - run.first() * CHUNK);
            count = Math.min(length - done, bytes.length - start);
            if (count <= 0) {
                break;
            }
            System.arraycopy(bytes, start, into, offset + done, count);
            done += count;
        }
        if (run != null || position / CHUNK != lastChunk) {
            readAhead(name, lastChunk);
        }
        return done;
    }

    /** Starts fetching a pack's size and last chunk. */
    void prefetchEnd(String name) {
        inBackground(() -> read(name, Math.max(0, size(name) - 1), new byte[1], 0, 1));
    }

    /** Forgets all about a pack or, given the empty name, about all of them. */
    void forget(String name) {
        cache.drop(key(name));
        synchronized (this) {
            sizes.keySet().removeIf(known -> known.startsWith(name));
        }
    }

    /** Does not wait: what is being read ahead is of no use any more. */
    @Override
    public void close() {
        pool.shutdownNow();
    }

    private long askSize(String name) throws IOException {
        long bytes = -1;
        try {
            bytes = bucket.size(name);
        } catch (NoSuchFileException e) {
            // Under a mistyped prefix every pack is missing, and that is no damage.
            if (bucket.list(Heads.FOLDER, "", 1).isEmpty()) {
                throw heads.noVolume();
            }
        }
        noteSize(name, bytes);
        return bytes;
    }

    /** How many chunks right before this one are at hand. */
    private synchronized int streak(String name, long chunk) {
        int count = 0;
        while (count < maxRun && isAtHand(name, chunk - count - 1)) {
            count++;
        }
        return count;
    }

    private synchronized void readAhead(String name, long chunk) {
        Size size = sizes.get(name);
        if (size == null || streak(name, chunk) < maxRun) {
            return;
        }
        for (long next = chunk + 1; next <= chunk + 2L * maxRun && next * CHUNK < size.bytes(); next++) {
            if (!isAtHand(name, next)) {
                if (background.availablePermits() > 0) {
                    FutureTask<byte[]> bytes = plan(name, next, maxRun).bytes();
                    inBackground(() -> Tasks.finish(bytes));
                }
                return;
            }
        }
    }

    private synchronized void inBackground(Callable<?> work) {
        if (!pool.isShutdown() && background.tryAcquire()) {
            // A failure is reported to whoever really reads.
            FutureTask<?> task = new FutureTask<>(work);
            pool.execute(() -> {
                task.run();
                background.release();
            });
        }
    }

    /** The request that has a chunk: one under way, or a new one for up to {@code wanted} that are not at hand. */
    private synchronized Run plan(String name, long first, int wanted) {
        Run run = underWay.get(key(name, first));
        if (run == null) {
            int count = 1;
            while (count < Math.min(wanted, MAX_RUN) && !isAtHand(name, first + count)) {
                count++;
            }
            int chunks = count;
            run = new Run(first, new FutureTask<>(() -> fetch(name, first, chunks)));
            for (int i = 0; i < chunks; i++) {
                underWay.put(key(name, first + i), run);
            }
        }
        return run;
    }

    private byte[] fetch(String name, long first, int chunks) throws IOException {
        try {
            byte[] bytes = bucket.read(name, first * CHUNK, chunks * CHUNK);
            for (int at = 0; at < bytes.length; at += CHUNK) {
                cache.put(key(name, first + at / CHUNK), bytes, at, Math.min(CHUNK, bytes.length - at));
            }
            return bytes;
        } finally {
            synchronized (this) {
                for (int i = 0; i < chunks; i++) {
                    underWay.remove(key(name, first + i));
                }
            }
        }
    }

    private boolean isAtHand(String name, long chunk) {
        return underWay.containsKey(key(name, chunk)) || cache.has(key(name, chunk));
    }

    private static String key(String name, long chunk) {
        return key(name) + "." + chunk;
    }
}
