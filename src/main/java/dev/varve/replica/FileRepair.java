package dev.varve.replica;

import dev.varve.dedup.segments.PackState;
import dev.varve.engine.Engine;
import dev.varve.folder.Disk;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalTail;
import dev.varve.mirror.BucketMirror;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Replaces damaged packs and journal files by whole ones, put together from what is intact here and in a donor. */
final class FileRepair {
    private final Engine engine;
    private final Disk disk;
    private final Donor donor;

    FileRepair(Engine engine, Donor donor) {
        this.engine = engine;
        this.disk = engine.disk();
        this.donor = donor;
    }

    /** Returns whether the pack was damaged, and is whole now. */
    boolean restorePack(PackState pack) throws IOException {
        EnvelopeFile file = disk.packs().file(pack.id());
        if (!donor.has(pack) || isIntact(file, pack.length())) {
            return false;
        }
        List<EnvelopeFile> copies = Stream.of(
                        file,
                        donor.disk.packs().file(pack.id()),
                        disk.packs().restored(pack.id()),
                        donor.disk.packs().restored(pack.id()))
                .filter(Objects::nonNull)
                .toList();
        byte[] whole = join(copies, pack.length());
        if (whole == null) {
            return false;
        }
        BucketMirror mirror = engine.mirror();
        if (mirror != null && mirror.followsReplica()) {
            mirror.replaceInBucket(file.name(), whole);
        } else {
            replace(file.name(), whole);
        }
        disk.packs().forget(pack.id());
        engine.packs().takeBack(pack);
        return true;
    }

    /** Returns how many files it has replaced or added. It adds no record beyond those that the volume has reached. */
    long restoreJournal() throws IOException {
        record Range(long start, long last) {}
        // This ends the open pair, so that none of those below is written to any more.
        Range range = engine.committer().withFilesClosed(Range::new);
        Set<JournalFile> pairs = new LinkedHashSet<>(disk.journalFiles());
        List<JournalFile> theirs = donor.isRelated() ? donor.disk.journalFiles() : List.of();
        pairs.addAll(theirs);
        long restored = 0;
        for (JournalFile pair : pairs) {
            engine.maintenance().checkNotClosing();
            if (pair.first() >= range.start() && pair.first() <= range.last()) {
                restored += restorePair(pair, theirs.contains(pair), range.last());
            }
        }
        return restored;
    }

    private int restorePair(JournalFile pair, boolean inDonor, long last) throws IOException {
        List<EnvelopeFile> own = pair.copies(disk.envelopes());
        List<EnvelopeFile> copies = new ArrayList<>(own);
        JournalTail tail = JournalTail.find(disk.envelopes(), List.of(pair));
        long length = tail == null ? 0 : tail.length();
        long stored = sizeOf(own.get(1));
        boolean unharmed = length >= stored && isIntact(own.get(0), length) && isIntact(own.get(1), length);
        if (unharmed && engine.loss() == null) {
            return 0;
        }
        JournalTail other = inDonor ? JournalTail.find(donor.disk.envelopes(), List.of(pair)) : null;
        if (other != null) {
            copies.addAll(pair.copies(donor.disk.envelopes()));
            if (other.newest().number() <= last || other.length() <= stored) {
                length = Math.max(length, other.length());
            }
        }
        // A damaged end of the second copy is the only sign that a record is lost, so it is never cut off.
        byte[] whole = length == 0 || length < stored ? null : join(copies, length);
        int restored = 0;
        for (EnvelopeFile copy : own) {
            if (whole != null && !isIntact(copy, length)) {
                replace(copy.name(), whole);
                restored++;
            }
        }
        return restored;
    }

    private static long sizeOf(EnvelopeFile file) throws IOException {
        try {
            return file.storage().size(file.name());
        } catch (NoSuchFileException e) {
            return 0;
        }
    }

    private static boolean isIntact(EnvelopeFile file, long length) throws IOException {
        return sizeOf(file) >= length && IntactCopy.run(List.of(file), length, bytes -> {}) && file.hasIntactHeader();
    }

    private byte @Nullable [] join(List<EnvelopeFile> copies, long length) throws IOException {
        ByteBuffer whole = ByteBuffer.allocate(Math.toIntExact(length));
        boolean complete = IntactCopy.run(copies, length, bytes -> {
            engine.maintenance().checkNotClosing();
            whole.put(bytes);
        });
        return complete ? whole.array() : null;
    }

    private void replace(String name, byte[] bytes) throws IOException {
        // Among the journal's files it is ignored, and never taken for something to upload.
        String temporary = "journal/restored.tmp";
        disk.storage().delete(temporary);
        try (Storage.Appender file = disk.storage().create(temporary)) {
            file.append(bytes);
            file.sync();
        }
        disk.storage().rename(temporary, name);
    }
}
