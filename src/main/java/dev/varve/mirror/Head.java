package dev.varve.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.DataKeys;
import dev.varve.folder.SettingsFile;
import dev.varve.folder.VolumeConfig;
import dev.varve.journal.JournalFile;
import dev.varve.storage.Envelopes;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * One state of the volume: which of the bucket's journal files count. Every pack that they need is in the bucket.
 *
 * @param epoch that of the writer that published it
 * @param record the last record; 0 if nothing has been published
 * @param oldest the first pair that counts
 * @param ends the last pair that counts of each epoch, so that what a superseded writer adds does not
 * @param released whether the writer has given up its role
 * @param signature in an encrypted volume, what vouches for the state; otherwise empty
 */
public record Head(
        UUID id,
        int epoch,
        long record,
        JournalFile oldest,
        List<JournalFile> ends,
        boolean released,
        String signature) {
    private static final JournalFile START = new JournalFile(0, 0, 0);

    static Head none(UUID id) {
        return new Head(id, 0, 0, START, List.of(START), false, "");
    }

    static Head of(Envelopes volume, int epoch, long record, List<JournalFile> files) {
        Map<Integer, JournalFile> ends = new TreeMap<>();
        files.forEach(file -> ends.put(file.epoch(), file));
        Head unsigned = new Head(volume.volume(), epoch, record, files.get(0), List.copyOf(ends.values()), false, "");
        return new Head(
                unsigned.id, epoch, record, unsigned.oldest, unsigned.ends, false, unsigned.signatureIn(volume));
    }

    /** The same state, as a writer of this epoch leaves it when it gives up its role. That takes no key. */
    public Head releasedBy(int writer) {
        return new Head(id, writer, record, oldest, ends, true, signature);
    }

    /** Refuses the head of an encrypted volume unless a holder of its key has made it. {@code origin} names it. */
    void authenticate(Envelopes volume, String origin) throws VarveException {
        if (!MessageDigest.isEqual(
                signature.getBytes(UTF_8), signatureIn(volume).getBytes(UTF_8))) {
            throw new VarveException(
                    Reason.DAMAGED, origin + " is not authentic: someone without the key has changed it");
        }
    }

    private String signatureIn(Envelopes volume) {
        DataKeys keys = volume.keys();
        String state = String.join(" ", "head", id.toString(), Long.toString(record), oldest.stem(), stems());
        return keys == null ? "" : HexFormat.of().formatHex(keys.sign(state.getBytes(UTF_8)));
    }

    private String stems() {
        return ends.stream().map(JournalFile::stem).collect(Collectors.joining(" "));
    }

    public static Head parse(SettingsFile file) throws VarveException {
        return new Head(
                file.take("id", VolumeConfig::parseId),
                file.take("epoch", Head::parseNumber).intValue(),
                file.take("record", Head::parseNumber),
                file.take("oldest", Head::parsePair),
                file.take("ends", Head::parsePairs),
                file.take("released", text -> SettingsFile.choice(text, "yes", "no")),
                file.has("signature") ? file.take("signature", text -> text) : "");
    }

    static long parseNumber(String text) throws VarveException {
        if (!text.matches("[0-9]{1,18}")) {
            throw new VarveException(Reason.INVALID, "not a number");
        }
        return Long.parseLong(text);
    }

    public JournalFile newest() {
        return ends.get(ends.size() - 1);
    }

    public boolean counts(JournalFile file) {
        return !oldest.isAfter(file)
                && ends.stream().anyMatch(end -> end.epoch() == file.epoch() && !file.isAfter(end));
    }

    public String encode() {
        return String.join(
                "\n",
                "id = " + id,
                "epoch = " + epoch,
                "record = " + record,
                "oldest = " + oldest.stem(),
                "ends = " + stems(),
                "released = " + (released ? "yes" : "no"),
                signature.isEmpty() ? "" : "signature = " + signature + "\n");
    }

    private static List<JournalFile> parsePairs(String text) throws VarveException {
        List<JournalFile> pairs = new ArrayList<>();
        for (String stem : text.split(" ", -1)) {
            pairs.add(parsePair(stem));
        }
        return pairs;
    }

    private static JournalFile parsePair(String stem) throws VarveException {
        JournalFile pair = JournalFile.named(stem + ".a");
        if (pair == null) {
            throw new VarveException(Reason.INVALID, "not a journal file");
        }
        return pair;
    }
}
