package dev.varve.namespace.inode;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Unknown;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The kinds of entry, with their bits in a POSIX mode. */
public enum FileType {
    FIFO(0x1000),
    CHARACTER_DEVICE(0x2000),
    FOLDER(0x4000),
    BLOCK_DEVICE(0x6000),
    FILE(0x8000),
    SYMLINK(0xa000),
    SOCKET(0xc000);

    private static final int MASK = 0xf000;
    private static final List<FileType> ALL = List.of(values());

    private final int bits;

    FileType(int bits) {
        this.bits = bits;
    }

    /** The type in a mode that a caller gives. */
    public static FileType ofMode(int mode) throws VarveException {
        FileType type = find(mode);
        if (type == null) {
            throw new VarveException(Reason.INVALID, "unknown file type in mode " + Integer.toOctalString(mode));
        }
        return type;
    }

    static FileType ofStored(int mode) throws VarveException {
        FileType type = find(mode);
        if (type == null) {
            throw Unknown.tag("file type " + (mode >> 12));
        }
        return type;
    }

    private static @Nullable FileType find(int mode) {
        for (FileType type : ALL) {
            if (type.bits == (mode & MASK)) {
                return type;
            }
        }
        return null;
    }

    public int bits() {
        return bits;
    }
}
