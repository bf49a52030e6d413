package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Mends;
import dev.varve.folder.Disk;
import dev.varve.folder.Feature;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalTail;
import dev.varve.mirror.ReplicaState;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.EnvelopeFile;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What an update has to send and to delete. It refuses a target that the snapshot must not replace. */
final class Plan {
    /** How much of a file has to be intact. */
    enum Demand {
        WHOLE,
        /** A pack whose damage a repair has withdrawn. It is sent as it is, and never in place of another copy. */
        AS_IT_IS,
        /** Parity, which is left out if it is damaged. */
        OPTIONAL
    }

    /** A file, or a pair of journal files, which gets the names of all its copies. */
    record Item(List<EnvelopeFile> copies, long length, Demand demand) {
        List<String> names() {
            return copies.stream().map(EnvelopeFile::name).toList();
        }
    }

    final List<Item> items = new ArrayList<>();

    /** What unfinished updates have sent in vain. */
    final List<String> leftOver = new ArrayList<>();

    /** What only the replica's earlier states need. */
    final List<String> obsolete = new ArrayList<>();

    private final Disk disk;
    private final Snapshot snapshot;
    private final @Nullable ReplicaState before;
    private final Map<String, Long> held = new HashMap<>();

    Plan(Disk disk, Snapshot snapshot, Target.Contents there, String target) throws IOException {
        this.disk = disk;
        this.snapshot = snapshot;
        this.before = there.state();
        refuseUnlessEarlier(there, target);
        ReplicaState pending = there.pending();
        // Copies of a volume give the same names to different files.
        boolean resumable = pending != null && snapshot.continues(pending);
        there.files().forEach((name, size) -> {
            boolean unfinished = FileNames.isAfter(name, before);
            if (isNeeded(name) && (resumable || !unfinished)) {
                held.put(name, size);
            } else if (FileNames.packOf(name) < Mends.BASE) {
                (unfinished ? leftOver : obsolete).add(name);
            }
        });
        addPacks(pending);
        if (snapshot.config.has(Feature.PARITY)) {
            addParity();
        }
        addJournal();
    }

    long bytes() {
        return items.stream().mapToLong(Item::length).sum();
    }

    /** Whether the replica has lost files of the state that it holds. */
    boolean restores() {
        return items.stream()
                .anyMatch(item -> item.demand() != Demand.OPTIONAL
                        && !FileNames.isAfter(item.names().get(0), before));
    }

    private void refuseUnlessEarlier(Target.Contents there, String target) throws IOException {
        String elsewhere = "replicate to a new or empty target";
        UUID id = there.id();
        String why = null;
        if (id != null && !id.equals(disk.id())) {
            why = "holds another volume; " + elsewhere;
        } else if (there.kind() == Target.Kind.VOLUME) {
            why = "is a writable volume and no replica, so it may have diverged from this one; " + elsewhere
                    + ", and remove that copy once nothing in it is needed";
        } else if (before == null
                && there.kind() == Target.Kind.REPLICA
                && (there.pending() == null || there.head() != null)) {
            why = "has lost the note of its state, or its promotion was cut short; run `varve promote` on it, or "
                    + elsewhere;
        } else if (before != null && !snapshot.continues(before)) {
            why = (before.stamp().record() > snapshot.lastRecord()
                            ? "is ahead of this volume, which may have been restored from an older copy"
                            : "has diverged from this volume: it holds changes that were made in another copy, or that"
                                    + " this one has lost")
                    + "; to keep what it holds, run `varve promote` on it and use that; to keep this volume, "
                    + elsewhere;
        }
        if (why != null) {
            throw new VarveException(Reason.REFUSED, target + " " + why);
        }
    }

    /** A pair that the volume has lost is still needed. */
    private boolean isNeeded(String name) {
        JournalFile pair = JournalFile.named(name);
        return pair == null
                ? snapshot.packs.containsKey(FileNames.packOf(name))
                : pair.first() >= snapshot.start && pair.first() <= snapshot.lastRecord();
    }

    /** A pack that was damaged and is whole again may have been sent as it was, so it is sent once more. */
    private void addPacks(@Nullable ReplicaState pending) throws IOException {
        for (Map.Entry<Long, Long> pack : snapshot.packs.entrySet()) {
            EnvelopeFile file = disk.packs().file(pack.getKey());
            Long size = held.get(file.name());
            if (!snapshot.withdrawn.contains(pack.getKey())) {
                boolean wasDamaged = (before != null && before.damaged().contains(pack.getKey()))
                        || (pending != null && pending.damaged().contains(pack.getKey()));
                if (wasDamaged || !pack.getValue().equals(size)) {
                    items.add(new Item(List.of(file), pack.getValue(), Demand.WHOLE));
                }
            } else if (size == null) {
                long length = Math.min(pack.getValue(), disk.packs().size(pack.getKey()));
                if (length >= 0) {
                    items.add(new Item(List.of(file), length, Demand.AS_IT_IS));
                }
            }
        }
    }

    /** A pack's parity only ever grows, so a shorter file is a damaged one, and replaces nothing. */
    private void addParity() throws IOException {
        ParityFiles files = new ParityFiles(disk.envelopes(), true);
        for (String name : disk.storage().list(ParityFiles.FOLDER)) {
            long pack = ParityFiles.packOf(name);
            try {
                long size = snapshot.packs.containsKey(pack) ? disk.storage().size(name) : 0;
                if (size > held.getOrDefault(name, 0L)) {
                    items.add(new Item(List.of(files.file(pack)), size, Demand.OPTIONAL));
                }
            } catch (NoSuchFileException ignored) {
                // Nothing depends on parity.
            }
        }
    }

    /** Only the pairs that the replica's state lacks are read, so they must carry on from it without a gap. */
    private void addJournal() throws IOException {
        long reached =
                Math.max(snapshot.start - 1, before == null ? 0 : before.stamp().record());
        for (int i = 0; i < snapshot.journal.size(); i++) {
            JournalFile pair = snapshot.journal.get(i);
            Long size = held.get(pair.names().get(0));
            boolean whole = size != null && size.equals(held.get(pair.names().get(1)));
            if (whole && before != null && before.head().counts(pair)) {
                continue;
            }
            JournalTail tail = JournalTail.find(disk.envelopes(), List.of(pair));
            long end = tail == null ? pair.first() - 1 : tail.newest().number();
            long next = i + 1 < snapshot.journal.size()
                    ? snapshot.journal.get(i + 1).first()
                    : snapshot.lastRecord() + 1;
            if (pair.first() > reached + 1 || end < next - 1 || end > snapshot.lastRecord()) {
                throw Snapshot.damaged("records are missing in or beside " + pair.stem());
            }
            reached = Math.max(reached, end);
            // A pair without a record is what a crash left of a first write.
            if (tail != null && !whole) {
                items.add(new Item(pair.copies(disk.envelopes()), tail.length(), Demand.WHOLE));
            }
        }
        if (reached != snapshot.lastRecord()) {
            throw Snapshot.damaged("the journal's last files are missing");
        }
    }
}
