package dev.varve.volume.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.ObjectTable;
import dev.varve.dedup.PackLoader;
import dev.varve.dedup.PackState;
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
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Applies another machine's journal records to a read-only engine that is in use. Segments are located before any row
 * names them, and readers wait only while rows change, never for the bucket.
 */
public final class Follow {
    private static final long BATCH = 4 << 20;

    private final Engine engine;
    private final Disk disk;
    private final Projection live;
    private final long position;

    /** The rows of the packs that have changed; none for a pack that is gone. */
    private final NavigableMap<Long, Optional<byte[]>> packs = new TreeMap<>();

    private Follow(Engine engine) throws IOException {
        this.engine = engine;
        this.disk = engine.disk();
        this.live = engine.projection();
        this.position = live.position();
    }

    /** Catches up with the journal's files, which must reach record {@code last}. After a failure, call it again. */
    public static void to(Engine engine, long last) throws IOException {
        new Follow(engine).run(last);
    }

    private void run(long last) throws IOException {
        if (last <= position) {
            return;
        }
        JournalTail tail = JournalTail.find(disk.storage(), disk.id(), disk.journalFiles());
        if (tail == null || tail.newest().number() != last) {
            throw lost(new Loss(last, last));
        }
        long base = tail.newest().base();
        if (position >= base - 1 && Lineage.isProjection(live, disk, tail.newest())) {
            applyRecords(last);
        } else {
            applyCheckpoint(base, last);
        }
        live.write(new Delta(), last);
        engine.committer().follow(last, base);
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
        changeRows(() -> new Replay(disk, live).applyRows(position + 1, last, new HashSet<>()));
    }

    /** A checkpoint does not say what was deleted before it, so its rows are compared with the index's. */
    private void applyCheckpoint(long base, long last) throws IOException {
        Path scratch = disk.folder().resolve(Mirror.FOLDER).resolve("checkpoint");
        Projection.destroy(scratch);
        try (Projection wanted = new Projection(scratch, engine.indexMemory() / 2, true)) {
            Loss gaps = new Replay(disk, wanted).applyRows(base, last, new HashSet<>());
            if (gaps != null) {
                throw lost(gaps);
            }
            compare(wanted, side -> side.rows(Table.PACK), this::notePacks);
            loadPacks();
            changeRows(() -> compare(wanted, Projection::rows, delta -> {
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
            engine.checkNotClosing();
            long id = pack.getKey();
            PackState state = pack.getValue().isEmpty()
                    ? null
                    : PackState.decode(id, pack.getValue().get());
            live.write(loader.load(id, state, false), position);
        }
    }

    private void changeRows(Action change) throws IOException {
        engine.namespace().repair().replaceRows(change);
    }

    private static VarveException lost(Loss loss) {
        return new VarveException(
                Reason.DAMAGED, "cannot follow: in the bucket, " + loss + "; run `varve check --repair` on the writer");
    }
}
