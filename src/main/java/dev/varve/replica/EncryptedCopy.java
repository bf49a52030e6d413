package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.CheckReport;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Keys;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.index.Counter;
import dev.varve.index.Delta;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalWriter;
import dev.varve.keys.KeySource;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.Caller;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.PackWriter;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Compressor;
import dev.varve.storage.Cursor;
import dev.varve.storage.Encoder;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Failures;
import dev.varve.storage.Gauge;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Copies a volume into a new one that is encrypted. Every row and every segment keeps its number, so nothing that the
 * volume knows is left behind, and what was shared stays shared.
 */
public final class EncryptedCopy {
    private static final int RECORD_WEIGHT = 4 << 20;
    private static final int QUEUED_FRAMES = 8;
    private static final long FIRST_PACK = 1L << 32;

    /** These describe the old volume's files. */
    private static final List<Table> OF_FILES = List.of(Table.PACK, Table.WITHDRAWN, Table.PARITY);

    private final Engine source;
    private final Envelopes envelopes;
    private final Compressor compressor;
    private final Gauge gauge;
    private final NavigableMap<Long, PackState> packs = new ConcurrentSkipListMap<>();

    private EncryptedCopy(Engine source, Envelopes envelopes, Compressor compressor, Gauge gauge) {
        this.source = source;
        this.envelopes = envelopes;
        this.compressor = compressor;
        this.gauge = gauge;
    }

    /** Returns the check of the new volume. After a failure its folder is empty again. */
    public static CheckReport make(Path from, Path to, EngineOptions options, Caller caller, Gauge gauge)
            throws IOException {
        VolumeConfig old = VolumeFolder.read(from);
        new TargetAddress.Folder(TargetAddress.realPath(to)).checkApart(from);
        VolumeFolder.checkVacant(to);
        KeySource ofSource = old.has(Feature.ENCRYPT) ? options.keys() : KeySource.NONE;
        EngineOptions reading = new EngineOptions(
                EngineOptions.Access.READ_ONLY, options.memory(), false, options.time(), LocalStorage::new, ofSource);
        Engine source = Engine.open(from, reading);
        try (source) {
            if (source.loss() != null) {
                throw damaged(String.valueOf(source.loss()), null);
            }
            VolumeConfig config = source.config()
                    .without(Feature.REPLICA)
                    .withFeatures(Set.of(Feature.ENCRYPT))
                    .withId(UUID.randomUUID());
            Envelopes envelopes =
                    new Envelopes(options.storage().apply(to), config.id(), Keys.create(to, config, options));
            VolumeFolder.create(to, config, () -> {
                try (Compressor compressor = new Compressor(config.level())) {
                    EncryptedCopy copy = new EncryptedCopy(source, envelopes, compressor, gauge);
                    copy.copySegments();
                    copy.copyRows(config);
                }
            });
        }
        return verify(to, options, "encrypted copy of volume " + old.id(), caller);
    }

    private static CheckReport verify(Path folder, EngineOptions options, String note, Caller caller)
            throws IOException {
        try (Engine engine = Engine.reindex(folder, options)) {
            engine.namespace().retention().note(AuditEntry.Action.POLICY, note, caller);
            engine.parity().finishDue();
            List<Finding> first = new ArrayList<>();
            CheckReport report = Checker.run(engine, new Scope.Everything(), Checker.Mode.REPORT, caller, finding -> {
                if (first.isEmpty()) {
                    first.add(finding);
                }
            });
            if (!report.isClean()) {
                throw damaged(first.get(0).subject() + ": " + first.get(0).message(), null);
            }
            return report;
        } catch (IOException | RuntimeException e) {
            VolumeFolder.clear(folder);
            throw e;
        }
    }

    private static VarveException damaged(String what, @Nullable Throwable cause) {
        return new VarveException(
                Reason.DAMAGED,
                "nothing was made, because the volume is damaged (" + what
                        + "); run `varve check --repair`, store again or delete the files that it names, and run `varve gc`",
                cause);
    }

    private void copySegments() throws IOException {
        long total = source.verifications().bytes();
        long[] done = {0};
        ExecutorService pool = Tasks.pool("varve-encrypt", Runtime.getRuntime().availableProcessors());
        try (PackWriter writer = new PackWriter(
                new Packs(envelopes, compressor), source.space().packSize(), pool, QUEUED_FRAMES, new Catalog())) {
            source.packs().forEach(pack -> {
                for (Frame frame : pack.frames(source.disk().packs())) {
                    copy(frame, writer);
                    if (!writer.makeRoom()) {
                        // This says what the disk has refused.
                        writer.drain(false).run();
                    }
                    done[0] += frame.ref().length();
                    gauge.progress(done[0], total);
                }
                // Syncing also closes the files of the packs that are full.
                writer.drain(false).run();
            });
            writer.drain(true).run();
        } finally {
            Tasks.stop(pool);
        }
    }

    private void copy(Frame frame, PackWriter writer) throws IOException {
        SegmentStore segments = source.store().segments();
        List<Location> locations = frame.locations();
        List<Hints> hints = source.packs().hints(frame);
        for (int i = 0; i < locations.size(); i++) {
            SegmentInfo segment = locations.get(i).segment();
            Location current = segments.locate(segment.number());
            // What cannot be read is left out. If a file needs it, the check of the copy says so.
            Body body = current != null && current.isAt(locations.get(i))
                    ? Failures.unlessDamaged(() -> segments.body(current))
                    : null;
            if (body != null) {
                writer.add(
                        segment.number(),
                        segment.fingerprint(),
                        body.recipe(),
                        body.ownBytesInPlace(),
                        0,
                        hints.get(i));
            }
        }
    }

    /** The settings come last, so that an interrupted copy cannot be taken for a volume. */
    private void copyRows(VolumeConfig config) throws IOException {
        try (JournalWriter journal = new JournalWriter(envelopes, compressor, new JournalFile(1, 0, 0), 0, 1)) {
            Delta record = new Delta();
            Cursor<Row> rows = source.index().projection().rowsAfter(null);
            for (Row row = rows.next(); row != null; row = rows.next()) {
                if (isCarriedOver(row.key())) {
                    record.put(row.key(), row.value());
                }
                if (record.weight() >= RECORD_WEIGHT) {
                    journal.store(record.encode());
                    record = new Delta();
                }
            }
            for (PackState pack : packs.values()) {
                record.put(pack.key(), pack.encode());
            }
            record.put(
                    Counter.LAST_PACK.key(),
                    new Encoder().signed(FIRST_PACK + packs.size()).toBytes());
            record.put(Setting.CLOCK.key(), source.namespace().clock().encode());
            record.put(Setting.CONFIG.key(), config.encode());
            journal.store(record.encode());
        }
    }

    private static boolean isCarriedOver(byte[] key) {
        for (Setting setting : List.of(Setting.CONFIG, Setting.COMMIT, Setting.SESSION, Setting.LEVELS)) {
            if (Arrays.equals(key, 0, Table.PREFIX, setting.key(), 0, Table.PREFIX)) {
                return false;
            }
        }
        return OF_FILES.stream().noneMatch(table -> table.holds(key));
    }

    /** Keeps the rows of the new packs. */
    private final class Catalog implements PackWriter.Listener {
        @Override
        public long nextPackId() {
            return FIRST_PACK + packs.size() + 1;
        }

        @Override
        public void written(Frame frame) {}

        @Override
        public void closed(long pack, long length, long mark) {
            packs.put(pack, new PackState(pack, length, true, mark));
        }
    }
}
