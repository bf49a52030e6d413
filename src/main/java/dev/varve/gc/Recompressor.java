package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.libc.Libc;
import dev.varve.pack.ColdFrame;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameLevels;
import dev.varve.pack.Location;
import dev.varve.storage.Compressor;
import dev.varve.storage.Cursor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Failures;
import dev.varve.storage.SlowCompressor;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * Moves segments into large frames of a high level: those that are due for it, and those of such frames that have
 * become partly garbage. The {@link Compactor} then empties their packs. Frames are compressed on threads of low
 * priority and only then given to the pack writer, so neither writers nor commits wait for that.
 */
final class Recompressor implements AutoCloseable {
    /** A dry run compresses this many frames. */
    private static final int SAMPLES = 8;
    /** Frames stay as they are unless this share of them would be saved. */
    private static final double MIN_GAIN = 1 / 128.0;

    private static final long MEMORY_PER_THREAD = 256 << 20;
    private static final long PROGRESS_MILLIS = 100;

    private final SegmentStore segments;
    private final PackCatalog catalog;
    private final Maintenance maintenance;
    private final Compactor compactor;
    private final Compressor decompressor;
    private final Recompression work;
    private final Map<Long, Long> due;
    private final int frameBytes;
    private final int threads;
    private final ExecutorService pool;
    private final SlowCompressor compressor;
    private final Deque<Job> jobs = new ArrayDeque<>();
    private final Semaphore ended = new Semaphore(0);
    private final Set<Long> touched = new HashSet<>();
    private volatile boolean closed;
    private Totals totals = Totals.NONE;

    /** The size that the segments had which were brought to a higher level, what that saved, and their number. */
    record Totals(long bytes, long savedBytes, long segments) {
        static final Totals NONE = new Totals(0, 0, 0);

