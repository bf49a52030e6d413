package dev.varve.check;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Verifications;
import dev.varve.storage.Action;
import dev.varve.storage.Gauge;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;

/**
 * Verifies the packs that have waited longest, until its time is up. It works from the packs' own tables, so its cost
 * does not depend on the number of files. Only when it finds damage does it walk the files, to name those affected.
 */
final class Scrub {
    /** Once there is damage, the search for its files gets this long even if the time is up. */
    private static final long MIN_NAMING_MILLIS = 1000;
    /** A process that is killed loses this much work, and more if the record is large and so slow to write. */
    private static final long SAVE_MILLIS = 2000;

    private static final int PACKS_PER_SAVE_MILLI = 10;

    private final PackCheck packs;
    private final SegmentCheck segments;
    private final Verifications record;
    private final LongSupplier uptime;
    private final long deadline;
    private final List<Long> order;
    /** The packs that were read to their end, and that are intact unless a file needs what they have lost. */
    private final List<Long> undecided = new ArrayList<>();

    private final List<String> advice = new ArrayList<>();
    private long packsDeadline;
    private long packsDone;
    private long bytesDone;

    /** Ends the search for damaged files from wherever it is. */
    private static final class OutOfTime extends IOException {
        private static final long serialVersionUID = 1L;
    }

    /** {@code deadline} is a reading of {@code uptime}, in milliseconds. */
    Scrub(PackCheck packs, SegmentCheck segments, Verifications record, LongSupplier uptime, long deadline) {
        this.packs = packs;
        this.segments = segments;
        this.record = record;
        this.uptime = uptime;
        this.deadline = deadline;
        this.packsDeadline = deadline;
        this.order = record.order();
        if (!record.isWritable() && !order.isEmpty()) {
            // The next run cannot know where this one stopped. From a random start, every pack has its chance.
            Collections.rotate(order, new SplittableRandom().nextInt(order.size()));
        }
    }

    /** It verifies at least one frame, however short the time. {@code gauge} is told of every step. */
    void run(ContentCheck content, FileWalk files, Gauge gauge) throws IOException {
        long bytes = record.bytes();
        Action poll = () -> gauge.progress(bytesDone, bytes);
        try {
            checkPacks(poll);
            packs.summarize();
            if (packs.hasSuspects()) {
                nameFiles(content, files, poll);
            }
        } finally {
            String failure = record.save();
            if (failure != null) {
                advice.add("cannot note what was verified, so the next run will not go on from here: " + failure);
            }
        }
    }

    /** The packs whose turn has ended, damaged or not. */
    long packsDone() {
        return packsDone;
    }

    long packsLeft() {
        return order.size() - packsDone;
    }

    List<String> advice() {
        return advice;
    }

    private void checkPacks(Action poll) throws IOException {
        long saved = uptime.getAsLong();
        for (long pack : order) {
            try {
                checkPack(pack, poll);
            } catch (IOException e) {
                // A pack that cannot even be examined must not keep the next run from the others.
                if (e instanceof FileNotFoundException || VarveException.is(e, Reason.DAMAGED)) {
                    record.postpone(pack);
                }
                throw e;
            }
            long now = uptime.getAsLong();
            if (packs.hasSuspects() && packsDeadline == deadline) {
                // Half of the time that is left is kept for naming files.
                packsDeadline -= Math.max(0, deadline - now) / 2;
            }
            if (now >= packsDeadline) {
                return;
            }
            if (now - saved >= SAVE_MILLIS + order.size() / PACKS_PER_SAVE_MILLI) {
                record.save();
                saved = now;
            }
        }
    }

    private void checkPack(long pack, Action poll) throws IOException {
        boolean whole = packs.check(pack, record.resumeAt(pack), (frame, usable) -> {
            if (usable) {
                segments.checkFrame(frame, packs);
            }
            if (!packs.isDamaged(pack)) {
                record.stopAt(pack, frame.ref().offset() + frame.ref().length());
            }
            bytesDone += frame.ref().length();
            poll.run();
            return uptime.getAsLong() < packsDeadline;
        });
        if (!whole && !packs.isDamaged(pack)) {
            return;
        }
        packsDone++;
        if (packs.isSuspect(pack) && !packs.isDamaged(pack)) {
            record.postpone(pack);
            undecided.add(pack);
        } else {
            record.record(pack, !packs.isDamaged(pack));
        }
    }

    private void nameFiles(ContentCheck content, FileWalk files, Action poll) throws IOException {
        long end = Math.max(deadline, uptime.getAsLong() + MIN_NAMING_MILLIS);
        boolean complete = true;
        try {
            content.nameFiles(files, segment -> segments.isDamagedIn(segment, packs), () -> {
                poll.run();
                if (uptime.getAsLong() >= end) {
                    throw new OutOfTime();
                }
            });
        } catch (OutOfTime e) {
            complete = false;
            advice.add(
                    "the time ran out before all files were searched for damage; `varve check` without --for names them all");
        }
        segments.blame(packs);
        for (long pack : undecided) {
            if (complete || packs.isDamaged(pack)) {
                record.record(pack, !packs.isDamaged(pack));
            }
        }
    }
}
