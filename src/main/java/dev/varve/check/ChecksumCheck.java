package dev.varve.check;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.folder.VolumeLock;
import dev.varve.journal.JournalFile;
import dev.varve.mirror.BucketMirror;
import dev.varve.pack.Packs;
import dev.varve.parity.Condition;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Checks a volume's files against their checksums and their parity, and understands nothing that is in them. So it needs
 * no key. It finds what a failing disk does, but not a file that is missing, or one that was forged with care.
 */
public final class ChecksumCheck {
    private final Envelopes envelopes;
    private final Findings findings;

    /** In a replica, every file was whole when it arrived. */
    private final boolean whole;

    private long bytes;
    private long unfinished;
    private long mended;

    private ChecksumCheck(Envelopes envelopes, Findings findings, boolean whole) {
        this.envelopes = envelopes;
        this.findings = findings;
        this.whole = whole;
    }

    /** The volume must not be in use. With {@code repair}, it mends packs from their parity. */
    public static CheckReport run(Path folder, boolean repair, Checker.Listener listener) throws IOException {
        VolumeConfig config = VolumeFolder.read(folder);
        if (repair && BucketMirror.isSetUp(folder)) {
            throw new VarveException(
                    Reason.INVALID, "only a full `varve check --repair` mends a volume that is in a bucket");
        }
        Storage local = new LocalStorage(folder);
        try (VolumeLock lock = new VolumeLock(folder);
                BucketMirror mirror = BucketMirror.isSetUp(folder) ? BucketMirror.open(lock.folder(), local) : null) {
            Envelopes envelopes = new Envelopes(mirror == null ? local : mirror.storage(), config.id(), null);
            return new ChecksumCheck(envelopes, new Findings(listener), config.has(Feature.REPLICA))
                    .run(repair, listener);
        }
    }

    private CheckReport run(boolean repair, Checker.Listener listener) throws IOException {
        for (JournalFile pair : JournalFile.list(envelopes.storage())) {
            for (EnvelopeFile copy : pair.copies(envelopes)) {
                scan(copy, Finding.Kind.JOURNAL);
            }
        }
        List<Long> packs = envelopes.storage().list("packs").stream()
                .map(Packs::id)
                .filter(id -> id >= 0)
                .toList();
        ParityFiles parity = new ParityFiles(envelopes, true);
        for (int i = 0; i < packs.size(); i++) {
            check(packs.get(i), parity, repair);
            listener.progress(i + 1L, packs.size());
        }
        List<String> advice = new ArrayList<>();
        if (unfinished > 0) {
            advice.add(unfinished
                    + " of the files end early, as they may after a crash; only a full check can tell if that matters");
        }
        if (mended > 0) {
            advice.add("mended " + mended + " of the packs from their parity");
        }
        if (findings.total() > mended) {
            advice.add("run a full `varve check --repair`, which also names the files that are affected");
        }
        return new CheckReport(0, 0, bytes, packs.size(), 0, findings.total(), 0, advice);
    }

    private void check(long pack, ParityFiles parity, boolean repair) throws IOException {
        EnvelopeFile file = Packs.file(envelopes, pack);
        file.storage().forget(file.name());
        Condition condition = parity.examineAlone(pack, repair);
        if (condition.file() == Condition.File.DAMAGED) {
            findings.add(Finding.Kind.PARITY, ParityFiles.name(pack) + " is damaged");
        }
        if (condition.pack() == Condition.Pack.RESTORABLE) {
            findings.add(Finding.Kind.PACK, file.name() + " is damaged, and its parity can restore it");
            mended += repair && parity.examineAlone(pack, false).pack() == Condition.Pack.INTACT ? 1 : 0;
        } else if (condition.pack() == Condition.Pack.BEYOND_PARITY) {
            findings.add(Finding.Kind.PACK, file.name() + " is damaged beyond its parity");
        }
        if (condition.pack() == Condition.Pack.UNKNOWN) {
            scan(file, Finding.Kind.PACK);
        } else {
            bytes += Math.max(0, file.storage().size(file.name()));
        }
    }

    private void scan(EnvelopeFile file, Finding.Kind kind) throws IOException {
        long size;
        try {
            size = file.storage().size(file.name());
        } catch (NoSuchFileException e) {
            endsEarly(kind, file.name() + " is missing");
            return;
        }
        bytes += size;
        boolean intact = size < Framing.HEADER_SIZE || file.hasIntactHeader();
        long end = Framing.HEADER_SIZE;
        EnvelopeScanner scanner = file.scan();
        for (EnvelopeScanner.Envelope next = scanner.next(); next != null; next = scanner.next()) {
            intact &= next.offset() == end;
            end += next.length();
        }
        if (intact && end != size && isCutOff(file, end, size)) {
            endsEarly(kind, file.name() + " is truncated");
        } else if (!intact || end != size) {
            findings.add(kind, file.name() + " fails its checksums");
        }
    }

    /** Whether what follows the last intact envelope is the start of another. */
    private static boolean isCutOff(EnvelopeFile file, long end, long size) throws IOException {
        if (size - end < Framing.HEAD_SIZE) {
            return true;
        }
        byte[] head = Failures.unlessDamaged(() -> file.readRaw(end, Framing.HEAD_SIZE));
        return head != null && file.framing().payloadLength(head, 0, end) > size - end - Framing.HEAD_SIZE;
    }

    private void endsEarly(Finding.Kind kind, String message) throws IOException {
        if (whole) {
            findings.add(kind, message);
        } else {
            unfinished++;
        }
    }
}
