package dev.varve.fuse;

import dev.varve.libc.Errno;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import java.time.Duration;
import java.time.Instant;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * Sends replies: Varve's own, and libfuse's with the nodes and attributes put in that it was not told of. A reply is a
 * header and a body; the offsets are those of {@code linux/fuse.h}.
 */
final class Replies {
    /** The most that a reply of Varve's own holds. */
    static final int MAX_BODY = 128 << 10;

    private static final int OPEN_DIRECT = 1;
    private static final int OPEN_NO_FLUSH = 1 << 5;

    private static final int HEADER = 16;
    private static final int ERROR = 4;
    private static final int UNIQUE = 8;

    private static final int NOTIFY_STORE = 4;
    private static final int STORE_BODY = 24;

    /** Where, in the request's buffer, a reply is put together. Its one I/O vector lies just before. */
    private static final int SCRATCH = 4096;

    /** The length of a node with its attributes, and of a folder entry without its name. */
    private static final int NODE = 128;

    private static final int ENTRY = 24;

    private static final int BLOCK = 4096;

    /** Tools size their buffers by this. */
    private static final int FILE_BLOCK = 128 << 10;

    /** On ext4, a shorter target of a symbolic link takes no block. */
    private static final int LONG_TARGET = 60;

    private final FuseLibrary.Sender device;
    private final Duration attributeTimeout;
    private final Duration entryTimeout;
    private final FileHandles handles;

    Replies(FuseLibrary.Sender device, MountOptions options, FileHandles handles) {
        this.device = device;
        this.handles = handles;
        this.attributeTimeout = options.timeout("attr_timeout");
        this.entryTimeout = options.timeout("entry_timeout");
    }

    /** Whether this is the reply to the request, rather than a notice or the reply to an interruption. */
    static boolean answers(Request request, Pointer vectors) {
        return part(vectors, 0).getLongLong(UNIQUE) == request.unique();
    }

    /** One of the I/O vectors of a message from libfuse: 0 for the header, 1 for the body. */
    static Pointer part(Pointer vectors, int index) {
        return FuseLibrary.at(vectors.getLongLong(16L * index));
    }

    /** Where to put the body of a reply for {@link #send}. */
    static Pointer body(Request request) {
        return FuseLibrary.at(request.buffer().address() + SCRATCH + HEADER);
    }

    /**
     * Answers a request without libfuse. The kernel ignores this if the request takes no answer.
     *
     * @param result the length of the {@link #body}, or a negated errno
     * @return 0 or a negated errno
     */
    int send(Request request, int result) {
        return send(request, request.unique(), Math.min(0, result), HEADER + Math.max(0, result));
    }

    /** Where to put a file's content for {@link #store}. */
    static Pointer content(Request request) {
        return FuseLibrary.at(body(request).address() + STORE_BODY);
    }

    /** Gives the kernel the start of the request's file to cache. Returns 0 or a negated errno. */
    int store(Request request, int size) {
        Pointer body = body(request);
        body.putLongLong(0, request.subject());
        body.putLongLong(8, 0);
        body.putInt(16, size);
        body.putInt(20, 0);
        return send(request, 0, NOTIFY_STORE, HEADER + STORE_BODY + size);
    }

    /** A notice answers no request, and has its kind in place of an error. */
    private int send(Request request, long unique, int error, int length) {
        Pointer vector = FuseLibrary.at(request.buffer().address() + SCRATCH - 16);
        vector.putLongLong(0, vector.address() + 16);
        vector.putLongLong(8, length);
        vector.putInt(16, length);
        vector.putInt(16 + ERROR, error);
        vector.putLongLong(16 + UNIQUE, unique);
        return device.send(vector, 1);
    }

    /** Sends a message of libfuse's as it is. Returns 0 or a negated errno. */
    int forward(Pointer vectors, int count) {
        return device.send(vectors, count);
    }

