package dev.varve.dedup.segments;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Packs;
import dev.varve.storage.Failures;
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
    private volatile boolean checksumShared;

    @GuardedBy("this")
    private final Map<FrameRef, Verdict> verdicts = new LinkedHashMap<>();

    @GuardedBy("this")
    private boolean damageSeen;

    /** A verdict is {@code complete} once it is also known that no repair has withdrawn the frame. */
    private record Verdict(boolean sound, boolean complete, long nanos) {}

    FrameHealth(Packs packs, Index index, boolean checksumShared) {
        this.packs = packs;
        this.index = index;
        this.checksumShared = checksumShared;
    }

    /** Verdicts that rest on a frame's presence alone do not outlast the change to checksums. */
    synchronized void setChecksumShared(boolean checksum) {
        if (checksum && !checksumShared) {
            verdicts.values().removeIf(Verdict::sound);
        }
        checksumShared = checksum;
    }

    /** Whether new data may rely on the frame: it is on disk, not withdrawn, and was lately seen to be intact. */
    boolean isSound(FrameRef frame) throws IOException {
        Verdict verdict;
        synchronized (this) {
            verdict = verdicts.get(frame);
        }
        boolean recent = verdict != null && System.nanoTime() - verdict.nanos() < TRUST_NANOS;
        if (verdict != null && (!verdict.sound() || (recent && verdict.complete()))) {
            return verdict.sound();
        }
        boolean sound = !isWithdrawn(frame) && (recent || isIntact(frame));
        return remember(
                frame, new Verdict(sound, true, verdict != null && recent ? verdict.nanos() : System.nanoTime()));
    }

    private boolean isIntact(FrameRef frame) throws IOException {
        return packs.size(frame.pack()) >= frame.offset() + frame.length()
                && (!checksumShared || Failures.isUndamaged(() -> packs.confirm(frame)));
    }

    /** Notes that the frame has just been read from disk, and passed its checksum. */
    void wasRead(FrameRef frame) {
        remember(frame, new Verdict(true, false, System.nanoTime()));
    }

    /** Notes damage. The frame stays distrusted even if it reads well later. */
    void markDamaged(FrameRef frame) {
        remember(frame, new Verdict(false, false, System.nanoTime()));
    }

    synchronized void clear() {
        verdicts.clear();
        damageSeen = false;
    }

    synchronized boolean hasSeenDamage() {
        return damageSeen;
    }

    private synchronized boolean remember(FrameRef frame, Verdict found) {
        damageSeen |= !found.sound();
        Verdict earlier = verdicts.remove(frame);
        Verdict verdict = earlier == null || earlier.sound() ? found : earlier;
        verdicts.put(frame, verdict);
        if (verdicts.size() > MAX_VERDICTS) {
            verdicts.remove(verdicts.keySet().iterator().next());
        }
        return verdict.sound();
    }

    boolean isWithdrawn(FrameRef frame) throws IOException {
        return index.get(Table.WITHDRAWN.key(frame.pack(), frame.offset())) != null;
    }
}
