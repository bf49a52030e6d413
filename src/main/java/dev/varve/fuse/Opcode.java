package dev.varve.fuse;

/** The requests of the kernel's protocol that are looked at on their way to libfuse, as in {@code linux/fuse.h}. */
final class Opcode {
    static final int LOOKUP = 1;
    static final int GETATTR = 3;
    static final int SETATTR = 4;
    static final int READLINK = 5;
    static final int SYMLINK = 6;
    static final int MKNOD = 8;
    static final int MKDIR = 9;
    static final int RENAME = 12;
    static final int LINK = 13;
    static final int OPEN = 14;
    static final int STATFS = 17;
    static final int RELEASE = 18;
    static final int SETXATTR = 21;
    static final int GETXATTR = 22;
    static final int LISTXATTR = 23;
    static final int REMOVEXATTR = 24;
    static final int INIT = 26;
    static final int READDIR = 28;
    static final int CREATE = 35;
    static final int BATCH_FORGET = 42;

    private Opcode() {}

    /** Whether the request is about its node itself, and so does not need the node to have a name. */
    static boolean needsNoName(int opcode) {
        return switch (opcode) {
            case GETATTR, SETATTR, READLINK, OPEN, STATFS, SETXATTR, GETXATTR, LISTXATTR, REMOVEXATTR -> true;
            default -> false;
        };
    }
}
