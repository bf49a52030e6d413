package dev.varve.commit;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.PackState;
import dev.varve.folder.Disk;
import dev.varve.index.Delta;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.journal.JournalTail;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Applies another machine's journal records to a read-only volume that is in use. Segments are located before any row
 * names them, and readers wait only while rows change, never for the bucket.
 */
public final class JournalFollower {
    private static final long BATCH = 4 << 20;

    private final Disk disk;
    private final Projection live;
    private final Committer committer;
    private final Maintenance maintenance;
    private final Cursor.Visitor<Action> withoutLookUps;
    private final long memory;
    private long position;

    /** The rows of the packs that have changed; none for a pack that is gone. */
    private final NavigableMap<Long, Optional<byte[]>> packs = new TreeMap<>();

    /** {@code withoutLookUps} runs a change of rows while no name is looked up. */
    public JournalFollower(
            Disk disk,
            Projection live,
            Committer committer,
            Maintenance maintenance,
            Cursor.Visitor<Action> withoutLookUps,
            long memory) {
        this.disk = disk;
        this.live = live;
        this.committer = committer;
        this.maintenance = maintenance;
        this.withoutLookUps = withoutLookUps;
        this.memory = memory;
    }

    /**
     * Lets {@code fetch} bring the journal's files up to record {@code last}, applies them durably, and lets {@code
     * prune} delete the old ones. No check runs meanwhile. After a failure, call it again.
     */
    public void follow(long last, Path scratchFolder, Action fetch, Action prune) throws IOException {
        maintenance.run(() -> {
            fetch.run();
            position = live.position();
            packs.clear();
            apply(last, scratchFolder.resolve("checkpoint"));
            live.flush();
            prune.run();
            return true;
        });
    }

    private void apply(long last, Path scratch) throws IOException {
        if (last <= position) {
            return;
        }
        JournalTail tail = JournalTail.find(disk.envelopes(), disk.journalFiles());
        if (tail == null || tail.newest().number() != last) {
            throw lost(new Loss(last, last));
        }
        long start = tail.newest().start();
        if (position >= start - 1 && Lineage.isProjection(live, disk, tail.newest())) {
            applyRecords(last);
        } else {
            applyCheckpoint(start, last, scratch);
        }
        live.write(new Delta(), last);
        committer.follow(last, start);
    }

    private void applyRecords(long last) throws IOException {
        JournalReader journal = disk.readJournal(position);
        for (long expected = position + 1; expected <= last; expected++) {
            JournalRecord next = journal.next();
            if (next == null || next.number() != expected) {
                throw lost(new Loss(expected, expected));
            }
            notePacks(Delta.decode(next.content(disk.compressor())));
        }
        loadPacks();
        withoutLookUps.visit(() -> new Replay(disk, live).applyRows(position + 1, last, delta -> {}));
    }

    /** A checkpoint does not say what was deleted before it, so its rows are compared with the index's. */
    private void applyCheckpoint(long start, long last, Path scratch) throws IOException {
        Projection.destroy(scratch);
        try (Projection wanted = disk.openIndex(scratch, memory, true)) {
            Loss gaps = new Replay(disk, wanted).applyRows(start, last, delta -> {});
            if (gaps != null) {
                throw lost(gaps);
            }
            compare(wanted, side -> side.rows(Table.PACK), this::notePacks);
            loadPacks();
            withoutLookUps.visit(() -> compare(wanted, side -> side.rowsAfter(null), delta -> {
                ObjectTable.project(delta);
                live.write(delta, position);
            }));
        } finally {
            Projection.destroy(scratch);
        }
    }

    /** Gives, in batches, what turns a range of the live rows into the wanted ones. */
    private void compare(Projection wanted, Function<Projection, Cursor<Row>> range, Cursor.Visitor<Delta> out)
            throws IOException {
        for (Projection side : List.of(wanted, live)) {
            Delta delta = new Delta();
            Cursor<Row> rows = range.apply(side);
            for (Row row = rows.next(); row != null; row = rows.next()) {
                byte[] value = wanted.get(row.key());
                if (value == null) {
                    delta.delete(row.key());
                } else if (!Arrays.equals(value, live.get(row.key()))) {
                    delta.put(row.key(), value);
                }
                if (delta.weight() > BATCH) {
                    out.visit(delta);
                    delta = new Delta();
                }
            }
            out.visit(delta);
        }
    }

    private void notePacks(Delta delta) {
        delta.touched(Table.PACK).forEach(pack -> packs.put(pack, Optional.empty()));
        delta.puts(Table.PACK).forEach(row -> packs.put(row.number(), Optional.of(row.value())));
    }

    /** Newest first, so that a segment that has moved is found in its new place before it leaves the old. */
    private void loadPacks() throws IOException {
        PackLoader loader = new PackLoader(disk.packs(), live);
        for (Map.Entry<Long, Optional<byte[]>> pack : packs.descendingMap().entrySet()) {
            maintenance.checkNotClosing();
            long id = pack.getKey();
            PackState state = pack.getValue().isEmpty()
                    ? null
                    : PackState.decode(id, pack.getValue().get());
            live.write(loader.load(id, state, false), position);
        }
    }

    private static VarveException lost(Loss loss) {
        return new VarveException(
                Reason.DAMAGED, "cannot follow: in the bucket, " + loss + "; run `varve check --repair` on the writer");
    }
}
