package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.History;
import dev.varve.commit.Loss;
import dev.varve.commit.Pins;
import dev.varve.dedup.segments.PackState;
import dev.varve.engine.Engine;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Projection;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.mirror.Replica;
import dev.varve.mirror.ReplicaState;
import dev.varve.storage.Work;
import java.io.Closeable;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/** One committed state of an open volume, as files. They stay, whatever is written or collected, until it is closed. */
final class Snapshot implements Closeable {
    /** The journal's first record that counts. */
    final long start;

    final List<JournalFile> journal = new ArrayList<>();

    /** The lengths of the packs, by their ids. */
    final NavigableMap<Long, Long> packs = new TreeMap<>();

    /** The packs with damage that a repair has withdrawn. */
    final NumberSet withdrawn = new NumberSet();

    final VolumeConfig config;

    private final Engine engine;
    private final long last;
    private final long lastPack;
    private final long lastSegment;
    private final Instant time;
    private final Projection.Snapshot rows;
    private final Pins.Pin pin;

    /** It runs while the journal stands still, so it does nothing that takes longer on a large volume. */
    private Snapshot(Engine engine, long start, long last) throws IOException {
        Projection committed = engine.index().projection();
        Loss loss = engine.loss();
        if (loss != null) {
            throw damaged(loss.toString());
        }
        if (committed.position() != last) {
            throw new VarveException(Reason.UNAVAILABLE, "the volume's index is behind its journal; try again");
        }
        engine.disk().journalFiles().stream()
                .filter(pair -> pair.first() >= start && pair.first() <= last)
                .forEach(journal::add);
        byte[] recorded = committed.get(Setting.CONFIG.key());
        if (journal.isEmpty() || recorded == null) {
            throw damaged("journal files are missing");
        }
        Index counters = new Index(committed);
        Replica replica = engine.replica();
        this.engine = engine;
        this.start = start;
        this.last = last;
        config = VolumeConfig.recorded(recorded);
        lastPack = counters.count(Counter.LAST_PACK);
        lastSegment = counters.count(Counter.LAST_SEGMENT);
        time = Objects.requireNonNullElse(
                replica == null ? null : replica.time(), engine.time().now());
        rows = committed.snapshot();
        pin = engine.committer().pins().pin(lastPack, journal.get(journal.size() - 1));
    }

    /** It has every change so far. The volume's open pack and journal files are ended for it. */
    static Snapshot take(Engine engine) throws IOException {
        engine.maintenance().checkNotClosing();
        if (engine.parity().isEnabled()) {
            engine.committer().commit(true);
            engine.parity().finishDue();
        }
        Work<Snapshot> cut =
                () -> engine.committer().withFilesClosed((start, last) -> new Snapshot(engine, start, last));
        // Only maintenance changes a volume that follows another.
        Snapshot snapshot = engine.isReadOnly() ? engine.maintenance().run(cut) : cut.run();
        try (Projection.Snapshot rows = snapshot.rows) {
            rows.rows(Table.PACK)
                    .forEach(row -> snapshot.packs.put(
                            row.number(),
                            PackState.decode(row.number(), row.value()).length()));
            rows.rows(Table.WITHDRAWN).forEach(row -> snapshot.withdrawn.add(row.number()));
            return snapshot;
        } catch (IOException | RuntimeException e) {
            snapshot.close();
            throw e;
        }
    }

    static VarveException damaged(String what) {
        return new VarveException(Reason.DAMAGED, "the volume is damaged: " + what);
    }

    ReplicaState state() throws IOException {
        return ReplicaState.of(
                config, engine.disk().envelopes(), journal, stamp(last), lastPack, lastSegment, withdrawn, time);
    }

    /** Whether this is that state, or has come from it. */
    boolean continues(ReplicaState earlier) throws IOException {
        long record = earlier.stamp().record();
        return earlier.head().id().equals(config.id())
                && record <= last
                && stamp(record).agreesWith(earlier.stamp());
    }

    /** Whether a collection has deleted files in spite of the pin, for want of space. */
    boolean isOvertaken() {
        return pin.isBroken();
    }

    long lastRecord() {
        return last;
    }

    @Override
    public void close() throws IOException {
        pin.close();
    }

    private History.Stamp stamp(long record) throws IOException {
        return History.at(record, engine.index().projection(), engine.disk());
    }
}
