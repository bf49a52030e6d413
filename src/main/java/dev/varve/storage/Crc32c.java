package dev.varve.storage;

import dev.varve.VarveException;
import java.util.zip.CRC32C;

/** The checksum of all that Varve stores. */
public final class Crc32c {
    private Crc32c() {}

    public static int of(byte[] bytes, int offset, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }

    /** The bytes so far, followed by their checksum. */
    public static byte[] appended(Encoder out) {
        return out.fixed(of(out.array(), 0, out.size()), Integer.BYTES).toBytes();
    }

    /** What {@link #appended} was given, provided that the checksum holds. */
    public static Decoder verified(byte[] bytes, String what) throws VarveException {
        int end = bytes.length - Integer.BYTES;
        if (end < 0 || (int) new Decoder(bytes, end, Integer.BYTES).fixed(Integer.BYTES) != of(bytes, 0, end)) {
            throw Decoder.malformed(what);
        }
        return new Decoder(bytes, 0, end);
    }
}
