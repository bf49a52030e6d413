package dev.varve.gc;

import static java.util.Objects.requireNonNull;

import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.commit.Reclaimer;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.PackState;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Decides what leaves the index. Each step is short, holds the store's lock, and first marks what readers and writers
 * have taken up since the step before. So nothing is dropped that anyone has come to rely on, and what has been dropped
 * can no longer be found. What a step will look up is read once before it, so that the step does not wait for the disk.
 */
final class Sweeper {
    private static final int STEP = 256;

    private final ObjectStore store;
    private final Reclaimer reclaimer;
    private final Maintenance maintenance;
    private final Marks marks;
    private final Survey survey;

    /** A segment as a pack lists it. */
    private record Listed(SegmentInfo segment, Hints hints) {}

    Sweeper(ObjectStore store, Reclaimer reclaimer, Maintenance maintenance, Marks marks, Survey survey) {
        this.store = store;
        this.reclaimer = reclaimer;
        this.maintenance = maintenance;
        this.marks = marks;
        this.survey = survey;
    }

    /**
     * Drops the dead objects up to a number, then their pages, and returns how many there were. This comes before any
     * segment goes, so that no object outlives its data.
     */
    long dropObjects(long upTo) throws IOException {
        long[] dropped = {0};
        inSteps(Cursor.of(marks.unnamedObjects()), reclaimer::preloadObject, number -> {
            if (number <= upTo && !marks.liveObjects().contains(number)) {
                reclaimer.dropObject(number);
                dropped[0]++;
            }
        });
        inSteps(reclaimer.pages(), page -> {}, page -> {
            if (page.number() <= upTo && !marks.hasList(page.number())) {
                reclaimer.dropPage(page);
            }
        });
        return dropped[0];
    }

    /** Drops a pack's dead segments, and the versions in it that were stored again later. Take packs oldest first. */
    void dropSegments(long pack, PackCatalog catalog) throws IOException {
        PackState state = requireNonNull(catalog.find(pack));
        List<Listed> candidates = new ArrayList<>();
        for (Frame frame : state.frames(catalog.files())) {
            List<Hints> hints = frame.hints();
            for (int i = 0; i < frame.segments().size(); i++) {
                SegmentInfo segment = frame.segments().get(i);
                if (!state.isDropped(segment.number()) && isDroppable(segment.number(), pack)) {
                    hints = hints.isEmpty() ? catalog.hints(frame) : hints;
                    candidates.add(new Listed(segment, hints.get(i)));
                }
            }
        }
        Cursor<Listed> cursor = Cursor.of(candidates);
        for (List<Listed> batch = cursor.next(STEP); !batch.isEmpty(); batch = cursor.next(STEP)) {
            List<Listed> some = batch;
            for (Listed listed : some) {
                reclaimer.preloadSegment(listed.segment(), listed.hints());
            }
            step(() -> {
                List<Long> dropped = new ArrayList<>();
                for (Listed listed : some) {
                    long number = listed.segment().number();
                    if (isDroppable(number, pack)) {
                        dropped.add(number);
                    }
                    if (!survey.keeps(number)) {
                        reclaimer.dropSegment(listed.segment(), listed.hints(), pack);
                    }
                }
                reclaimer.noteDropped(pack, dropped);
            });
        }
    }

    /**
     * Drops the locations in packs that are damaged, whose tables may no longer list them. Returns those packs that
     * still hold something needed. Commit first.
     */
    Set<Long> dropUnlisted(Set<Long> packs) throws IOException {
        Set<Long> needed = new HashSet<>();
        if (!packs.isEmpty()) {
            inSteps(reclaimer.locations(), row -> {}, row -> {
                Location location = store.segments().locate(row.number());
                if (location != null && packs.contains(location.frame().pack())) {
                    if (survey.keeps(row.number())) {
                        needed.add(location.frame().pack());
                    } else {
                        reclaimer.dropSegment(
                                location.segment(), Hints.NONE, location.frame().pack());
                    }
                }
            });
        }
        return needed;
    }

    /** Whether the segment is dead, or its version in this pack has been replaced by one that can be read. */
    private boolean isDroppable(long number, long pack) throws IOException {
        Location current = store.segments().locate(number);
        return !survey.keeps(number)
                || (current != null
                        && current.frame().pack() != pack
                        && !survey.damage().isMissing(number));
    }

    private <T> void inSteps(Cursor<T> items, Cursor.Visitor<T> preload, Cursor.Visitor<T> visitor) throws IOException {
        for (List<T> batch = items.next(STEP); !batch.isEmpty(); batch = items.next(STEP)) {
            Cursor.of(batch).forEach(preload);
            Cursor<T> some = Cursor.of(batch);
            step(() -> some.forEach(visitor));
        }
    }

    private void step(Action work) throws IOException {
        maintenance.beforeChange();
        marks.addRoots(work);
    }
}
