package dev.varve.fuse;

import dev.varve.namespace.inode.Caller;
import jnr.ffi.Pointer;

/** One thread's buffer, and the kernel's request that is in it. The offsets are those of {@code linux/fuse.h}. */
final class Request {
    static final int MAX_WRITE = 1 << 20;
    static final int BUFFER_SIZE = MAX_WRITE + 4096;

    /** In a file handle: libfuse counted its opening on the root, and must count its release there too. */
    static final long NAMELESS_HANDLE = 1L << 62;

    private static final int OPCODE = 4;
    private static final int UNIQUE = 8;
    private static final int NODE = 16;
    private static final int UID = 24;
    private static final int GID = 28;
    private static final int PID = 32;
    private static final int BODY = 40;

    private static final int WRITE_FROM_CACHE = 1;
    private static final int WRITE_UNPRIVILEGED = 4;

    private final Pointer buffer = FuseLibrary.allocate(BUFFER_SIZE);

    private long subject;
    private boolean nameless;
    private boolean repeat;
    private boolean attributesChanged;
    private boolean calledBack;

    Pointer buffer() {
        return buffer;
    }

    /** Takes up a request that has just been read, and gives it the node numbers that libfuse knows. */
    void accept() {
        nameless = false;
        repeat = false;
        attributesChanged = false;
        calledBack = false;
        subject = untag(NODE);
        switch (opcode()) {
            case Opcode.RENAME -> untag(BODY);
            case Opcode.LINK -> subject = untag(BODY);
            case Opcode.BATCH_FORGET -> {
                for (int index = 0; index < buffer.getInt(BODY); index++) {
                    untag(BODY + 8 + 16L * index);
                }
            }
            case Opcode.RELEASE -> {
                if ((buffer.getLongLong(BODY) & NAMELESS_HANDLE) != 0) {
                    buffer.putLongLong(NODE, NodeId.ROOT);
                }
            }
            default -> {}
        }
    }

    int opcode() {
        return buffer.getInt(OPCODE);
    }

    long unique() {
        return buffer.getLongLong(UNIQUE);
    }

    Caller caller() {
        return new Caller(buffer.getInt(UID), buffer.getInt(GID));
    }

    /** 0 if the kernel asks on its own account. */
    int callingThread() {
        return buffer.getInt(PID);
    }

    /** The {@link NodeId} of what the request is about: a file, or the folder of the name that it carries. */
    long subject() {
        return subject;
    }

    /** Whether libfuse has no path for the subject, and passes the root's instead. */
    boolean isNameless() {
        return nameless;
    }

    /** Has the request run once more, on a node for which libfuse always has a path. */
    void repeatNameless() {
        buffer.putLongLong(NODE, NodeId.ROOT);
        nameless = true;
        repeat = true;
    }

    /** Whether {@link #repeatNameless} has been called since this was last asked. */
    boolean takeRepeat() {
        boolean wanted = repeat;
        repeat = false;
        return wanted;
    }

    /** Notes that a callback has run to its end. */
    void noteCallback() {
        calledBack = true;
    }

    boolean wasCalledBack() {
        return calledBack;
    }

    /** Notes that the subject's attributes have changed in a way that the kernel does not expect. */
    void changeAttributes() {
        attributesChanged = true;
    }

    boolean hasChangedAttributes() {
        return attributesChanged;
    }

    /** For a write: whether it brings pages that were changed through a mapping. */
    boolean isWriteBack() {
        return (buffer.getInt(BODY + 20) & WRITE_FROM_CACHE) != 0;
    }

    /** For a write: whether the writer lacks the privilege to keep set-ID bits. */
    boolean isUnprivilegedWrite() {
        return (buffer.getInt(BODY + 20) & WRITE_UNPRIVILEGED) != 0;
    }

    /** For the first request: the features that the kernel offers. */
    long offeredFeatures() {
        long lower = Integer.toUnsignedLong(buffer.getInt(BODY + 12));
        return (lower & Replies.MORE_FEATURES) == 0 ? lower : lower | (long) buffer.getInt(BODY + 16) << Integer.SIZE;
    }

    private long untag(long offset) {
        long id = buffer.getLongLong(offset);
        buffer.putLongLong(offset, NodeId.pathNumber(id));
        return id;
    }
}
