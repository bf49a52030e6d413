package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.dedup.Samples;
import dev.varve.dedup.StoredObject;
import dev.varve.index.Table;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An entry's attributes at one moment. Each look-up gives a fresh copy, which only this package changes. */
public final class Inode {
    public static final long ROOT = 1;

    static final int PERMISSIONS = 0xfff;
    static final int SET_GID = 0x400;

    private static final int MAX_NANOS = 999_999_999;
    private static final int NANOS_PER_MILLI = 1_000_000;

    private final long number;
    private final FileType type;
    int permissions;
    int uid;
    int gid;
    long links = 1;
    Instant accessed = Instant.EPOCH;
    Instant modified = Instant.EPOCH;
    Instant changed = Instant.EPOCH;
    long size;
    long zeroBytes;
    long object;
    /** The folder with its one name, 0 if it has none or is a folder, or {@link Ledger#SEVERAL}. */
    long home;
    /** The rank under which the {@link Ledger} has its object. */
    int rank;

    long device;
    byte[] target = {};
    /** The sizes of all extended attributes' names, each with a terminator, and of their values. */
    int xattrNameBytes;

    int xattrValueBytes;
    Protection protection = Protection.draft(false);

    Inode(long number, FileType type) {
        this.number = number;
        this.type = type;
    }

    /** Stable for life, and never used again. */
    public long number() {
        return number;
    }

    public FileType type() {
        return type;
    }

    public int permissions() {
        return permissions;
    }

    /** Type and permissions, as in {@code st_mode}. */
    public int mode() {
        return type.bits() | permissions;
    }

    public int uid() {
        return uid;
    }

    public int gid() {
        return gid;
    }

    /** As in {@code st_nlink}: a folder counts 2 and its subfolders; a file deleted while open has 0. */
    public long links() {
        return links;
    }

    /** Reading does not change it. */
    public Instant accessed() {
        return accessed;
    }

    public Instant modified() {
        return modified;
    }

    public Instant changed() {
        return changed;
    }

    /** The length of a file or of a link's target; otherwise 0. */
    public long size() {
        return type == FileType.SYMLINK ? target.length : size;
    }

    /** A file's size without its holes, for {@code st_blocks}. */
    public long dataBytes() {
        return size - zeroBytes;
    }

    /** The number of a file's stored content. A draft that is being written may be ahead of it. */
    public long object() {
        return object;
    }

    public long device() {
        return device;
    }

    /** Not to be changed. */
    public byte[] target() {
        return target;
    }

    public boolean hasXattrs() {
        return xattrNameBytes > 0;
    }

    /** When the retention that the entry has, or is due to get, ends. */
    public @Nullable Instant retainUntil() {
        return protection.retainUntil() == 0 ? null : Instant.ofEpochMilli(protection.retainUntil());
    }

    public boolean isHeld() {
        return protection.hold();
    }

    void setContent(StoredObject content) {
        object = content.number();
        size = content.length();
        zeroBytes = content.zeroBytes();
    }

    byte[] key() {
        return Table.INODE.key(number);
    }

    byte[] encode() {
        Encoder out = new Encoder(80)
                .varint(mode())
                .varint(Integer.toUnsignedLong(uid))
                .varint(Integer.toUnsignedLong(gid));
        out.varint(links).signed(home).varint(rank).varint(xattrNameBytes).varint(xattrValueBytes);
        protection.encode(out);
        for (Instant time : List.of(modified, accessed)) {
            out.signed(time.getEpochSecond()).varint(time.getNano());
        }
        out.signed(changed.getEpochSecond()).varint(changed.getNano() / NANOS_PER_MILLI);
        switch (type) {
            case FILE -> out.varint(zeroBytes).varint(size).varint(object);
            case SYMLINK -> out.sized(target);
            case CHARACTER_DEVICE, BLOCK_DEVICE -> out.varint(device);
            default -> {}
        }
        return out.toBytes();
    }

    public static Inode decode(long number, byte[] value) throws VarveException {
        Decoder in = new Decoder(value);
        int mode = in.upTo(0xffff);
        Inode inode = new Inode(number, FileType.ofStored(mode));
        inode.permissions = mode & PERMISSIONS;
        inode.uid = (int) in.varint();
        inode.gid = (int) in.varint();
        inode.links = in.varint();
        inode.home = in.signed();
        inode.rank = in.upTo(Samples.UNSAMPLED);
        inode.xattrNameBytes = in.upTo(Integer.MAX_VALUE);
        inode.xattrValueBytes = in.upTo(Integer.MAX_VALUE);
        inode.protection = Protection.decode(in);
        inode.modified = time(in.signed(), in.upTo(MAX_NANOS));
        inode.accessed = time(in.signed(), in.upTo(MAX_NANOS));
        inode.changed = time(in.signed(), in.upTo(MAX_NANOS / NANOS_PER_MILLI) * NANOS_PER_MILLI);
        switch (inode.type) {
            case FILE -> {
                inode.zeroBytes = in.varint();
                inode.size = in.varint();
                inode.object = in.varint();
            }
            case SYMLINK -> inode.target = in.sized();
            case CHARACTER_DEVICE, BLOCK_DEVICE -> inode.device = in.varint();
            default -> {}
        }
        return inode;
    }

    private static Instant time(long seconds, int nanos) throws VarveException {
        if (seconds < Instant.MIN.getEpochSecond() || seconds > Instant.MAX.getEpochSecond()) {
            throw Decoder.malformed("time");
        }
        return Instant.ofEpochSecond(seconds, nanos);
    }
}
