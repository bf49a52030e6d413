package dev.varve.fuse;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.time.Instant;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/** The calls on an entry's attributes. The kernel has checked the caller's permissions. */
final class AttributeCalls {
    private static final long UTIME_NOW = (1 << 30) - 1;
    private static final long UTIME_OMIT = (1 << 30) - 2;

    private static final int SET_UID = 0x800;
    private static final int SET_GID = 0x400;
    private static final int GROUP_EXECUTES = 0x8;

    private final Namespace namespace;
    private final Attributes attributes;
    private final Nodes nodes;

    AttributeCalls(Namespace namespace, Nodes nodes) {
        this.namespace = namespace;
        this.attributes = namespace.attributes();
        this.nodes = nodes;
    }

    void readLink(Request request, Pointer buffer, long size) throws IOException {
        byte[] target = nodes.stat(request.subject()).target();
        int length = (int) Math.min(target.length, size - 1);
        buffer.put(0, target, 0, length);
        buffer.putByte(length, (byte) 0);
    }

    void setMode(Request request, int mode) throws IOException {
        set(request.subject(), AttributeChange.permissions(mode));
    }

    /** An id of -1 stays as it is. The kernel clears capabilities by a call of its own. */
    void setOwner(Request request, int uid, int gid) throws IOException {
        Inode inode = nodes.stat(request.subject());
        int mode = inode.type() == FileType.FOLDER ? inode.permissions() : withoutSetId(request, inode);
        set(
                request.subject(),
                new AttributeChange(
                        mode == inode.permissions() ? null : mode,
                        uid == -1 ? null : uid,
                        gid == -1 ? null : gid,
                        null,
                        null));
    }

    /** Takes two {@code timespec}s. */
    void setTimes(Request request, Pointer times) throws IOException {
        Instant now = namespace.clock().now();
        set(request.subject(), AttributeChange.times(time(times, 0, now), time(times, 16, now)));
    }

    /**
     * For a request to set attributes that names none. It is a {@code chown} that keeps both ids, or comes before a
     * change of content other than by {@code write}. Both clear the set-ID bits, and nobody has checked who asks.
     */
    void setNothing(Request request, boolean beingWritten) throws IOException {
        Inode inode = nodes.stat(request.subject());
        int uid = request.caller().uid();
        boolean clears = inode.type() != FileType.FOLDER && withoutSetId(request, inode) != inode.permissions();
        if (clears && !beingWritten && uid != 0 && uid != inode.uid()) {
            throw new Errors.Rejection(Errno.EPERM);
        }
        setOwner(request, -1, -1);
    }

    /** Clears the capabilities of a file whose content changes, and its set-ID bits if the caller may not keep them. */
    void dropPrivileges(Request request, Node node, boolean setIdBits) throws IOException {
        Inode inode = namespace.stat(node);
        int mode = setIdBits ? withoutSetId(request, inode) : inode.permissions();
        if (mode != inode.permissions()) {
            attributes.set(node, AttributeChange.permissions(mode));
            request.changeAttributes();
        }
        if (inode.hasXattrs()) {
            Name capabilities = Name.of("security.capability");
            if (attributes.getXattr(node, capabilities) != null) {
                attributes.setXattr(node, capabilities, null, Attributes.Expect.ANY);
            }
        }
    }

    /** Clears the set-group-ID bit, as a change of the ACL does if the caller is not in the entry's group. */
    void dropSetGid(Node node) throws IOException {
        int mode = namespace.stat(node).permissions();
        if ((mode & SET_GID) != 0) {
            attributes.set(node, AttributeChange.permissions(mode & ~SET_GID));
        }
    }

    private void set(long number, AttributeChange wanted) throws IOException {
        try {
            attributes.set(nodes.node(number), wanted);
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_FOUND) {
                throw e;
            }
            nodes.changeDeleted(number, wanted);
        }
    }

    /** Where the group cannot execute the file, its own members leave the set-group-ID bit alone. */
    private static int withoutSetId(Request request, Inode inode) {
        int mode = inode.permissions();
        boolean keepsGid = (mode & (SET_GID | GROUP_EXECUTES)) == SET_GID && request.isRootOrInGroup(inode.gid());
        return mode & ~(SET_UID | (keepsGid ? 0 : SET_GID));
    }

    private static @Nullable Instant time(Pointer times, long at, Instant now) {
        long nanos = times.getLongLong(at + 8);
        if (nanos == UTIME_OMIT || nanos == UTIME_NOW) {
            return nanos == UTIME_NOW ? now : null;
        }
        long second = times.getLongLong(at);
        return Instant.ofEpochSecond(
                Math.max(Instant.MIN.getEpochSecond(), Math.min(Instant.MAX.getEpochSecond(), second)), nanos);
    }
}
