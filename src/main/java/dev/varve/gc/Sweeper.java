package dev.varve.gc;

import static java.util.Objects.requireNonNull;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentKeys;
import dev.varve.engine.Engine;
import dev.varve.index.Change;
import dev.varve.index.Hint;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Cursor;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongPredicate;

/**
 * Takes what is dead out of the index and journals that. Each step holds the store's lock and first marks what readers
 * and writers have taken up since the step before, so nothing is dropped that anyone has come to rely on; and what has
 * been dropped can no longer be found.
 */
final class Sweeper {
    private static final int STEP = 1024;

    private final Engine engine;
    private final Index index;
    private final Marks marks;
    private final Horizon horizon;
    private final Survey survey;
    private final PackLoader loader;

    Sweeper(Engine engine, Marks marks, Horizon horizon, Survey survey) {
        this.engine = engine;
        this.index = engine.index();
        this.marks = marks;
        this.horizon = horizon;
        this.survey = survey;
        this.loader = new PackLoader(engine.disk().packs(), engine.index().projection());
    }

    /** Drops dead objects, then their pages. This comes before any segment goes, so that no object outlives its data. */
    long dropObjects() throws IOException {
        long objects = dropRows(Table.OBJECT, number -> marks.liveObjects().contains(number));
        dropRows(Table.PAGE, marks::hasList);
        return objects;
    }

    /** Drops a pack's dead segments, and the versions in it that were stored again later. Take packs oldest first. */
    void dropSegments(long pack) throws IOException {
        PackState state = PackState.decode(pack, requireNonNull(index.get(Table.PACK.key(pack))));
        Set<Long> dropped = new TreeSet<>(state.dropped());
        List<Frame> frames = new ArrayList<>();
        for (Frame frame : engine.disk().packs().frames(pack, state.length())) {
            boolean dying = frame.segments().stream()
                    .anyMatch(segment -> !survey.keeps(segment.number()) && !state.isDropped(segment.number()));
            frames.add(dying ? new Frame(frame.ref(), frame.segments(), loader.hints(frame)) : frame);
        }
        step(() -> {
            List<Long> dead = new ArrayList<>();
            for (Frame frame : frames) {
                for (int i = 0; i < frame.segments().size(); i++) {
                    SegmentInfo segment = frame.segments().get(i);
                    Location current = engine.store().segments().locate(segment.number());
                    boolean here = current != null && current.frame().pack() == pack;
                    boolean superseded =
                            !here && current != null && !survey.damage().isMissing(segment.number());
                    if (superseded || !survey.keeps(segment.number())) {
                        dropped.add(segment.number());
                    }
                    if (!survey.keeps(segment.number()) && !state.isDropped(segment.number())) {
                        forgetKeys(segment, frame.hints().get(i));
                        dead.add(here ? segment.number() : 0);
                    }
                }
            }
            if (dropped.size() != state.dropped().size() || !dead.isEmpty()) {
                PackState next = new PackState(
                        pack,
                        state.length(),
                        state.isClosed(),
                        dropped.stream().mapToLong(Long::longValue).toArray());
                index.edit(delta -> {
                    delta.put(next.key(), next.encode());
                    dead.stream().filter(number -> number != 0).forEach(delta::deleteLocation);
                });
            }
            return true;
        });
    }

    /**
     * Drops the locations in packs that are damaged, whose tables may no longer list them. Returns those packs that
     * still hold something needed.
     */
    Set<Long> dropUnlisted(Set<Long> packs) throws IOException {
        Set<Long> needed = new HashSet<>();
        if (packs.isEmpty()) {
            return needed;
        }
        engine.committer().flush(false);
        Cursor<Row> locations = engine.index().projection().locations();
        for (List<Row> rows = locations.next(STEP); !rows.isEmpty(); rows = locations.next(STEP)) {
            List<Row> page = rows;
            step(() -> {
                for (Row row : page) {
                    Location location = engine.store().segments().locate(row.number());
                    if (location != null && packs.contains(location.frame().pack())) {
                        if (survey.keeps(row.number())) {
                            needed.add(location.frame().pack());
                        } else {
                            forgetKeys(location.segment(), Hints.NONE);
                            index.edit(delta -> delta.deleteLocation(row.number()));
                        }
                    }
                }
                return true;
            });
        }
        return needed;
    }

    private long dropRows(Table table, LongPredicate isLive) throws IOException {
        long dropped = 0;
        List<Row> rows = index.scan(table.prefix(), null, STEP);
        while (!rows.isEmpty() && rows.get(0).number() <= horizon.object()) {
            List<Row> page = rows;
            dropped += step(() -> {
                Change change = new Change();
                int count = 0;
                for (Row row : page) {
                    if (row.number() <= horizon.object() && !isLive.test(row.number())) {
                        change.delete(row.key());
                        count++;
                        if (table == Table.OBJECT) {
                            forget(
                                    Hint.OBJECT,
                                    ObjectTable.fingerprintIn(row.value()).key(),
                                    row.number());
                        }
                    }
                }
                index.apply(change);
                return count;
            });
            rows = index.scan(table.prefix(), page.get(page.size() - 1).key(), STEP);
        }
        return dropped;
    }

    private void forgetKeys(SegmentInfo segment, Hints hints) throws IOException {
        SegmentKeys.forEach(segment.number(), segment.fingerprint(), hints, this::forget);
    }

    /** Deletes a hint unless other content has taken its key since. */
    private void forget(Hint hint, long key, long value) throws IOException {
        if (index.hint(hint, key) == value) {
            index.deleteHint(hint, key);
        }
    }

    private <T> T step(Work<T> work) throws IOException {
        engine.maintenance().checkNotClosing();
        engine.maintenance().beforeChange();
        return engine.store().locked(() -> {
            marks.addRoots();
            return work.run();
        });
    }
}
