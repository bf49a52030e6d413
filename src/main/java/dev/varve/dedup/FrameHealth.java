package dev.varve.dedup;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Packs;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** What is known of whether frames are intact on disk. Thread-safe. */
final class FrameHealth {
    private static final long TRUST_NANOS = TimeUnit.SECONDS.toNanos(60);
    private static final int MAX_VERDICTS = 1 << 15;

    private final Packs packs;
    private final Index index;
    private final boolean checksumShared;
    private final Map<FrameRef, Verdict> verdicts = new LinkedHashMap<>();

    private record Verdict(boolean sound, long nanos) {}

    FrameHealth(Packs packs, Index index, boolean checksumShared) {
        this.packs = packs;
        this.index = index;
        this.checksumShared = checksumShared;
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
            if (e.reason() != Reason.DAMAGED) {
                throw e;
            }
            sound = false;
        }
        judge(frame, sound);
        return sound;
    }

    /** Notes that the frame has just been read from disk, and passed its checksum. */
    void wasRead(FrameRef frame) throws IOException {
        judge(frame, !isWithdrawn(frame));
    }

    /** Notes damage. The frame stays distrusted even if it reads well later. */
    void condemn(FrameRef frame) {
        judge(frame, false);
    }

    synchronized void clear() {
        verdicts.clear();
    }

    private synchronized void judge(FrameRef frame, boolean sound) {
        Verdict earlier = verdicts.remove(frame);
        verdicts.put(frame, new Verdict(sound && (earlier == null || earlier.sound()), System.nanoTime()));
        if (verdicts.size() > MAX_VERDICTS) {
            verdicts.remove(verdicts.keySet().iterator().next());
        }
    }

    boolean isWithdrawn(FrameRef frame) throws IOException {
        return index.get(Table.WITHDRAWN.key(frame.pack(), frame.offset())) != null;
    }
}
