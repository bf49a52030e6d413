package dev.varve.dedup;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Packs;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** Decompressed frames, cached and read ahead, and what is known about the health of frames. Thread-safe. */
final class Frames {
    private static final long TRUST_NANOS = TimeUnit.SECONDS.toNanos(60);
    private static final int MAX_VERDICTS = 1 << 15;
    private static final int TYPICAL_FRAME = 320 << 10;

    private final Packs packs;
    private final Index index;
    private final Executor pool;
    private final boolean checksumShared;
    private final long capacity;
    // Plain LRU: a frequency-based cache would turn away frames that were read ahead and not yet used.
    private final Map<FrameRef, Slot> cache = new LinkedHashMap<>(256, 0.75f, true);
    private final Map<FrameRef, Verdict> verdicts = new LinkedHashMap<>();
    private long weight;

    private record Verdict(boolean sound, long nanos) {}

    private final class Slot implements Callable<byte[]> {
        final FrameRef frame;
        final FutureTask<byte[]> bodies = new FutureTask<>(this);
        int size = TYPICAL_FRAME;

        Slot(FrameRef frame) {
            this.frame = frame;
        }

        @Override
        public byte[] call() throws IOException {
            try {
                byte[] bytes = packs.read(frame);
                loaded(this, bytes.length);
                return bytes;
            } catch (IOException e) {
                failed(this, e);
                throw e;
            }
        }
    }

    Frames(Packs packs, Index index, Executor pool, boolean checksumShared, long capacity) {
        this.packs = packs;
        this.index = index;
        this.pool = pool;
        this.checksumShared = checksumShared;
        this.capacity = capacity;
    }

    /** The frame's bodies, which are not to be changed. */
    byte[] read(FrameRef frame) throws IOException {
        return Tasks.finish(slot(frame).bodies);
    }

    void prefetch(FrameRef frame) {
        synchronized (this) {
            if (cache.containsKey(frame)) {
                return;
            }
        }
        pool.execute(slot(frame).bodies);
    }

    /** Whether new data may rely on the frame: it is on disk, not withdrawn, and was lately seen to be intact. */
    boolean isSound(FrameRef frame) throws IOException {
        synchronized (this) {
            Verdict verdict = verdicts.get(frame);
            if (verdict != null && (!verdict.sound() || System.nanoTime() - verdict.nanos() < TRUST_NANOS)) {
                return verdict.sound();
            }
        }
        boolean sound = !isWithdrawn(frame) && packs.size(frame.pack()) >= frame.offset() + frame.length();
        try {
            if (sound && checksumShared) {
                packs.confirm(frame);
            }
        } catch (VarveException e) {
            sound = false;
        }
        judge(frame, sound);
        return sound;
    }

    synchronized void judge(FrameRef frame, boolean sound) {
        Verdict earlier = verdicts.remove(frame);
        verdicts.put(frame, new Verdict(sound && (earlier == null || earlier.sound()), System.nanoTime()));
        if (verdicts.size() > MAX_VERDICTS) {
            verdicts.remove(verdicts.keySet().iterator().next());
        }
    }

    /** Forgets all frames, so that the next reads come from the disk. */
    synchronized void clear() {
        cache.clear();
        verdicts.clear();
        weight = 0;
    }

    private boolean isWithdrawn(FrameRef frame) throws IOException {
        return index.get(Table.WITHDRAWN.key(frame.pack(), frame.offset())) != null;
    }

    private synchronized Slot slot(FrameRef frame) {
        Slot slot = cache.get(frame);
        if (slot == null) {
            slot = new Slot(frame);
            cache.put(frame, slot);
            weight += slot.size;
            for (Iterator<Slot> oldest = cache.values().iterator(); weight > capacity && cache.size() > 1; ) {
                weight -= oldest.next().size;
                oldest.remove();
            }
        }
        return slot;
    }

    private void loaded(Slot slot, int size) throws IOException {
        judge(slot.frame, !isWithdrawn(slot.frame));
        synchronized (this) {
            if (cache.get(slot.frame) == slot) {
                // The constant covers the slot itself, which matters for the tiny frames that frequent syncs make.
                weight += size + 512 - slot.size;
                slot.size = size + 512;
            }
        }
    }

    private synchronized void failed(Slot slot, IOException failure) {
        if (cache.remove(slot.frame, slot)) {
            weight -= slot.size;
        }
        if (VarveException.is(failure, Reason.DAMAGED)) {
            judge(slot.frame, false);
        }
    }
}
