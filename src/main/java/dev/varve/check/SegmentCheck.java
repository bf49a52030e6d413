package dev.varve.check;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.gc.Marks;
import dev.varve.index.NumberSet;
import dev.varve.pack.Location;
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

/** Reads every live segment on all cores, and checks it against its fingerprint. */
final class SegmentCheck {
    private static final int SEGMENTS_PER_TASK = 128;

    private final Maintenance maintenance;
    private final Marks marks;
    private final SegmentStore segments;
    private final NumberSet damaged = new NumberSet();
    private final AtomicLong bytes = new AtomicLong();

    SegmentCheck(SegmentStore segments, Maintenance maintenance, Marks marks) {
        this.maintenance = maintenance;
        this.marks = marks;
        this.segments = segments;
    }

    /** Segments are read in the order of their numbers, which is about that of their frames. */
    void run(Checker.Listener listener) throws IOException {
        int threads = Runtime.getRuntime().availableProcessors();
        ExecutorService pool = Tasks.pool("varve-check", threads);
        Deque<Future<List<Long>>> running = new ArrayDeque<>();
        NumberSet live = marks.liveSegments();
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
