package dev.varve.dedup.segments;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.pack.Body;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.storage.Decoder;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Decompressed frames, the least recently used going first; a cache that went by frequency would turn away frames that
 * were read ahead. Thread-safe.
 *
 * <p>Touching fresh memory costs more than decompressing into it. So the cache starts small, grows only when frames
 * that it dropped are wanted again, and reuses the arrays of those that no {@link Lease} holds.
 */
final class FrameCache {
    private static final long FIRST_CAPACITY = 6 << 20;
    private static final int TYPICAL_FRAME = 320 << 10;
    /** Arrays larger than this are made in multiples of it, so that one fits the next frame too. */
    private static final int GRAIN = 64 << 10;

    /** Only recompression makes larger frames. */
    private static final int LARGE_FRAME = 1 << 20;

    private static final int MAX_SPARES = 8;
    /** The slot itself, which matters for the tiny frames that frequent syncs make. */
    private static final int SLOT_OVERHEAD = 512;

    private final Packs packs;
    private final FrameHealth health;
    private final Executor pool;
    private final long maxCapacity;

    @GuardedBy("this")
    private final Map<FrameRef, Slot> slots = new LinkedHashMap<>(64, 0.75f, true);

    @GuardedBy("this")
    private final Set<FrameRef> dropped = new LinkedHashSet<>();

    @GuardedBy("this")
    private final Deque<byte[]> spares = new ArrayDeque<>();

    @GuardedBy("this")
    private long capacity;

    @GuardedBy("this")
    private long weight;

    private final class Holder implements Lease {
        private final List<Slot> held = new ArrayList<>(2);

        @Override
        public Body body(Location location) throws IOException {
            Slot slot = held.isEmpty() ? null : held.get(held.size() - 1);
            if (slot == null || !slot.frame.equals(location.frame())) {
                slot = hold(location);
                held.add(slot);
            }
            byte[] array = Tasks.finish(slot.loading);
            if (location.segment().bodyLength() > slot.length - location.offset()) {
                throw Decoder.malformed("frame: too short");
            }
            Body body = new Body(location.segment(), array, location.offset());
            if (slot.length <= LARGE_FRAME || held.size() <= 2) {
                return body;
            }
            // A recipe may copy from 16 frames, and so many large ones would not fit in memory.
            byte[] copy = new byte[location.segment().bodyLength()];
            body.copyTo(copy, 0);
            release(held.subList(held.size() - 1, held.size()));
            return new Body(location.segment(), copy, 0);
        }

        @Override
        public void close() {
            release(held);
        }
    }

    private final class Slot implements Callable<byte[]> {
        final FrameRef frame;
        final FutureTask<byte[]> loading = new FutureTask<>(this);
        /** Set before the load ends. */
        int length;

        // Only the synchronized methods of the cache touch these.
        byte @Nullable [] array;
        int size;
        int holders;
        boolean cached = true;

        Slot(Location location) {
            this.frame = location.frame();
            this.size = Math.max(TYPICAL_FRAME, location.frameBodies());
        }

        @Override
        public byte[] call() throws IOException {
            boolean done = false;
            try {
                byte[] bytes = packs.read(frame, wanted -> {
                    length = wanted;
                    return take(wanted);
                });
                health.wasRead(frame);
                loaded(this, bytes);
                done = true;
                return bytes;
            } catch (IOException e) {
                if (VarveException.is(e, Reason.DAMAGED)) {
                    health.markDamaged(frame);
                }
                throw e;
            } finally {
                if (!done) {
                    failed(this);
                }
            }
        }
    }

    FrameCache(Packs packs, FrameHealth health, Executor pool, long maxCapacity) {
        this.packs = packs;
        this.health = health;
        this.pool = pool;
        this.maxCapacity = maxCapacity;
        this.capacity = Math.min(FIRST_CAPACITY, maxCapacity);
    }

    Lease lease() {
        return new Holder();
    }

    void prefetch(Location location) {
        Slot slot;
        synchronized (this) {
            slot = slots.get(location.frame()) == null ? add(location) : null;
        }
        if (slot != null) {
            pool.execute(slot.loading);
        }
    }

    /** Forgets all frames, so that the next reads come from the disk. */
    synchronized void clear() {
        slots.values().forEach(this::drop);
        slots.clear();
        dropped.clear();
    }

    private synchronized Slot hold(Location location) {
        Slot known = slots.get(location.frame());
        Slot slot = known == null ? add(location) : known;
        slot.holders++;
        return slot;
    }

    private synchronized Slot add(Location location) {
        Slot slot = new Slot(location);
        if (dropped.remove(slot.frame)) {
            capacity = Math.min(maxCapacity, capacity + slot.size / 4);
        }
        weight += slot.size;
        for (Iterator<Slot> oldest = slots.values().iterator(); weight > capacity && oldest.hasNext(); ) {
            Slot evicted = oldest.next();
            oldest.remove();
            drop(evicted);
            dropped.add(evicted.frame);
            if (dropped.size() > 2 * maxCapacity / TYPICAL_FRAME) {
                dropped.remove(dropped.iterator().next());
            }
        }
        slots.put(slot.frame, slot);
        return slot;
    }

    private synchronized void drop(Slot slot) {
        weight -= slot.size;
        slot.cached = false;
        recycle(slot);
    }

    private synchronized void release(List<Slot> held) {
        for (Slot slot : held) {
            slot.holders--;
            recycle(slot);
        }
        held.clear();
    }

    private synchronized void recycle(Slot slot) {
        byte[] array = slot.array;
        if (!slot.cached && slot.holders == 0 && array != null && array.length > GRAIN) {
            slot.array = null;
            spares.addFirst(array);
            while (spares.size() > (array.length > LARGE_FRAME ? 2 : MAX_SPARES)) {
                spares.removeLast();
            }
        }
    }

    private byte[] take(int length) {
        if (length <= GRAIN) {
            return new byte[length];
        }
        synchronized (this) {
            for (Iterator<byte[]> spare = spares.iterator(); spare.hasNext(); ) {
                byte[] array = spare.next();
                if (array.length >= length && array.length <= 2 * length) {
                    spare.remove();
                    return array;
                }
            }
        }
        return new byte[(length / GRAIN + 1) * GRAIN];
    }

    private synchronized void loaded(Slot slot, byte[] array) {
        slot.array = array;
        if (slot.cached) {
            weight += array.length + SLOT_OVERHEAD - slot.size;
            slot.size = array.length + SLOT_OVERHEAD;
        }
        recycle(slot);
    }

    private synchronized void failed(Slot slot) {
        if (slots.remove(slot.frame, slot)) {
            drop(slot);
        }
    }
}
