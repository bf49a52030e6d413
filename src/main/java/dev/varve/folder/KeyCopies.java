package dev.varve.folder;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.journal.JournalFile;
import dev.varve.journal.StoredSlots;
import dev.varve.keys.KeySource;
import dev.varve.keys.Keyring;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Encoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Storage;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Finds an encrypted volume's key slots: in its journal or, should the newest files there be damaged or gone, in a spare file. */
public final class KeyCopies {
    private static final String SPARE = "keys";
    private static final int MAX_BYTES = 1 << 20;

    private KeyCopies() {}

    /** Opens the newest key slots among these journal files. It changes nothing. */
    public static Keyring open(Path folder, Storage storage, UUID id, List<JournalFile> journal, KeySource source)
            throws IOException {
        List<byte[]> copies = new ArrayList<>();
        for (int i = journal.size() - 1; i >= 0 && copies.isEmpty(); i--) {
            copies.addAll(slotsIn(journal.get(i), storage, id));
        }
        byte[] spare = readSpare(folder);
        if (spare != null && copies.stream().noneMatch(copy -> Arrays.equals(copy, spare))) {
            boolean newer = copies.isEmpty() || Keyring.serialOf(id, spare) > Keyring.serialOf(id, copies.get(0));
            copies.add(newer ? 0 : copies.size(), spare);
        }
        String shown = VolumeFolder.shown(folder);
        if (copies.isEmpty()) {
            throw new VarveException(
                    Reason.DAMAGED,
                    shown + "/config says that the volume is encrypted, but its journal has no key slots for that id;"
                            + " `varve reindex` restores the file, or else restore the journal from a copy");
        }
        Keyring keyring = Keyring.open(id, copies, source.secret(KeySource.Purpose.OPEN, shown), shown);
        // A key that opens only an older copy has been removed, and would take newer data for damage.
        for (byte[] copy : copies) {
            keyring.learn(copy);
        }
        return keyring;
    }

    /** Whether a journal has key slots, whatever its config says. */
    public static boolean areIn(Storage storage, UUID id) throws IOException {
        for (JournalFile pair : JournalFile.list(storage)) {
            if (!slotsIn(pair, storage, id).isEmpty()) {
                return true;
            }
        }
        return false;
    }

    /** Brings the spare file up to date with key slots that the journal has. */
    public static void saveSpare(Path folder, byte[] slots) throws IOException {
        if (!Arrays.equals(readSpare(folder), slots)) {
            // A command that was killed may have left it, and may have been root's.
            Files.deleteIfExists(folder.resolve(SPARE + ".new"));
            VolumeFolder.replace(folder.resolve(SPARE), Crc32c.appended(new Encoder().sized(slots)));
        }
    }

    /** The different ones among those of the pair's files that pass their checksums. */
    private static List<byte[]> slotsIn(JournalFile pair, Storage storage, UUID id) throws IOException {
        List<byte[]> found = new ArrayList<>();
        for (EnvelopeFile copy : pair.copies(new Envelopes(storage, id, null))) {
            byte[] slots = StoredSlots.read(copy);
            if (slots != null && (found.isEmpty() || !Arrays.equals(found.get(0), slots))) {
                found.add(slots);
            }
        }
        return found;
    }

    private static byte @Nullable [] readSpare(Path folder) {
        try (InputStream in = new FileInputStream(folder.resolve(SPARE).toFile())) {
            return Crc32c.verified(in.readNBytes(MAX_BYTES), SPARE).sized();
        } catch (IOException e) {
            return null;
        }
    }
}
