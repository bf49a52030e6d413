package dev.varve.dedup.object;

import dev.varve.VarveException;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.List;

/**
 * An object that is a list of segments.
 *
 * @param zeroBytes the bytes in segments that are all zeros
 * @param list the number under which the pages before the last are stored, or 0 if there are none
 */
public record PlainObject(
        long number, Fingerprint fingerprint, long zeroBytes, long list, Page lastPage, boolean isProvisional)
        implements StoredObject {
    @Override
    public long length() {
        return lastPage.end();
    }

    @Override
    public ObjectKind kind() {
        return ObjectKind.PLAIN;
    }

    @Override
    public List<Part> parts() {
        return List.of(new Part("", this, 0, 1, 1, 0));
    }

    Encoder encode() {
        Encoder out = new Encoder().raw(fingerprint.toBytes()).varint(list << 1 | (isProvisional ? 1 : 0));
        return lastPage.encode(out.varint(zeroBytes));
    }

    /** Every row starts like this. That of a {@link CompositeObject} has no segments here, and more fields follow. */
    static PlainObject decode(long number, byte[] row, Decoder in) throws VarveException {
        Fingerprint fingerprint = Fingerprint.of(row, in.skip(Fingerprint.SIZE));
        long word = in.varint();
        return new PlainObject(number, fingerprint, in.varint(), word >>> 1, Page.decode(in), (word & 1) != 0);
    }
}
