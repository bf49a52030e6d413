package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.List;
import java.util.zip.CRC32C;

/** Counts and checksums the bytes of the file that a target is receiving. */
final class Incoming {
    private final List<String> names;
    private final long length;
    private final CRC32C crc = new CRC32C();
    private long received;

    Incoming(List<String> names, long length) throws VarveException {
        for (String name : names) {
            FileNames.checked(name);
        }
        if (names.isEmpty() || length < 0 || length > IntactCopy.MAX_FILE) {
            throw TargetProtocol.violation();
        }
        this.names = names;
        this.length = length;
    }

    List<String> names() {
        return names;
    }

    /** Returns the offset of these bytes in the file. */
    int add(byte[] bytes) throws VarveException {
        if (bytes.length > length - received) {
            throw TargetProtocol.violation();
        }
        crc.update(bytes);
        received += bytes.length;
        return (int) received - bytes.length;
    }

    void verify(int checksum) throws VarveException {
        if (received != length || (int) crc.getValue() != checksum) {
            throw new VarveException(Reason.UNAVAILABLE, names.get(0) + " did not arrive as it was sent");
        }
    }
}
