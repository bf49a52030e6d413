package dev.varve.commit;

import dev.varve.folder.Disk;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether one state of a volume has come from another, also after checkpoints have replaced the records between
 * them. The first commit after each opening stores a random id for the records from there on, and checkpoints keep these
 * rows. Two copies of a volume that were both written to have different ids from where they parted.
 */
public final class History {
    private static final long UNKNOWN = -1;

    private History() {}

    /**
     * Names the state of a volume after one journal record.
     *
     * @param session the id of the opening that wrote the record; 0 if there is none, as with release 1.0
     * @param checksum of the record's rows, or -1 if the journal no longer has it. It tells apart the records that
     *     release 1.0 wrote.
     */
    public record Stamp(long record, long session, long checksum) {
        public boolean agreesWith(Stamp other) {
            return record == other.record
                    && session == other.session
                    && (checksum == other.checksum || checksum == UNKNOWN || other.checksum == UNKNOWN);
        }
    }

    /** The stamp of a record that the rows have reached. */
    public static Stamp at(long record, Projection rows, Disk disk) throws IOException {
        Row row = sessionOf(record, rows);
        long session = row == null ? 0 : new Decoder(row.value()).fixed(Long.BYTES);
        List<JournalFile> files = new ArrayList<>(disk.journalFiles());
        files.removeIf(pair -> pair.first() > record);
        JournalRecord found = new JournalReader(disk.envelopes(), files, record - 1).next();
        // A stamp is shown to the other copy, and an encrypted volume has had sessions from its start.
        if (found == null || found.number() != record || disk.envelopes().encryption() != null) {
            return new Stamp(record, session, UNKNOWN);
        }
        byte[] content = found.content(disk.compressor());
        return new Stamp(record, session, Integer.toUnsignedLong(Crc32c.of(content, 0, content.length)));
    }

    /** The first record of the session that wrote a record, or 0 if there is none. */
    public static long sessionStart(long record, Projection rows) throws IOException {
        Row row = sessionOf(record, rows);
        return row == null ? 0 : ~row.second();
    }

    private static @Nullable Row sessionOf(long record, Projection rows) throws IOException {
        Row row = rows.rowsAfter(key(record + 1)).next();
        return row != null && Arrays.mismatch(row.key(), Setting.SESSION.key()) == Table.PREFIX ? row : null;
    }

    /**
     * Gives all records a new id, so that the volume continues none of its earlier states. A volume that has given up
     * lost records must not update a replica, which may have what they said.
     */
    static void disown(Index index) throws IOException {
        Change forgotten = new Change();
        index.forEach(Setting.SESSION.key(), row -> forgotten.delete(row.key()));
        index.apply(forgotten);
        index.apply(begin(1));
    }

    /** The change that begins a session with this record. */
    static Change begin(long first) {
        long id = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);
        return new Change().put(key(first), new Encoder().fixed(id, Long.BYTES).toBytes());
    }

    /** The newest session sorts first, so that one step forward from a record's key finds the record's own. */
    private static byte[] key(long first) {
        return new Encoder()
                .raw(Setting.SESSION.key())
                .fixed(~first, Long.BYTES)
                .toBytes();
    }
}
