package dev.varve.commit;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.segments.PackState;
import dev.varve.folder.Disk;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalTail;
import dev.varve.journal.JournalWriter;
import dev.varve.pack.PackWriter;
import dev.varve.storage.Compressor;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Finds the end of the journal and gives a volume an index that agrees with it, rebuilding one that does not. */
public final class Recovery implements Closeable {
    private final Disk disk;
    private final long memory;
    private final List<JournalFile> files;
    private final JournalTail tail;

    /** The pair that new ones follow, and whose epoch they and new packs have. */
    private final JournalFile newest;

    /** The journal is known to have reached this record. */
    private final long reached;

    private boolean replayed;
    private @Nullable Path temporary;

    /**
     * A volume with a bucket gives the newest pair and record that are known to be there. A replica gives null and its
     * last record, and others give null and 0.
     */
    public Recovery(Disk disk, long memory, @Nullable JournalFile floor, long uploaded) throws IOException {
        this.disk = disk;
        this.memory = memory;
        this.files = disk.journalFiles();
        JournalTail found = JournalTail.find(disk.envelopes(), files);
        if (found == null) {
            UUID inJournal = VolumeFolder.idInJournal(disk.storage());
            String folder = VolumeFolder.shown(disk.folder());
            throw inJournal != null && !inJournal.equals(disk.id())
                    ? new VarveException(
                            Reason.INVALID,
                            folder + "/config has another id than the journal; `varve reindex` restores it")
                    : new VarveException(
                            Reason.DAMAGED, folder + "/journal has no intact record; restore it from a copy");
        }
        this.tail = found;
        JournalFile last = files.get(files.size() - 1);
        this.newest = floor != null && floor.isAfter(last) ? floor : last;
        this.reached = Math.max(found.newest().number() + (found.lostMore() ? 1 : 0), uploaded);
    }

    /** Gives the newest record its second copy, if a crash left it without. */
    public void restoreSecondCopy(Committer committer) throws IOException {
        if (!tail.doubled() && replayed) {
            committer.restoreSecondCopy(tail.newest());
        }
    }

    /** A writer that continues the journal. It skips lost numbers, so that the gap shows in every later rebuild. */
    public JournalWriter newWriter(Projection projection, Compressor compressor) throws IOException {
        Loss loss = Loss.decode(projection.get(Setting.LOSS.key()));
        long last = Math.max(tail.newest().number(), loss == null ? 0 : loss.last());
        return new JournalWriter(
                disk.envelopes(), compressor, newest, last, tail.newest().start());
    }

    /** Opens the index and brings it up to date; if {@code rebuild} is set, from nothing. */
    public Projection openIndex(boolean writable, boolean rebuild) throws IOException {
        long last = tail.newest().number();
        Loss loss = reached > last ? new Loss(last + 1, reached) : null;
        boolean mayWrite = Files.isWritable(disk.folder());
        Projection projection = null;
        String why = "it is missing";
        try {
            if (Files.exists(disk.indexFolder().resolve("CURRENT"))) {
                projection = disk.openIndex(disk.indexFolder(), memory, writable && !rebuild);
                if (!projection.hasThisLayout()) {
                    throw new IOException("another release made it");
                }
                long position = projection.position();
                why = position == 0 ? "an earlier rebuild was interrupted" : "it does not belong to this journal";
                if (isOurs(projection) && position > last) {
                    projection.close();
                    if (mayWrite) {
                        disk.setIndexAside();
                    }
                    why = "it is ahead of the journal, and is kept as index.ahead";
                    loss = new Loss(last + 1, Math.max(position, reached));
                } else if (isOurs(projection)
                        && position > 0
                        && position >= tail.newest().start() - 1
                        && Lineage.isProjection(projection, disk, tail.newest())) {
                    Loss noted = Loss.decode(projection.get(Setting.LOSS.key()));
                    boolean current = position == last && (loss == null || (noted != null && noted.last() > last));
                    loss = noted != null && noted.last() > last ? noted : loss;
                    why = "it is behind the journal";
                    if (writable && mayWrite && projection.hasOldKey()) {
                        why = "the data key has been replaced";
                    } else if (!rebuild && (current || mayWrite)) {
                        return current ? projection : catchUp(projection, loss);
                    }
                }
            }
        } catch (IOException e) {
            if (VarveException.is(e, Reason.NO_SPACE)
                    || VarveException.is(e, Reason.UNAVAILABLE)
                    || VarveException.is(e, Reason.NO_KEY)
                    || VarveException.is(e, Reason.UNSUPPORTED)) {
                close(projection);
                throw e;
            }
            why = String.valueOf(e.getMessage());
        }
        close(projection);
        if (!rebuild && last > 1) {
            LoggerFactory.getLogger(Recovery.class)
                    .warn("rebuilding the index of {}: {}", VolumeFolder.shown(disk.folder()), why);
        }
        // On a read-only medium, such as a snapshot taken while the volume was in use, a temporary index must do.
        Path folder = mayWrite || rebuild ? disk.indexFolder() : Files.createTempDirectory("varve-index");
        temporary = folder.equals(disk.indexFolder()) ? null : folder;
        Projection.destroy(folder);
        return catchUp(disk.openIndex(folder, memory, true), loss);
    }

