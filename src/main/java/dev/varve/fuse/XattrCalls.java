package dev.varve.fuse;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/** The calls on an entry's extended attributes. */
final class XattrCalls {
    private static final int XATTR_CREATE = 1;
    private static final int XATTR_REPLACE = 2;

    /** The kernel passes on any name, but no local file system would take another from an export. */
    private static final List<String> NAME_SPACES = List.of("user.", "trusted.", "security.", "system.");

    private final Namespace namespace;
    private final Attributes attributes;

    XattrCalls(Namespace namespace) {
        this.namespace = namespace;
        this.attributes = namespace.attributes();
    }

    int get(Node node, String name, @Nullable Pointer buffer, long size) throws IOException {
        byte[] value = attributes.getXattr(node, Name.of(Nodes.bytes(name)));
        return value == null ? -Errno.ENODATA : deliver(value, buffer, size);
    }

    int list(Node node, @Nullable Pointer buffer, long size) throws IOException {
        boolean root = Session.request().caller().uid() == 0;
        ByteArrayOutputStream list = new ByteArrayOutputStream();
        for (Name name : attributes.listXattrs(node)) {
            if (root || !name.toString().startsWith("trusted.")) {
                list.writeBytes(name.bytes());
                list.write(0);
            }
        }
        return deliver(list.toByteArray(), buffer, size);
    }

    void set(Node node, String name, @Nullable Pointer source, int size, int flags) throws IOException {
        if (NAME_SPACES.stream().noneMatch(name::startsWith)) {
            throw new Errors.Rejection(Errno.EOPNOTSUPP);
        }
        checkOwner(node, name);
        byte[] value = new byte[size];
        if (source != null) {
            source.get(0, value, 0, size);
        }
        Attributes.Expect expect = switch (flags & (XATTR_CREATE | XATTR_REPLACE)) {
            case XATTR_CREATE -> Attributes.Expect.ABSENT;
            case XATTR_REPLACE -> Attributes.Expect.PRESENT;
            default -> Attributes.Expect.ANY;
        };
        try {
            attributes.setXattr(node, Name.of(Nodes.bytes(name)), value, expect);
        } catch (VarveException e) {
            throw e.reason() == Reason.TOO_LARGE ? new Errors.Rejection(Errno.ENOSPC) : e;
        }
        if (name.equals("system.posix_acl_access")) {
            Session.request().changeAttributes();
        }
    }

    /** Tools remove an ACL to be sure that there is none, and local file systems let them. */
    void remove(Node node, String name) throws IOException {
        checkOwner(node, name);
        Name attribute = Name.of(Nodes.bytes(name));
        if (!name.startsWith("system.posix_acl_") || attributes.getXattr(node, attribute) != null) {
            attributes.setXattr(node, attribute, null, Attributes.Expect.PRESENT);
        }
    }

    /** The kernel leaves it to the file system who may change {@code system.*}; before Linux 6.2, even an ACL. */
    private void checkOwner(Node node, String name) throws IOException {
        int uid = Session.request().caller().uid();
        if (name.startsWith("system.")
                && uid != 0
                && uid != namespace.stat(node).uid()) {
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
