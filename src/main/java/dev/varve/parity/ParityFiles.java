package dev.varve.parity;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.dedup.segments.PackState;
import dev.varve.pack.Packs;
import dev.varve.pack.Redundancy;
import dev.varve.storage.Cursor;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeVerifier;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import dev.varve.storage.Work;
import dev.varve.vector.Rows;
import java.io.IOException;
import java.lang.ref.SoftReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A volume's {@code parity} folder. It needs neither the journal nor the index, so it also serves while those are being
 * recovered. Thread-safe; one pack is worked on at a time, which bounds the memory.
 */
public final class ParityFiles implements Redundancy {
    public static final String FOLDER = "parity";

    private static final String SUFFIX = ".parity";

    /** Where a file is written before it takes its name. */
    private static final String TEMPORARY = FOLDER + "/new.tmp";

    private static final int COPY_BYTES = 256 << 10;

    final Agenda agenda = new Agenda();

    private final Envelopes envelopes;
    private final Storage storage;
    private volatile boolean enabled;

    /** The frames of a damaged pack are mostly read in a row, and all need the same patch. */
    @GuardedBy("this")
    private SoftReference<Patch> lastPatch = new SoftReference<>(null);

    @GuardedBy("this")
    private long lastPatched = -1;

    /** Until it is {@code enabled}, by the volume's feature, it touches no file. */
    public ParityFiles(Envelopes envelopes, boolean enabled) {
        this.envelopes = envelopes;
        this.storage = envelopes.storage();
        this.enabled = enabled;
    }

    public static String name(long pack) {
        return FOLDER + "/" + Packs.stem(pack) + SUFFIX;
    }

    /** The pack that a parity file belongs to, or -1 if the name is not one's. */
    public static long packOf(String name) {
        return name.startsWith(FOLDER + "/") && name.endsWith(SUFFIX)
                ? Packs.id("packs" + name.substring(FOLDER.length(), name.length() - SUFFIX.length()) + ".pack")
                : -1;
    }

    /** A pack's parity file, which need not exist. */
    public EnvelopeFile file(long pack) {
        return envelopes.file(name(pack), Framing.PARITY, (int) (pack >>> 32), pack & 0xffff_ffffL);
    }

    @Override
    public @Nullable EnvelopeFile restored(long pack) throws IOException {
        ParityFile parity = enabled ? open(pack) : null;
        if (parity == null) {
            return null;
        }
        return new RestoredPack(packFile(pack), parity, cell -> {
                    Patch patch = patch(pack, parity, cell);
                    if (patch.isBad(cell) && agenda.noteDamaged(pack)) {
                        String outcome = patch.isComplete()
                                ? "; its parity gave the right bytes"
                                : " beyond its parity, or missing; `varve check` names the files concerned";
                        LoggerFactory.getLogger(ParityFiles.class).warn("{} is damaged{}", Packs.name(pack), outcome);
                    }
                    return patch;
                })
                .file();
    }

    @Override
    public void closed(long pack) {
        if (enabled) {
            agenda.add(pack, true);
        }
    }

    @Override
    public void forget(long pack) {
        if (enabled) {
            storage.forget(name(pack));
            dropPatch(pack);
        }
    }

    @Override
    public void delete(long pack) throws IOException {
        if (enabled) {
            // A file that is being written for the pack either has its name by now, or will not get it.
            synchronized (this) {
                storage.delete(name(pack));
                dropPatch(pack);
            }
        }
    }

    boolean isEnabled() {
        return enabled;
    }

    void enable() {
        enabled = true;
    }

    Storage storage() {
        return storage;
    }

    /**
     * Writes a pack's parity, durably, and returns its size. Returns -1 and writes none if the pack fails its own
     * checksums, since parity would then vouch for the damage, or if it is no longer {@code listed}.
     */
    synchronized long write(PackState pack, int percent, Work<Boolean> listed) throws IOException {
        Layout layout = Layout.of(pack.length(), percent);
        Rows sums = Rows.allocate(layout.parityRows(), layout.rowBytes());
        PackScan scan = PackScan.run(packFile(pack.id()), layout, null, sums);
        EnvelopeFile file = file(pack.id());
        dropPatch(pack.id());
        return scan.isWhole()
                ? install(file.name(), out -> ParityFile.write(out, file, layout, scan, sums), listed)
                : -1;
    }

