package dev.varve.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.History;
import dev.varve.folder.Feature;
import dev.varve.folder.SettingsFile;
import dev.varve.folder.VolumeConfig;
import dev.varve.journal.JournalFile;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Envelopes;
import java.time.Instant;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * Which state of its volume a replica holds. It is a head with further keys, and the same text in a folder and in a
 * bucket. Reading it takes nothing but the text.
 *
 * @param features those of the volume, and {@link Feature#REPLICA} until the replica is promoted
 * @param stamp what ties the state to one history of the volume
 * @param lastPack no pack of this state has a greater id, and every pack of a later state that this one lacks has
 * @param lastSegment the same for the segments' numbers
 * @param damaged the packs in which the volume had known damage
 * @param time when the volume was last known to be in this state
 */
public record ReplicaState(
        Set<Feature> features,
        Head head,
        History.Stamp stamp,
        long lastPack,
        long lastSegment,
        Set<Long> damaged,
        Instant time) {
    /**
     * A replica's head has an epoch this far beyond that of its files. So whoever takes its bucket over uses names that
     * no run of replication does, even one that was cut short after the volume had changed its writer.
     */
    private static final int EPOCH_GAP = 1024;

    /** It keeps the text short, however much of a volume is damaged. */
    private static final int MAX_DAMAGED = 10_000;

    private static final String DAMAGED = "damaged";
    private static final String CHECKSUM = "checksum = ";

    /** The state that consists of these journal files. */
    public static ReplicaState of(
            VolumeConfig config,
            Envelopes volume,
            List<JournalFile> journal,
            History.Stamp stamp,
            long lastPack,
            long lastSegment,
            Iterable<Long> damaged,
            Instant time) {
        int epoch = journal.get(journal.size() - 1).epoch() + EPOCH_GAP;
        return new ReplicaState(
                config.withFeatures(Set.of(Feature.REPLICA)).features(),
                Head.of(volume, epoch, stamp.record(), journal),
                stamp,
                lastPack,
                lastSegment,
                StreamSupport.stream(damaged.spliterator(), false)
                        .limit(MAX_DAMAGED)
                        .collect(Collectors.toSet()),
                time);
    }

    /** Null for text that is damaged, or that is no replica's state. */
    public static @Nullable ReplicaState decode(byte[] bytes, String origin) throws VarveException {
        int end = bytes.length - checksumLine(bytes, 0).length();
        if (end < 0 || !new String(bytes, end, bytes.length - end, UTF_8).equals(checksumLine(bytes, end))) {
            return null;
        }
        SettingsFile file = new SettingsFile(bytes, origin);
        Set<Feature> features = file.takeFormat();
        Head head = Head.parse(file);
        return new ReplicaState(
                features,
                head,
                new History.Stamp(head.record(), take(file, "session"), take(file, "record-checksum")),
                take(file, "last-pack"),
                take(file, "last-segment"),
                file.has(DAMAGED) ? file.take(DAMAGED, ReplicaState::numbers) : Set.of(),
                Instant.ofEpochMilli(take(file, "time")));
    }

    public ReplicaState withTime(Instant other) {
        return new ReplicaState(features, head, stamp, lastPack, lastSegment, damaged, other);
    }

    public byte[] encode() {
        String text = Heads.text(head, features) + "session = " + stamp.session() + "\nrecord-checksum = "
                + stamp.checksum() + "\nlast-pack = " + lastPack + "\nlast-segment = " + lastSegment + "\ntime = "
                + time.toEpochMilli() + "\n";
        if (!damaged.isEmpty()) {
            text += damaged.stream()
                    .sorted()
                    .map(String::valueOf)
                    .collect(Collectors.joining(" ", DAMAGED + " = ", "\n"));
        }
        byte[] bytes = text.getBytes(UTF_8);
        return (text + checksumLine(bytes, bytes.length)).getBytes(UTF_8);
    }

    private static String checksumLine(byte[] bytes, int length) {
        return CHECKSUM + HexFormat.of().toHexDigits(Crc32c.of(bytes, 0, length)) + "\n";
    }

    private static long take(SettingsFile file, String key) throws VarveException {
        return file.take(key, ReplicaState::number);
    }

    private static Set<Long> numbers(String text) throws VarveException {
        Set<Long> numbers = new HashSet<>();
        for (String word : text.split(" ", -1)) {
            numbers.add(number(word));
        }
        return numbers;
    }

    private static long number(String text) throws VarveException {
        try {
            return Long.parseLong(text);
        } catch (NumberFormatException e) {
            throw new VarveException(Reason.INVALID, "not a number", e);
        }
    }
}
