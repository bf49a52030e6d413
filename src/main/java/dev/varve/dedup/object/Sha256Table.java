package dev.varve.dedup.object;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.storage.Cursor;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The plain SHA-256 of the objects for which it is known. Thread-safe.
 *
 * <p>The rows are settings, which release 1.0 keeps without reading them. That release also leaves them behind when it
 * collects their objects, so a row states the fingerprint that it was made for, and counts only for that.
 */
public final class Sha256Table {
    private static final Fingerprint OF_NOTHING =
            Fingerprint.of(HexFormat.of().parseHex("e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"));

    private final Index index;

    public Sha256Table(Index index) {
        this.index = index;
    }

    /** The SHA-256 of the object that has this number and this fingerprint, or null if it is not known. */
    public @Nullable Fingerprint find(long object, Fingerprint fingerprint) throws IOException {
        if (fingerprint.equals(StoredObject.EMPTY.fingerprint())) {
            return OF_NOTHING;
        }
        byte[] row = index.get(key(object));
        return row != null
                        && row.length == 2 * Fingerprint.SIZE
                        && Fingerprint.of(row).equals(fingerprint)
                ? Fingerprint.of(row, Fingerprint.SIZE)
                : null;
    }

    /** Keeps a value that was computed from this very object's bytes. */
    public void put(StoredObject object, Fingerprint sha256) throws IOException {
        if (!sha256.equals(find(object.number(), object.fingerprint()))) {
            byte[] row = new Encoder(2 * Fingerprint.SIZE)
                    .raw(object.fingerprint().toBytes())
                    .raw(sha256.toBytes())
                    .toBytes();
            index.apply(new Change().put(key(object.number()), row));
        }
    }

    /** The rows, each with the number of its object as its second. */
    public Cursor<Row> rows() {
        return index.rows(Setting.SHA256.key());
    }

    private static byte[] key(long object) {
        return new Encoder().raw(Setting.SHA256.key()).fixed(object, Long.BYTES).toBytes();
    }
}