        Totals plus(Totals more) {
            return new Totals(bytes + more.bytes, savedBytes + more.savedBytes, segments + more.segments);
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Job(FrameGroup group, byte[] bodies, Future<byte[]> compressed, Cursor.Visitor<ColdFrame> taker) {}

    /** {@code due} has the packs that are due for the work's level, each with the size of those frames. */
    Recompressor(Compactor compactor, Compressor decompressor, Recompression work, Map<Long, Long> due, long memory) {
        this.segments = compactor.segments;
        this.catalog = compactor.catalog;
        this.maintenance = compactor.maintenance;
        this.compactor = compactor;
        this.decompressor = decompressor;
        this.work = work;
        this.due = due;
        // The cache of a process with this much memory holds 16 such frames.
        this.frameBytes = (int) Math.min(ColdFrame.MAX_BODY, Math.min(memory / 256, compactor.space.packSize()));
        this.threads =
                (int) Math.max(1, Math.min(Runtime.getRuntime().availableProcessors(), memory / MEMORY_PER_THREAD));
        this.pool = Executors.newFixedThreadPool(threads, Recompressor::humbleThread);
        this.compressor = new SlowCompressor(frameBytes, () -> {
            if (closed) {
                throw new VarveException(VarveException.Reason.CLOSED, "the collection has ended");
            }
        });
    }

    /** Returns those of the packs from which something has moved. A damaged one is noted in the compactor. */
    Set<Long> rewrite(List<PackUse> packs) throws IOException {
        touched.clear();
        forEachGroup(packs, true, group -> start(group, frame -> store(group, frame)));
        finish(0);
        return touched;
    }

    /** Works out the totals that rewriting would give, from a few frames that are evenly spread over the packs. */
    void estimate(List<PackUse> packs) throws IOException {
        long[] bytes = {0};
        forEachGroup(packs, false, group -> bytes[0] += raises(group) ? group.storedBytes() : 0);
        long[] passed = {0};
        double[] gains = {0, 0};
        forEachGroup(packs, false, group -> {
            long before = Math.round((double) SAMPLES * passed[0] / Math.max(1, bytes[0]));
            passed[0] += raises(group) ? group.storedBytes() : 0;
            long weight = Math.round((double) SAMPLES * passed[0] / Math.max(1, bytes[0])) - before;
            if (weight > 0) {
                start(group, frame -> {
                    gains[0] += weight * (pays(group, frame) ? (double) saved(group, frame) / group.storedBytes() : 0);
                    gains[1] += weight;
                });
            }
        });
        finish(0);
        totals = new Totals(bytes[0], Math.round(bytes[0] * gains[0] / Math.max(1, gains[1])), 0);
    }

    Totals totals() {
        return totals;
    }

    /** Does not wait for the threads, which touch nothing of the volume and end with their next piece. */
    @Override
    public void close() {
        closed = true;
        pool.shutdown();
    }

    private static Thread humbleThread(Runnable worker) {
        return Tasks.daemon("varve-recompress", () -> {
            Libc.lowerThreadPriority();
            worker.run();
        });
    }

    private void forEachGroup(List<PackUse> packs, boolean changes, Cursor.Visitor<FrameGroup> visitor)
            throws IOException {
        FrameGroup group = null;
        for (PackUse pack : packs) {
            FrameLevels levels = catalog.levels(pack.pack());
            int wanted = due.containsKey(pack.pack()) ? work.level() : 0;
            for (Frame frame : catalog.files().frames(pack.pack(), Long.MAX_VALUE)) {
                maintenance.checkNotClosing();
                int has = levels.of(frame.ref());
                int level = Math.max(has, wanted);
                FrameGroup.Part part = compactor.neededOf(frame);
                if (part.segments().isEmpty() && has < wanted && changes) {
                    // Or its pack would be due for ever.
                    maintenance.beforeChange();
                    catalog.noteLevel(List.of(frame), level);
                }
                if (part.segments().isEmpty() || level == 0 || (has == level && (part.isWhole() || isPlain(frame)))) {
                    continue;
                }
                if (group != null && !group.takes(part, level)) {
                    visitor.visit(group);
                    group = null;
                }
                group = group == null ? new FrameGroup(frameBytes, level) : group;
                group.add(part);
            }
        }
        if (group != null) {
            visitor.visit(group);
        }
    }

    /** Reads and verifies a group, and has it compressed, unless one of its packs is damaged. */
    private void start(FrameGroup group, Cursor.Visitor<ColdFrame> taker) throws IOException {
        byte[] bodies = new byte[group.bodyBytes()];
        int[] length = {0};
        for (Location location : group.segments()) {
            maintenance.checkNotClosing();
            long pack = location.frame().pack();
            if (compactor.damaged().contains(pack)
                    || !Failures.isUndamaged(
                            () -> length[0] += compactor.verified(location).copyTo(bodies, length[0]))) {
                compactor.damaged().add(pack);
                return;
            }
        }
        finish(threads - 1);
        boolean wasPlain = group.frames().stream().allMatch(Recompressor::isPlain);
        FutureTask<byte[]> task = new FutureTask<>(() -> {
            // A high level would be a hundred times slower in finding that the bytes do not compress.
            byte[] quick = wasPlain ? compressor.compress(bodies, Math.min(3, group.level())) : null;
            return quick != null && quick.length > bodies.length ? quick : compressor.compress(bodies, group.level());
        });
        jobs.add(new Job(group, bodies, task, taker));
        pool.execute(() -> {
            task.run();
            ended.release();
        });
    }

    /** Hands on the frames that are ready, in order, until at most so many are being compressed. */
    private void finish(int running) throws IOException {
        while (true) {
            maintenance.checkNotClosing();
            work.advance(0);
            if (!jobs.isEmpty() && jobs.element().compressed().isDone()) {
                Job job = jobs.remove();
                job.taker().visit(frameOf(job));
            } else if (jobs.size() <= 2 * running
                    && jobs.stream().filter(job -> !job.compressed().isDone()).count() <= running) {
                return;
            } else {
                awaitJob();
            }
        }
    }

    /** An interrupt is kept for later, as in any other wait of a collection. */
    private void awaitJob() {
        boolean interrupted = Thread.interrupted();
        try {
            if (ended.tryAcquire(PROGRESS_MILLIS, TimeUnit.MILLISECONDS)) {
                ended.drainPermits();
            }
        } catch (InterruptedException e) {
            interrupted = true;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** The frame is about to be the only copy, so it is decompressed and compared first. */
    private ColdFrame frameOf(Job job) throws IOException {
        byte[] compressed = Tasks.await(job.compressed());
        byte[] again =
                Failures.unlessDamaged(() -> decompressor.decompress(new Decoder(compressed), ColdFrame.MAX_BODY));
        if (!Arrays.equals(again, job.bodies())) {
            throw new IOException("recompressing gave wrong bytes, which were not stored; test this machine's memory");
        }
        FrameGroup group = job.group();
        return ColdFrame.of(catalog.files(), group.segments(), group.hints(), group.level(), compressed);
    }

    private void store(FrameGroup group, ColdFrame frame) throws IOException {
        maintenance.beforeChange();
        boolean raises = raises(group);
        long saved = 0;
        if (!pays(group, frame)) {
            catalog.noteLevel(group.frames(), group.level());
        } else if (segments.move(group.segments(), frame)) {
            group.frames().forEach(old -> touched.add(old.ref().pack()));
            saved = saved(group, frame);
        } else {
            // One of the segments was healed meanwhile. The others are still due next time.
            return;
        }
        if (raises) {
            totals = totals.plus(new Totals(
                    group.storedBytes(),
                    saved,
                    saved == 0 ? 0 : group.segments().size()));
            work.advance(
                    group.frames().stream().mapToLong(old -> old.ref().length()).sum());
        }
    }

    /** Whether the group is compressed because that was asked for, and not only because of its garbage. */
    private boolean raises(FrameGroup group) throws IOException {
        for (Frame frame : group.frames()) {
            if (catalog.levels(frame.ref().pack()).of(frame.ref()) < group.level()) {
                return true;
            }
        }
        return false;
    }

    /** Bytes that do not compress stay in small frames, which are quicker to read, even if one would need less padding. */
    private static boolean pays(FrameGroup group, ColdFrame frame) {
        boolean wasPlain = group.frames().stream().allMatch(Recompressor::isPlain);
        if (wasPlain && frame.envelope().length > group.bodyBytes()) {
            return false;
        }
        return saved(group, frame) > MIN_GAIN * group.storedBytes() || (!group.isWhole() && !wasPlain);
    }

    private static long saved(FrameGroup group, ColdFrame frame) {
        return Math.max(0, group.storedBytes() - frame.envelope().length);
    }

    /** Whether compression has gained nothing on a frame. */
    static boolean isPlain(Frame frame) {
        return frame.ref().length() > frame.bodyLength();
    }
}
