package dev.varve.fuse;

import dev.varve.libc.Errno;
import dev.varve.libc.HostStat;
import jnr.ffi.Pointer;

/**
 * Adds to libfuse's replies what its path API cannot say, and sends them. A reply is a header and a body, as I/O
 * vectors; the offsets are those of {@code linux/fuse.h}.
 */
final class Replies {
    /** Announces a second word of features. */
    static final long MORE_FEATURES = 1L << 30;

    private static final long PARALLEL_LOOKUPS = 1L << 18;
    private static final long LARGE_REQUESTS = 1L << 22;
    private static final long MAP_DIRECT_FILES = 1L << 36;

    private static final int OPEN_DIRECT = 1;
    private static final int OPEN_NO_FLUSH = 1 << 5;

    private static final int HEADER = 16;
    private static final int ERROR = 4;
    private static final int UNIQUE = 8;
    private static final int INIT_BODY = 64;

    /** Where, in the buffer of a request that is done with, a reply is put together. */
    private static final int SCRATCH = 4096;

    private final FuseLibrary.Sender device;

    Replies(FuseLibrary.Sender device) {
        this.device = device;
    }

    /** Whether this is the reply to the request, rather than a notice or the reply to an interruption. */
    static boolean answers(Request request, Pointer vectors) {
        return part(vectors, 0).getLongLong(UNIQUE) == request.unique();
    }

    /** Sends a message as it is. Returns 0 or a negated errno. */
    int send(Pointer vectors, int count) {
        return device.send(vectors, count);
    }

    /** Answers a request without libfuse. The kernel ignores this if the request takes no answer. */
    void fail(Request request, int errno) {
        Pointer reply = compose(request, HEADER);
        reply.putInt(ERROR, -errno);
        sendWhole(reply);
    }

    /** Sends the reply to a request, or has the request repeated. Returns 0 or a negated errno. */
    int reply(Request request, Pointer vectors, int count) {
        Pointer header = part(vectors, 0);
        int error = -header.getInt(ERROR);
        if (error == Errno.ENOENT && Opcode.needsNoName(request.opcode()) && !request.isNameless()) {
            // libfuse has no path for a file that was deleted or replaced, though it may still be open.
            request.repeatNameless();
            return 0;
        }
        if (error == Errno.ENODATA && request.opcode() == Opcode.READDIR) {
            // The end of the folder, which to the kernel is an empty success.
            return sendWhole(compose(request, HEADER));
        }
        if (error == 0 && !request.wasCalledBack() && request.opcode() != Opcode.INIT) {
            // jnr-fuse allocates before it calls back, and any exception there comes out as 0: success, or end of file.
            fail(request, Errno.EIO);
            // This makes libfuse take back the node or handle that it has counted.
            return -Errno.ENOENT;
        }
        if (error == 0 && count > 1) {
            Pointer body = part(vectors, 1);
            switch (request.opcode()) {
                case Opcode.LOOKUP, Opcode.CREATE, Opcode.MKNOD, Opcode.MKDIR, Opcode.SYMLINK, Opcode.LINK -> {
                    body.putLongLong(0, NodeId.of(body.getLongLong(0), body.getLongLong(40)));
                    limitCaching(body, 40, 24, 36);
                }
                case Opcode.GETATTR, Opcode.SETATTR -> limitCaching(body, 16, 0, 8);
                case Opcode.OPEN -> {
                    // Only writers are direct, and only they need to hear of each close.
                    int flags = body.getInt(8);
                    body.putInt(8, (flags & OPEN_DIRECT) == 0 ? flags | OPEN_NO_FLUSH : flags);
                }
                case Opcode.INIT -> {
                    return sendFeatures(request, body, (int) vectors.getLongLong(24));
                }
                default -> {}
            }
        }
        return send(vectors, count);
    }

    /** The kernel takes each name of a file for a file of its own, so it must not cache what they share. */
    private static void limitCaching(Pointer body, int attributes, int validSeconds, int validNanos) {
        boolean folder = (body.getInt(attributes + 60) & HostStat.S_IFMT) == HostStat.S_IFDIR;
        if (!folder && body.getInt(attributes + 64) > 1) {
            body.putLongLong(validSeconds, 0);
            body.putInt(validNanos, 0);
        }
    }

    /** Accepts features that are newer than libfuse 2 and need nothing from it. */
    private int sendFeatures(Request request, Pointer body, int length) {
        long added = request.offeredFeatures() & (PARALLEL_LOOKUPS | LARGE_REQUESTS | MORE_FEATURES | MAP_DIRECT_FILES);
        byte[] original = new byte[length];
        body.get(0, original, 0, length);
        Pointer reply = compose(request, HEADER + INIT_BODY);
        reply.put(HEADER, original, 0, length);
        reply.putInt(HEADER + 12, body.getInt(12) | (int) added);
        reply.putShort(HEADER + 28, (short) (Request.MAX_WRITE / 4096));
        reply.putInt(HEADER + 32, (int) (added >>> Integer.SIZE));
        return sendWhole(reply);
    }

    /** A reply of this length, with a header that says success and a body of zeros. */
    private static Pointer compose(Request request, int length) {
        Pointer reply = request.buffer().slice(SCRATCH);
        reply.setMemory(0, length, (byte) 0);
        reply.putInt(0, length);
        reply.putLongLong(UNIQUE, request.unique());
        return reply;
    }

    private int sendWhole(Pointer reply) {
        int length = reply.getInt(0);
        Pointer vector = reply.slice(length);
        vector.putLongLong(0, reply.address());
        vector.putLongLong(8, length);
        return send(vector, 1);
    }

    private static Pointer part(Pointer vectors, int index) {
        return FuseLibrary.at(vectors.getLongLong(16L * index));
    }
}