    /** Completes libfuse's reply to a request, and sends it. Returns 0 or a negated errno. */
    int complete(Request request, Pointer vectors, int count) {
        if (part(vectors, 0).getInt(ERROR) != 0) {
            return forward(vectors, count);
        }
        if (!request.wasCalledBack()) {
            // jnr-fuse allocates before it calls back, and any exception there comes out as 0: success, or end of file.
            return send(request, -Errno.EIO);
        }
        switch (request.opcode()) {
            case Opcode.LOOKUP, Opcode.CREATE, Opcode.MKNOD, Opcode.MKDIR, Opcode.SYMLINK, Opcode.LINK -> {
                // Without an answer it says for how long a name may be taken as missing.
                if (request.hasAnswer()) {
                    putNode(part(vectors, 1), 0, request.answer());
                }
            }
            case Opcode.GETATTR, Opcode.SETATTR -> {
                if (!request.hasAnswer()) {
                    return send(request, -Errno.EIO);
                }
                putAttributes(part(vectors, 1), 16, request.answer());
            }
            case Opcode.OPEN -> {
                // Only writers are direct, and only they need to hear of each close.
                Pointer body = part(vectors, 1);
                int flags = body.getInt(8);
                body.putInt(8, (flags & OPEN_DIRECT) == 0 ? flags | OPEN_NO_FLUSH : flags);
            }
            default -> {}
        }
        return forward(vectors, count);
    }

    /** The body of a reply that lists a folder, of at most {@code size} bytes. */
    Page listing(Request request, int size) {
        return new Page(body(request), size, request.opcode() == Opcode.READDIRPLUS);
    }

    /** Takes folder entries until it is full. */
    final class Page {
        private final Pointer body;
        private final int size;
        private final int nodeLength;
        private int length;

        private Page(Pointer body, int size, boolean withNodes) {
            this.body = body;
            this.size = size;
            this.nodeLength = withNodes ? NODE : 0;
        }

        /** Whether the kernel takes each entry's attributes as if it had looked the entry up. */
        boolean takesNodes() {
            return nodeLength > 0;
        }

        /** At most how many more entries fit. */
        int room() {
            return (size - length) / (nodeLength + ENTRY + 8);
        }

        boolean fits(Entry entry) {
            return length + lengthOf(entry) <= size;
        }

        /** Takes an entry that fits, the offset after it, and its attributes if the kernel is to have them. */
        void add(Entry entry, long next, @Nullable Inode inode) {
            byte[] name = entry.name().bytes();
            body.setMemory(length, lengthOf(entry), (byte) 0);
            if (inode != null) {
                putNode(body, length, inode);
            }
            long at = (long) length + nodeLength;
            body.putLongLong(at, entry.inode());
            body.putLongLong(at + 8, next);
            body.putInt(at + 16, name.length);
            body.putInt(at + 20, entry.type().bits() >> 12);
            body.put(at + ENTRY, name, 0, name.length);
            length += lengthOf(entry);
        }

        int length() {
            return length;
        }

        private int lengthOf(Entry entry) {
            return nodeLength + ENTRY + ((entry.name().bytes().length + 7) & -8);
        }
    }

    private void putNode(Pointer body, long at, Inode inode) {
        // Only one name of a node is remembered, so only the kernel's own look-up shows that a command took another.
        Duration name = inode.type() != FileType.FOLDER && inode.links() > 1 ? Duration.ZERO : entryTimeout;
        body.putLongLong(at, inode.number());
        body.putLongLong(at + 8, handles.generationOf(inode.number()));
        body.putLongLong(at + 16, name.getSeconds());
        body.putLongLong(at + 24, attributeTimeout.getSeconds());
        body.putInt(at + 32, name.getNano());
        body.putInt(at + 36, attributeTimeout.getNano());
        putAttributes(body, at + 40, inode);
    }

    private static void putAttributes(Pointer body, long at, Inode inode) {
        long size = inode.type() == FileType.FOLDER ? BLOCK : inode.size();
        long data = inode.type() == FileType.FILE ? inode.dataBytes() : size < LONG_TARGET ? 0 : size;
        body.putLongLong(at, inode.number());
        body.putLongLong(at + 8, size);
        body.putLongLong(at + 16, (data + BLOCK - 1) / BLOCK * (BLOCK / 512));
        putTime(body, at + 24, at + 48, inode.accessed());
        putTime(body, at + 32, at + 52, inode.modified());
        putTime(body, at + 40, at + 56, inode.changed());
        body.putInt(at + 60, inode.mode());
        body.putInt(at + 64, (int) inode.links());
        body.putInt(at + 68, inode.uid());
        body.putInt(at + 72, inode.gid());
        body.putInt(at + 76, (int) inode.device());
        body.putInt(at + 80, inode.type() == FileType.FILE ? FILE_BLOCK : BLOCK);
    }

    private static void putTime(Pointer body, long secondsAt, long nanosAt, Instant time) {
        body.putLongLong(secondsAt, time.getEpochSecond());
        body.putInt(nanosAt, time.getNano());
    }
}
