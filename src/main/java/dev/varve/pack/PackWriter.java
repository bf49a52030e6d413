package dev.varve.pack;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.Secrets;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Action;
import dev.varve.storage.Encoder;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Gathers segments into frames, compresses the frames on a pool, and appends them to packs in order.
 *
 * <p>One thread at a time may add, drain and close; the other methods are for any thread. Adding never waits for the
 * disk, so call {@link #makeRoom} before it. A frame that cannot be written stays queued, and readable, until a later
 * attempt succeeds.
 */
public final class PackWriter implements Closeable {
    /** Recovery relies on this bound to skip the numbers that an unrecorded pack may have used. */
    public static final int MAX_SEGMENTS_PER_PACK = 1 << 16;

    private static final int FRAME_BYTES = 256 << 10;
    private static final int FRAME_SEGMENTS = 1024;

    /** Nearly every frame fits, together with the segment that ends it. */
    private static final int ARRAY_BYTES = 2 * FRAME_BYTES;

    private final Packs packs;
    private final Executor pool;
    private final int maxQueued;
    private final Map<Long, Unwritten> unwritten = new ConcurrentHashMap<>();

    /** A frame leaves the queue only under {@code output}, once it is written. */
    private final Queue<Queued> queue = new ConcurrentLinkedQueue<>();

    /** The arrays of written frames. Fresh ones would be most of an import's garbage. */
    private final Queue<byte[]> spares;

    /** Held while the disk is written to. */
    private final Object output = new Object();

    @GuardedBy("output")
    private final PackAppender appender;

    @GuardedBy("output")
    private boolean closed;

    private Encoder bodies = new Encoder();
    private int frameBytes;
    private List<SegmentInfo> segments = new ArrayList<>();
    private List<Hints> hints = new ArrayList<>();

    /** Hears of writes in order, before they are durable. */
    public interface Listener {
        long nextPackId();

        void written(Frame frame);

        /** Follows {@link #written} for a {@link ColdFrame}, with the levels of all frames so far. */
        default void recompressed(long pack, FrameLevels levels) {}

        void closed(long pack, long length, long mark);
    }

    @SuppressWarnings("ArrayRecordComponent") // The bytes are shared with the frame, not copied.
    private record Unwritten(SegmentInfo segment, byte[] array, int offset) {}

    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    private record Queued(
            List<SegmentInfo> segments, List<Hints> hints, int level, byte[] bodies, FutureTask<byte[]> envelope) {}

    public PackWriter(Packs packs, long packSize, Executor pool, int maxQueued, Listener listener) {
        this.packs = packs;
        this.pool = pool;
        this.maxQueued = maxQueued;
        this.spares = new ArrayBlockingQueue<>(maxQueued / 2 + 1);
        this.appender = new PackAppender(packs, packSize, listener);
    }

    /** Adds the segment at {@code data[offset]}, replacing any earlier one of that number. The bytes are copied. */
    public void add(long number, Fingerprint fingerprint, Recipe recipe, byte[] data, int offset, Hints keys) {
        List<Long> sources = recipe.sources();
        if (sources.size() > Recipe.MAX_SOURCES || sources.contains(number)) {
            throw new IllegalArgumentException("segment " + number + " cannot copy from " + sources);
        }
        if (segments.isEmpty()) {
            byte[] spare = spares.poll();
            bodies = new Encoder(spare == null ? new byte[ARRAY_BYTES] : spare);
            // Frames that always ended at the same cuts would let their lengths identify a known file.
            frameBytes = packs.envelopes().encryption() == null
                    ? FRAME_BYTES
                    : FRAME_BYTES * 3 / 4 + Secrets.lengthBelow(FRAME_BYTES / 2);
        }
        int start = bodies.size();
        recipe.encode(data, offset, bodies);
        int length = recipe.runs().get(recipe.runs().size() - 1).end();
        boolean partial = recipe.bytes(Run.Kind.LOST) > 0;
        SegmentInfo segment = new SegmentInfo(number, fingerprint, length, bodies.size() - start, sources, partial);
        segments.add(segment);
        hints.add(keys);
        unwritten.put(number, new Unwritten(segment, bodies.array(), start));
        if (bodies.size() >= frameBytes || segments.size() == FRAME_SEGMENTS) {
            endFrame();
        }
    }

    /**
     * Adds a frame of segments that have no unwritten version. Until it is written, they are read where they were. The
     * action returned writes it, and is for any thread.
     */
    public Action add(ColdFrame frame) {
        FutureTask<byte[]> envelope = new FutureTask<>(frame::envelope);
        envelope.run();
        queue.add(new Queued(frame.segments(), frame.hints(), frame.level(), new byte[0], envelope));
        List<Queued> inLine = List.copyOf(queue);
        return () -> {
            for (Queued next : inLine) {
                Tasks.finish(next.envelope());
            }
            IOException failure = writeReady();
            if (failure != null) {
                throw failure;
            }
        };
    }

    public boolean isFull() {
        return queue.size() > maxQueued;
    }

    /** Compresses and writes frames until the queue is not full. Returns false if the disk refused one. */
    public boolean makeRoom() throws IOException {
        return catchUp(maxQueued) == null;
    }

    /** A segment that was added but that the listener has not yet heard of, or null. */
    public @Nullable SegmentInfo unwrittenInfo(long number) {
        Unwritten found = unwritten.get(number);
        return found == null ? null : found.segment;
    }

    /** A copy of such a segment's body, or null. */
    public @Nullable Body unwritten(long number) throws VarveException {
        List<Unwritten> copy = new ArrayList<>(1);
        // The map holds the entry meanwhile, and no array is reused before its entries are gone.
        unwritten.computeIfPresent(number, (unused, found) -> {
            int end = found.offset + found.segment.bodyLength();
            copy.add(new Unwritten(found.segment, Arrays.copyOfRange(found.array, found.offset, end), 0));
            return found;
        });
        return copy.isEmpty() ? null : new Body(copy.get(0).segment, copy.get(0).array, 0);
    }

    public boolean hasOpenPack() {
        synchronized (output) {
            return appender.isOpen();
        }
    }

    /**
     * Writes out everything added so far, and closes the open pack if asked to. The action returned makes that durable.
     * Run each such action once, in the order in which they were returned.
     */
    public Action drain(boolean closePack) throws IOException {
        endFrame();
        IOException failure = catchUp(0);
        if (failure != null) {
            throw failure;
        }
        synchronized (output) {
            if (closePack) {
                appender.closePack();
            }
            PackAppender.Batch batch = appender.takeBatch();
            return batch::sync;
        }
    }

    @Override
    public void close() throws IOException {
        synchronized (output) {
            closed = true;
            queue.clear();
            appender.abandon();
        }
    }

    private void endFrame() {
        if (segments.isEmpty()) {
            return;
        }
        List<SegmentInfo> directory = segments;
        Encoder plain = bodies;
        FutureTask<byte[]> envelope = new FutureTask<>(() -> packs.encodeFrame(directory, plain.array(), plain.size()));
        queue.add(new Queued(directory, hints, 0, plain.array(), envelope));
        segments = new ArrayList<>();
        hints = new ArrayList<>();
        pool.execute(() -> {
            envelope.run();
            writeReady();
        });
    }

    /** Compresses and writes until at most {@code allowed} frames are queued. Returns a failed write, or null. */
    private @Nullable IOException catchUp(int allowed) throws IOException {
        while (true) {
            Queued oldest = queue.peek();
            if (oldest == null || queue.size() <= allowed) {
                return null;
            }
            Tasks.finish(oldest.envelope());
            IOException failure = writeReady();
            if (failure != null) {
                return failure;
            }
        }
    }

    /** Writes the frames at the head of the queue that are compressed. Returns a failed write, or null. */
    private @Nullable IOException writeReady() {
        synchronized (output) {
            try {
                if (closed) {
                    throw new VarveException(Reason.CLOSED, "the volume is closed");
                }
                while (!queue.isEmpty() && queue.element().envelope().isDone()) {
                    Queued frame = queue.element();
                    appender.append(Tasks.await(frame.envelope()), frame.segments(), frame.hints(), frame.level());
                    queue.remove();
                    for (SegmentInfo segment : frame.segments()) {
                        forget(segment);
                    }
                    if (frame.bodies().length == ARRAY_BYTES) {
                        spares.offer(frame.bodies());
                    }
                }
                return null;
            } catch (IOException e) {
                return e;
            }
        }
    }

    @SuppressWarnings("ReferenceEquality") // A newer version of the segment may be waiting behind this one.
    private void forget(SegmentInfo segment) {
        Unwritten current = unwritten.get(segment.number());
        if (current != null && current.segment == segment) {
            unwritten.remove(segment.number(), current);
        }
    }
}
