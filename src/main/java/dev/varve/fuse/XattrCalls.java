package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.inode.Xattrs;
import dev.varve.namespace.path.Name;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/** The calls on an entry's extended attributes. The kernel reads and writes ACLs through them too. */
final class XattrCalls {
    private static final int XATTR_CREATE = 1;
    private static final int XATTR_REPLACE = 2;

    /** Among a request's newer flags: the caller is neither in the entry's group nor privileged. */
    private static final int CLEAR_SET_GID = 1;

    private static final String ACL = "system.posix_acl_";

    /** The kernel passes on any name, but no local file system would take another from an export. */
    private static final List<String> NAME_SPACES = List.of("user.", "trusted.", "security.", "system.");

    private final Attributes attributes;
    private final Nodes nodes;
    private final AttributeCalls modes;

    XattrCalls(Namespace namespace, Nodes nodes, AttributeCalls modes) {
        this.attributes = namespace.attributes();
        this.nodes = nodes;
        this.modes = modes;
    }

    int get(Request request, String name, @Nullable Pointer buffer, long size) throws IOException {
        byte[] value = value(request, name);
        if (value == null) {
            checkName(name);
            return -Errno.ENODATA;
        }
        return deliver(value, buffer, size);
    }

    int list(Request request, @Nullable Pointer buffer, long size) throws IOException {
        boolean root = request.caller().uid() == 0;
        ByteArrayOutputStream list = new ByteArrayOutputStream();
        Inode inode = nodes.stat(request.subject());
        for (Name name : attributes.listXattrs(inode)) {
            if (root || !name.toString().startsWith("trusted.")) {
                list.writeBytes(name.bytes());
                list.write(0);
            }
        }
        return deliver(list.toByteArray(), buffer, size);
    }

    void set(Request request, String name, @Nullable Pointer source, int size, int flags) throws IOException {
        checkName(name);
        checkOwner(request, name);
        byte[] value = new byte[size];
        if (source != null) {
            source.get(0, value, 0, size);
        }
        Attributes.Expect expect = switch (flags & (XATTR_CREATE | XATTR_REPLACE)) {
            case XATTR_CREATE -> Attributes.Expect.ABSENT;
            case XATTR_REPLACE -> Attributes.Expect.PRESENT;
            default -> Attributes.Expect.ANY;
        };
        Node node = nodes.node(request.subject());
        try {
            attributes.setXattr(node, nameOf(name), value, expect);
        } catch (VarveException e) {
            throw e.reason() == Reason.TOO_LARGE ? new Errors.Rejection(Errno.ENOSPC) : e;
        }
        if (name.equals(ACL + "access") && (request.newerFlags() & CLEAR_SET_GID) != 0) {
            modes.dropSetGid(node);
        }
    }

    void remove(Request request, String name) throws IOException {
        checkOwner(request, name);
        if (value(request, name) == null) {
            checkName(name);
            // Tools remove an ACL to be sure that there is none, and local file systems let them.
            if (name.startsWith(ACL)) {
                return;
            }
        }
        attributes.setXattr(nodes.node(request.subject()), nameOf(name), null, Attributes.Expect.PRESENT);
    }

    private byte @Nullable [] value(Request request, String name) throws IOException {
        Name attribute = nameOf(name);
        return Xattrs.ownField(attribute) == null
                ? attributes.getXattr(nodes.stat(request.subject()), attribute)
                : attributes.getXattr(nodes.node(request.subject()), attribute);
    }

    /** jnr-fuse has decoded each byte as one character. */
    private static Name nameOf(String name) throws VarveException {
        return Name.of(name.getBytes(ISO_8859_1));
    }

    private static void checkName(String name) throws Errors.Rejection {
        for (String space : NAME_SPACES) {
            if (name.startsWith(space)) {
                if (name.equals(space)) {
                    throw new Errors.Rejection(Errno.EINVAL);
                }
                return;
            }
        }
        throw new Errors.Rejection(Errno.EOPNOTSUPP);
    }

    /** The kernel leaves it to the file system who may change {@code system.*}, other than an ACL. */
    private void checkOwner(Request request, String name) throws IOException {
        int uid = request.caller().uid();
        if (name.startsWith("system.")
                && !name.equals(ACL + "access")
                && !name.equals(ACL + "default")
                && uid != 0
                && uid != nodes.stat(request.subject()).uid()) {
            throw new Errors.Rejection(Errno.EPERM);
        }
    }

    /** A size of 0 asks how large the buffer must be. */
    private static int deliver(byte[] value, @Nullable Pointer buffer, long size) {
        if (size > 0 && buffer != null) {
            if (value.length > size) {
                return -Errno.ERANGE;
            }
            buffer.put(0, value, 0, value.length);
        }
        return value.length;
    }
}
