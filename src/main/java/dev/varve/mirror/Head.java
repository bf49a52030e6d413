package dev.varve.mirror;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.SettingsFile;
import dev.varve.folder.VolumeConfig;
import dev.varve.journal.JournalFile;
import java.util.ArrayList;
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
 */
public record Head(UUID id, int epoch, long record, JournalFile oldest, List<JournalFile> ends, boolean released) {
    private static final JournalFile START = new JournalFile(0, 0, 0);

    static Head none(UUID id) {
        return new Head(id, 0, 0, START, List.of(START), false);
    }

    static Head of(UUID id, int epoch, long record, List<JournalFile> files, boolean released) {
        Map<Integer, JournalFile> ends = new TreeMap<>();
        files.forEach(file -> ends.put(file.epoch(), file));
        return new Head(id, epoch, record, files.get(0), List.copyOf(ends.values()), released);
    }

    public static Head parse(SettingsFile file) throws VarveException {
        return new Head(
                file.take("id", VolumeConfig::parseId),
                file.take("epoch", Head::parseNumber).intValue(),
                file.take("record", Head::parseNumber),
                file.take("oldest", Head::parsePair),
                file.take("ends", Head::parsePairs),
                file.take("released", text -> SettingsFile.choice(text, "yes", "no")));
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
                "ends = " + ends.stream().map(JournalFile::stem).collect(Collectors.joining(" ")),
                "released = " + (released ? "yes" : "no"),
                "");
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