    /** Reads all of a pack and of its parity, and changes nothing. */
    synchronized Condition examine(PackState pack) throws IOException {
        ParityFile parity = open(pack.id());
        if (parity == null || parity.layout().length() != pack.length()) {
            // Parity of another length is left from before a crash, which cut the pack back.
            boolean damaged = parity == null && ParityFile.size(file(pack.id())) >= 0;
            return new Condition(
                    Condition.Pack.UNKNOWN, 0, damaged ? Condition.File.DAMAGED : Condition.File.MISSING, 0);
        }
        EnvelopeFile stored = packFile(pack.id());
        PackScan scan = PackScan.run(stored, parity.layout(), parity, null);
        boolean foreign = scan.isWhole() && !scan.bad().isEmpty();
        Condition.Pack state;
        if (scan.isWhole()) {
            // Bytes after its table hide the table.
            boolean overlong = !foreign && pack.isClosed() && ParityFile.size(stored) > pack.length();
            state = overlong ? Condition.Pack.RESTORABLE : Condition.Pack.INTACT;
        } else {
            boolean restorable =
                    !scan.bad().isEmpty() && Patch.of(stored, parity).isComplete();
            state = restorable ? Condition.Pack.RESTORABLE : Condition.Pack.BEYOND_PARITY;
        }
        return new Condition(
                state,
                scan.bad().cardinality(),
                !foreign && parity.isIntact() ? Condition.File.INTACT : Condition.File.DAMAGED,
                parity.layout().percent());
    }

    /**
     * Replaces a pack by what it was written as, and says whether it did. It does so only if the result passes all of the
     * pack's own checksums, and if the pack is still {@code listed}.
     */
    synchronized boolean mend(PackState pack, Work<Boolean> listed) throws IOException {
        ParityFile parity = open(pack.id());
        if (parity == null || parity.layout().length() != pack.length()) {
            return false;
        }
        EnvelopeFile source =
                new RestoredPack(packFile(pack.id()), parity, cell -> patch(pack.id(), parity, cell)).file();
        EnvelopeVerifier verifier = new EnvelopeVerifier(source.framing());
        Cursor.Visitor<Storage.Appender> copy = out -> {
            for (long at = 0; at < pack.length(); at += COPY_BYTES) {
                byte[] bytes = source.readRaw(at, (int) Math.min(COPY_BYTES, pack.length() - at));
                verifier.update(bytes, 0, bytes.length);
                out.append(bytes);
            }
        };
        boolean mended = install(source.name(), copy, () -> verifier.isWhole() && listed.run()) >= 0;
        if (mended) {
            dropPatch(pack.id());
        }
        return mended;
    }

    /** Examines a pack at the length that its parity gives, and mends it if asked to. It needs no journal, and so no key. */
    public Condition examineAlone(long pack, boolean mend) throws IOException {
        ParityFile parity = open(pack);
        PackState state =
                new PackState(pack, parity == null ? 0 : parity.layout().length(), false);
        Condition found = examine(state);
        if (mend && found.pack() == Condition.Pack.RESTORABLE) {
            mend(state, () -> true);
        }
        return found;
    }

    /** Deletes what a crash left half written. */
    synchronized void deleteTemporary() throws IOException {
        storage.delete(TEMPORARY);
    }

    private @Nullable ParityFile open(long pack) throws IOException {
        EnvelopeFile file = file(pack);
        ParityFile parity = ParityFile.open(file);
        return parity == null && file.recover() ? ParityFile.open(file) : parity;
    }

    private synchronized Patch patch(long pack, ParityFile parity, int cell) throws IOException {
        Patch patch = lastPatched == pack ? lastPatch.get() : null;
        if (patch == null || !patch.isBad(cell)) {
            lastPatch.clear();
            storage.forget(name(pack));
            patch = Patch.of(packFile(pack), parity);
            lastPatch = new SoftReference<>(patch);
            lastPatched = pack;
        }
        return patch;
    }

    private synchronized void dropPatch(long pack) {
        agenda.forget(pack);
        if (lastPatched == pack) {
            lastPatch.clear();
        }
    }

    /** Puts a new file in the place of any of that name, unless it is no longer {@code wanted}. Returns its size, or -1. */
    @GuardedBy("this")
    private long install(String name, Cursor.Visitor<Storage.Appender> content, Work<Boolean> wanted)
            throws IOException {
        deleteTemporary();
        try (Storage.Appender out = storage.create(TEMPORARY)) {
            content.visit(out);
            out.sync();
            if (!wanted.run()) {
                return -1;
            }
            storage.rename(TEMPORARY, name);
            return out.length();
        } finally {
            deleteTemporary();
        }
    }

    private EnvelopeFile packFile(long pack) {
        return Packs.file(envelopes, pack);
    }
}
