package dev.varve.check;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.gc.Marks;
import dev.varve.index.NumberSet;
import dev.varve.pack.Frame;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;

/** Checks segments against their fingerprints, and relates the damaged ones to their packs. */
final class SegmentCheck {
    private static final int SEGMENTS_PER_TASK = 128;

    private final Maintenance maintenance;
    private final SegmentStore segments;
    private final NumberSet damaged = new NumberSet();
    private final AtomicLong bytes = new AtomicLong();
    private long count;

    SegmentCheck(SegmentStore segments, Maintenance maintenance) {
        this.maintenance = maintenance;
        this.segments = segments;
    }

    /** Reads the marked segments on all cores, in the order of their numbers, which is about that of their frames. */
    void run(Marks marks, Checker.Listener listener) throws IOException {
        int threads = Runtime.getRuntime().availableProcessors();
        ExecutorService pool = Tasks.pool("varve-check", threads);
        Deque<Future<List<Long>>> running = new ArrayDeque<>();
        NumberSet live = marks.liveSegments();
        count = live.size();
        try {
            for (long number = live.after(0); number > 0 || !running.isEmpty(); ) {
                List<Long> batch = new ArrayList<>();
                for (; number > 0 && batch.size() < SEGMENTS_PER_TASK; number = live.after(number)) {
                    batch.add(number);
                }
                if (!batch.isEmpty()) {
                    running.add(pool.submit(() -> findDamaged(batch)));
                }
                if (running.size() > threads || number < 0) {
                    Tasks.await(running.remove()).forEach(damaged::add);
                    listener.progress(bytes.get(), marks.liveBytes());
                }
            }
        } finally {
            Tasks.stop(pool);
        }
    }

    /**
     * Checks the segments whose newest version is in an intact frame. Without marks it cannot tell garbage from live
     * segments, and garbage may rightly have lost its sources. So a segment that cannot be rebuilt is passed over: if a
     * source is damaged, that shows when the source's own pack is checked.
     */
    void checkFrame(Frame frame, PackCheck packs) throws IOException {
        byte[] buffer = new byte[Segmenter.MAX_LENGTH];
        boolean wrong = false;
        for (Location version : frame.locations()) {
            maintenance.checkNotClosing();
            long number = version.segment().number();
            int length = version.segment().length();
            Location current = segments.locate(number);
            if (current == null || !current.isAt(version)) {
                continue;
            }
            if (version.segment().partial()) {
                packs.noteSuspect(frame.ref().pack());
            } else if (Failures.isUndamaged(() -> segments.read(number, length, buffer, 0))) {
                bytes.addAndGet(length);
                count++;
            } else if (!segments.isReadable(version)
                    || (Failures.isUndamaged(() -> segments.rebuild(number, length, buffer, 0))
                            // A writer may have healed a source since the first attempt.
                            && !segments.isReadable(number))) {
                damaged.add(number);
                wrong = true;
            }
        }
        if (wrong) {
            packs.reportWrongContent(frame.ref());
        }
    }

    /** Whether a segment is damaged. It is read only if it is lost, or needs one of the suspect packs. */
    boolean isDamagedIn(long number, PackCheck packs) throws IOException {
        if (!damaged.contains(number)) {
            List<Long> needed = packsOf(number);
            if ((needed.isEmpty() || needed.stream().anyMatch(packs::isSuspect)) && !segments.isReadable(number)) {
                damaged.add(number);
            }
        }
        return damaged.contains(number);
    }

    /** Notes which packs the damaged segments are due to: the suspect ones that they need, or else their own. */
    void blame(PackCheck packs) throws IOException {
        for (long number : damaged) {
            maintenance.checkNotClosing();
            List<Long> needed = packsOf(number);
            List<Long> suspects = needed.stream().filter(packs::isSuspect).toList();
            (suspects.isEmpty() ? needed.stream().limit(1) : suspects.stream()).forEach(packs::noteDamaged);
        }
    }

    /** Drops all cached copies of the packs that the marked segments need. */
    void forgetPacks(Marks marks, Packs files) throws IOException {
        NumberSet forgotten = new NumberSet();
        for (long number : marks.liveSegments()) {
            maintenance.checkNotClosing();
            packsOf(number).stream().filter(forgotten::add).forEach(files::forget);
        }
    }

    long count() {
        return count;
    }

    boolean isDamaged(long segment) {
        return damaged.contains(segment);
    }

    long verifiedBytes() {
        return bytes.get();
    }

    NumberSet damaged() {
        return damaged;
    }

    /** Withdraws the frames that damaged segments lie in, unless their sources' frames explain the damage. */
    void withdrawSuspects(PackCheck packs) throws IOException {
        for (long number : damaged) {
            maintenance.checkNotClosing();
            Location location = segments.locate(number);
            if (location == null || location.segment().partial() || segments.isReadable(number)) {
                continue;
            }
            boolean explained = false;
            for (long source : location.segment().sources()) {
                Location from = segments.locate(source);
                boolean unreadable = from != null && !segments.isReadable(from);
                if (from != null && unreadable) {
                    packs.withdrawSuspect(from.frame());
                }
                explained |= from == null || unreadable || from.segment().partial() || damaged.contains(source);
            }
            if (!explained) {
                packs.withdrawSuspect(location.frame());
            }
        }
    }

    /** The segment's own pack, then those of its sources. Empty if the segment is in no pack. */
    private List<Long> packsOf(long number) throws IOException {
        List<Long> needed = new ArrayList<>();
        Location location = segments.locate(number);
        if (location != null) {
            needed.add(location.frame().pack());
            for (long source : location.segment().sources()) {
                Location from = segments.locate(source);
                if (from != null) {
                    needed.add(from.frame().pack());
                }
            }
        }
        return needed;
    }

    private List<Long> findDamaged(List<Long> numbers) throws IOException {
        List<Long> found = new ArrayList<>();
        byte[] buffer = new byte[Segmenter.MAX_LENGTH];
        for (long number : numbers) {
            maintenance.checkNotClosing();
            SegmentInfo info = segments.info(number);
            int length = info == null ? 0 : info.length();
            if (Failures.isUndamaged(() -> segments.read(number, length, buffer, 0))) {
                bytes.addAndGet(length);
            } else {
                found.add(number);
            }
        }
        return found;
    }
}