    /** Deletes the temporary index, if there is one. Close it first. */
    @Override
    public void close() throws IOException {
        if (temporary != null) {
            Projection.destroy(temporary);
            Files.delete(temporary);
        }
    }

    /**
     * Moves the counters past every number that a process may have used without journalling it, and counts what that
     * process left unfinished as garbage.
     */
    public void skipUsedNumbers(Index index) throws IOException {
        long recorded = index.count(Counter.LAST_PACK);
        long epochStart = (long) newest.epoch() << 32;
        List<Long> packs = new ArrayList<>(
                index.get(Setting.LOSS.key()) == null
                        ? disk.packs().listLocal()
                        : disk.packs().list());
        packs.removeIf(pack -> pack > Mends.BASE);
        long used = Math.max(epochStart, packs.isEmpty() ? 0 : packs.get(packs.size() - 1));
        long unrecorded = Math.max(0, used - Math.max(recorded, epochStart));
        byte[] state = index.get(Table.PACK.key(recorded));
        if (unrecorded > 0
                || (state != null && !PackState.decode(recorded, state).isClosed())) {
            // Every later open would come to the same numbers, so they need no commit of their own.
            index.skip(Counter.LAST_SEGMENT, (unrecorded + 1) * PackWriter.MAX_SEGMENTS_PER_PACK);
        }
        index.skip(Counter.LAST_PACK, Math.max(0, used - recorded));
        long unfinished = index.count(Counter.UNFINISHED_BYTES);
        index.skip(Counter.UNFINISHED_BYTES, -unfinished);
        index.skip(Counter.DROPPED_BYTES, unfinished);
        for (long pack : packs) {
            index.skip(
                    Counter.DROPPED_BYTES,
                    pack > recorded ? Math.max(0, disk.packs().size(pack)) : 0);
        }
    }

    private boolean isOurs(Projection projection) throws IOException {
        byte[] config = projection.get(Setting.CONFIG.key());
        return config != null && VolumeConfig.recorded(config).id().equals(disk.id());
    }

    private Projection catchUp(Projection projection, @Nullable Loss loss) throws IOException {
        try {
            // A killed process may have left its last record in the page cache only, and the index must not outrun it.
            for (String name : temporary == null ? files.get(files.size() - 1).names() : List.<String>of()) {
                try {
                    disk.storage().sync(name);
                } catch (NoSuchFileException e) {
                    // That copy was never begun.
                }
            }
            new Replay(disk, projection)
                    .run(tail.newest().start(), tail.newest().number(), loss);
            replayed = true;
            return projection;
        } catch (IOException | RuntimeException e) {
            projection.close();
            throw e;
        }
    }

    private static void close(@Nullable Projection projection) {
        if (projection != null) {
            projection.close();
        }
    }
}
