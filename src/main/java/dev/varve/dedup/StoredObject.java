package dev.varve.dedup;

import dev.varve.VarveException;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.List;

/** The immutable content of a file: its fingerprint and its list of segments. */
public final class StoredObject {
    /** The content of every empty file. It has number 0 and no row. */
    public static final StoredObject EMPTY =
            new StoredObject(0, new ObjectHasher().fingerprint(), 0, 0, new Page(List.of()), false);

    private final long number;
    private final Fingerprint fingerprint;
    private final long zeroBytes;
    private final long list;
    private final Page lastPage;
    private final boolean provisional;

    StoredObject(long number, Fingerprint fingerprint, long zeroBytes, long list, Page lastPage, boolean provisional) {
        this.number = number;
        this.fingerprint = fingerprint;
        this.zeroBytes = zeroBytes;
        this.list = list;
        this.lastPage = lastPage;
        this.provisional = provisional;
    }

    public long number() {
        return number;
    }

    public Fingerprint fingerprint() {
        return fingerprint;
    }

    public long length() {
        return lastPage.end();
    }

    /** The bytes in segments that are all zeros. */
    public long zeroBytes() {
        return zeroBytes;
    }

    /** The number under which the pages before the last are stored, or 0 if there are none. */
    public long list() {
        return list;
    }

    /** Whether this is a draft's content as of an fsync. No other file ever shares such an object. */
    public boolean isProvisional() {
        return provisional;
    }

    Page lastPage() {
        return lastPage;
    }

    byte[] encode() {
        Encoder out = new Encoder().raw(fingerprint.toBytes()).varint(list << 1 | (provisional ? 1 : 0));
        return lastPage.encode(out.varint(zeroBytes)).toBytes();
    }

    public static StoredObject decode(long number, byte[] value) throws VarveException {
        Decoder in = new Decoder(value);
        Fingerprint fingerprint = Fingerprint.of(value, in.skip(Fingerprint.SIZE));
        long word = in.varint();
        return new StoredObject(number, fingerprint, in.varint(), word >>> 1, Page.decode(in), (word & 1) != 0);
    }
}
