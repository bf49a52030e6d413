package dev.varve.replica;

import static java.util.Objects.requireNonNull;

import dev.varve.commit.History;
import dev.varve.commit.Replay;
import dev.varve.crypto.Encryption;
import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.PackRecorder;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.Engine;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.folder.Disk;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Table;
import dev.varve.journal.JournalTail;
import dev.varve.mirror.Head;
import dev.varve.pack.PackWriter;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The copy from which a volume is repaired, read through its files alone. It is neither opened nor locked, so it may be
 * in use. Its rows, and if need be its segments' places, go into a scratch index in the folder of the volume.
 */
final class Donor implements Closeable {
    /** The copy's files. */
    final Disk disk;

    private final Engine engine;
    private final TargetStorage storage;
    private final Projection rows;
    private final boolean complete;
    private final boolean related;
    private @Nullable SegmentStore segments;

    /** A segment's bytes, which match the fingerprint that the copy has for them. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Segment(byte[] bytes, SegmentPrint print) {}

    /** Call it as maintenance. */
    Donor(Engine engine, Target target, Target.Contents there) throws IOException {
        Disk own = engine.disk();
        Head head = there.head();
        this.engine = engine;
        storage = new TargetStorage(target, there.files(), own.storage());
        Encryption keys = own.envelopes().encryption();
        Envelopes envelopes = new Envelopes(storage, own.id(), keys == null ? null : keys.fork());
        Packs packs = new Packs(envelopes, own.compressor(), new ParityFiles(envelopes, true));
        disk = new Disk(
                own.folder(), own.id(), storage, own.compressor(), packs, pair -> head == null || head.counts(pair));
        JournalTail tail = JournalTail.find(disk.envelopes(), disk.journalFiles());
        own.deleteScratchIndex();
        rows = own.openIndex(own.scratchIndex(), engine.memory() / 16, true);
        try {
            long last = tail == null ? 0 : tail.newest().number();
            complete = tail != null
                    && new Replay(disk, rows)
                                    .applyRows(
                                            tail.newest().start(),
                                            last,
                                            delta -> engine.maintenance().checkNotClosing())
                            == null;
            related = complete && sharesHistory(last);
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    /**
     * Whether one of the two has come from the other. Only then do a file's name and a segment's number mean the same in
     * both.
     */
    boolean isRelated() {
        return related;
    }

    /** Whether the copy has this very pack. */
    boolean has(PackState pack) throws IOException {
        byte[] row = related ? rows.get(pack.key()) : null;
        return row != null && PackState.decode(pack.id(), row).length() >= pack.length();
    }

    /** Reads the tables of all the copy's packs. Those that the volume has too, and {@code intact}, it reads there. */
    void findSegments(LongPredicate intact) throws IOException {
        PackLoader loader = new PackLoader(disk.packs(), rows);
        for (long pack : disk.packs().list()) {
            engine.maintenance().checkNotClosing();
            byte[] row = rows.get(Table.PACK.key(pack));
            PackState own = engine.packs().find(pack);
            if (own != null && own.isClosed() && intact.test(pack) && has(own)) {
                storage.readLocally(Packs.name(pack));
            }
            if (row != null || !complete) {
                PackState state =
                        row == null ? new PackState(pack, disk.packs().size(pack), false) : PackState.decode(pack, row);
                rows.write(loader.load(pack, state, true), 0);
            }
        }
        Index index = new Index(rows);
        PackWriter unused = new PackWriter(disk.packs(), 0, Runnable::run, 0, new PackRecorder(index));
        segments = new SegmentStore(index, disk.packs(), unused, false, Runnable::run, engine.memory() / 32);
    }

    /** Null if the copy lacks the segment, or has it damaged too. */
    @Nullable
    Segment read(long number) throws IOException {
        SegmentStore store = requireNonNull(segments);
        SegmentInfo info = store.info(number);
        if (info == null) {
            return null;
        }
        byte[] bytes = new byte[info.length()];
        return Failures.unlessDamaged(() -> new Segment(bytes, store.read(number, bytes.length, bytes, 0)));
    }

    @Override
    public void close() throws IOException {
        rows.close();
        engine.disk().deleteScratchIndex();
    }

    private boolean sharesHistory(long last) throws IOException {
        Projection own = engine.index().projection();
        long common = Math.min(last, own.position());
        if (engine.loss() == null) {
            return History.at(common, own, engine.disk()).agreesWith(History.at(common, rows, disk));
        }
        // The lost records may have begun sessions, so only the last one that is still known can be compared.
        long begun = History.sessionStart(common, own);
        return begun == 0 || History.at(begun, own, engine.disk()).agreesWith(History.at(begun, rows, disk));
    }
}
