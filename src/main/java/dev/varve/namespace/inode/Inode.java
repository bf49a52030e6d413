package dev.varve.namespace.inode;

import static java.util.Objects.requireNonNullElse;

import dev.varve.VarveException;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Samples;
import dev.varve.index.Table;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An entry's attributes at one moment. Each look-up gives a fresh copy; changing it has no effect until it is saved. */
public final class Inode {
    public static final long ROOT = 1;

    private static final int PERMISSIONS = 0xfff;
    private static final int SET_GID = 0x400;
    private static final int MAX_NANOS = 999_999_999;
    private static final int NANOS_PER_MILLI = 1_000_000;

    private final long number;
    private final FileType type;
    int permissions;
    private int uid;
    private int gid;
    private long links;
    private Instant accessed = Instant.EPOCH;
    private Instant modified = Instant.EPOCH;
    private Instant changed = Instant.EPOCH;
    private long size;
    private long zeroBytes;
    private long object;
    private long home;
    private int rank;
    private long device;
    private byte[] target = {};
    private Protection protection = Protection.draft(false);
    private long since;
    private long previous;
    private @Nullable Map<Name, byte[]> detachedXattrs;
    /** The sizes of all extended attributes' names, each with a terminator, and of their values. */
    int xattrNameBytes;

    int xattrValueBytes;

    Inode(long number, FileType type) {
        this.number = number;
        this.type = type;
    }

    /** A new inode with one name. */
    public Inode(long number, FileType type, int permissions, Caller owner, Instant now) {
        this(number, type);
        links = type == FileType.FOLDER ? 2 : 1;
        set(new AttributeChange(permissions, owner.uid(), owner.gid(), now, now));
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

    /** The length of a file; 0 for any other entry. */
    public long fileSize() {
        return size;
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
        long until = Math.max(protection.retainUntil(), protection.version().retainUntil());
        return until == 0 ? null : Instant.ofEpochMilli(until);
    }

    public boolean isHeld() {
        return protection.hold() || protection.version().hold();
    }

    public Protection protection() {
        return protection;
    }

    /** For the ledger: the folder with its one name; 0 if it has none or is a folder; -1 if it has several. */
    public long home() {
        return home;
    }

    /** For the ledger: the rank under which its object is sampled. */
    public int rank() {
        return rank;
    }

    /** The {@link Moment} at which this version of it began; 0 if that was before the volume kept versions. */
    public long since() {
        return since;
    }

    /** The moment at which its last former version ended, or 0. */
    public long previous() {
        return previous;
    }

    /** Null unless it is {@link #detach detached}. */
    public @Nullable Map<Name, byte[]> detachedXattrs() {
        return detachedXattrs;
    }

    /** Makes it a record of the past: it carries its extended attributes itself, and the tree will not save it. */
    public void detach(Map<Name, byte[]> xattrs) {
        detachedXattrs = xattrs;
    }

    public void setHistory(long since, long previous) {
        this.since = since;
        this.previous = previous;
    }

    public void set(AttributeChange wanted) {
        permissions = requireNonNullElse(wanted.permissions(), permissions) & PERMISSIONS;
        uid = requireNonNullElse(wanted.uid(), uid);
        gid = requireNonNullElse(wanted.gid(), gid);
        accessed = requireNonNullElse(wanted.accessed(), accessed);
        modified = requireNonNullElse(wanted.modified(), modified);
    }

    /** Takes the folder's group if the folder has the set-group-ID bit. A subfolder takes the bit too. */
    public void inheritFrom(Inode folder) {
        if ((folder.permissions & SET_GID) != 0) {
            gid = folder.gid;
            permissions |= type == FileType.FOLDER ? SET_GID : 0;
        }
    }

    public void setDeviceAndTarget(long device, byte[] target) {
        this.device = device;
        this.target = target;
    }

    public void setLinks(long links) {
        this.links = links;
    }

    /** An inode that has a name must be given its protection through the tree, which keeps track of locks. */
    public void setProtection(Protection protection) {
        this.protection = protection;
    }

    public void setHome(long home) {
        this.home = home;
    }

    public void setContent(StoredObject content, int rank) {
        object = content.number();
        size = content.length();
        zeroBytes = content.zeroBytes();
        this.rank = rank;
    }

    /** Shows the size of a draft that is not stored yet. Such a copy is never saved. */
    public void showSize(long draftSize, long dataBytes) {
        size = draftSize;
        zeroBytes = Math.max(0, draftSize - dataBytes);
    }

    public void setChanged(Instant changed) {
        this.changed = changed;
    }

    public byte[] key() {
        return Table.INODE.key(number);
    }

    public byte[] encode() {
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
        if (since != 0 || !protection.version().equals(VersionLock.NONE)) {
            protection.version().encode(out.varint(since).varint(previous == 0 ? 0 : since - previous + 1));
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
        inode.modified = decodeTime(in);
        inode.accessed = decodeTime(in);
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
        if (in.remaining() > 0) {
            inode.since = in.varint();
            long gap = in.varint();
            inode.previous = gap == 0 ? 0 : inode.since - gap + 1;
            inode.protection = inode.protection.with(VersionLock.decode(in));
        }
        return inode;
    }

    /** Reads seconds and nanoseconds. */
    public static Instant decodeTime(Decoder in) throws VarveException {
        return time(in.signed(), in.upTo(MAX_NANOS));
    }

    private static Instant time(long seconds, int nanos) throws VarveException {
        if (seconds < Instant.MIN.getEpochSecond() || seconds > Instant.MAX.getEpochSecond()) {
            throw Decoder.malformed("time");
        }
        return Instant.ofEpochSecond(seconds, nanos);
    }
}
