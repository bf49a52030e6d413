package dev.varve.namespace.inode;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.namespace.path.Name;

/**
 * POSIX ACLs, in the form in which Linux keeps them in extended attributes. The kernel enforces them on the mount, but
 * leaves it to the file system to keep an access ACL and the mode in step, and to pass default ACLs on.
 */
final class PosixAcl {
    static final Name ACCESS = new Name("system.posix_acl_access".getBytes(UTF_8));
    static final Name DEFAULT = new Name("system.posix_acl_default".getBytes(UTF_8));

    private static final int HEADER = 4;
    private static final int ENTRY = 8;
    private static final int OWNER = 0x01;
    private static final int GROUP = 0x04;
    private static final int MASK = 0x10;
    private static final int OTHER = 0x20;

    private PosixAcl() {}

    /** Whether the ACL says no more than a mode can. */
    static boolean isPlain(byte[] acl) {
        return acl.length <= HEADER + 3 * ENTRY;
    }

    /** The permissions with their nine access bits taken from the ACL. */
    static int permissions(byte[] acl, int permissions) {
        int result = permissions;
        for (int at = HEADER; at + ENTRY <= acl.length; at += ENTRY) {
            int shift = shift(acl, at);
            result = shift < 0 ? result : (result & ~(7 << shift)) | (acl[at + 2] & 7) << shift;
        }
        return result;
    }

    /** The ACL with the nine access bits of the permissions. */
    static byte[] withPermissions(byte[] acl, int permissions) {
        byte[] result = acl.clone();
        for (int at = HEADER; at + ENTRY <= acl.length; at += ENTRY) {
            int shift = shift(acl, at);
            result[at + 2] = shift < 0 ? acl[at + 2] : (byte) (permissions >> shift & 7);
        }
        return result;
    }

    /** The access ACL of a new entry: its folder's default ACL, granting no more than the creator asked for. */
    static byte[] inherited(byte[] defaultAcl, int requested) {
        return withPermissions(defaultAcl, permissions(defaultAcl, requested) & requested);
    }

    /** Where in a mode an entry's bits belong, or -1. With a mask, the mask stands for the group. */
    private static int shift(byte[] acl, int at) {
        return switch (acl[at]) {
            case OWNER -> 6;
            case GROUP -> isPlain(acl) ? 3 : -1;
            case MASK -> 3;
            case OTHER -> 0;
            default -> -1;
        };
    }
}
