package dev.varve.fuse;

import dev.varve.libc.Errno;
import java.io.IOException;
import jnr.ffi.Pointer;

/**
 * All that the kernel's protocol has gained since libfuse 2, or that its path API cannot express: the features that are
 * agreed when mounting, the requests that are served here, and those that libfuse gets in an older form. Any other
 * request goes to libfuse, and from there to {@link Callbacks}. The numbers are those of {@code linux/fuse.h}.
 */
final class Extensions {
    static final int INIT_BODY = 64;

    /** The kernel passes on the flags of a rename only from this version of the protocol on. */
    private static final int MINOR_VERSION = 23;

    private static final long EXPORTABLE = 1L << 4;
    private static final long RAW_MODES = 1L << 6;
    private static final long DROP_PAGES_BY_TIME = 1L << 12;
    private static final long LIST_WITH_ATTRIBUTES = 1L << 13;
    private static final long PARALLEL_LOOKUPS = 1L << 18;
    private static final long ENFORCE_ACLS = 1L << 20;
    private static final long LARGE_REQUESTS = 1L << 22;
    private static final long CLEARS_SET_ID_BITS = 1L << 28;
    private static final long LONG_SETXATTR = 1L << 29;
    private static final long MORE_FEATURES = 1L << 30;
    private static final long MAP_DIRECT_FILES = 1L << 36;
    private static final long NOT_EXPORTABLE = 1L << 38;

    private static final long WANTED = RAW_MODES
            | LIST_WITH_ATTRIBUTES
            | PARALLEL_LOOKUPS
            | ENFORCE_ACLS
            | LARGE_REQUESTS
            | CLEARS_SET_ID_BITS
            | LONG_SETXATTR
            | MORE_FEATURES
            | MAP_DIRECT_FILES;

    /** The reply counts copied bytes in 32 bits. The caller asks again for the rest. */
    private static final long MAX_COPY = 1L << 31;

    private final Replies replies;
    private final Nodes nodes;
    private final FileCalls files;
    private final FolderCalls folders;
    private final boolean exportable;
    private final long memory;
    private volatile long features;

    Extensions(Replies replies, Nodes nodes, FileCalls files, FolderCalls folders, boolean exportable, long memory) {
        this.memory = memory;
        this.exportable = exportable;
        this.replies = replies;
        this.nodes = nodes;
        this.files = files;
        this.folders = folders;
    }

    /** Serves the request and returns true, or makes it one that libfuse knows and returns false. */
    boolean serve(Request request) {
        if (PastNodes.isChangedBy(request)) {
            replies.send(request, -Errno.EROFS);
            return true;
        }
        switch (request.opcode()) {
            case Opcode.FORGET -> Errors.status(() -> nodes.forget(request.subject(), request.longAt(0)));
            case Opcode.BATCH_FORGET -> forgetBatch(request);
            case Opcode.READDIR, Opcode.READDIRPLUS -> answer(request, () -> list(request));
            case Opcode.LSEEK -> answer(request, () -> seek(request));
            case Opcode.COPY_FILE_RANGE -> answer(request, () -> copy(request));
            case Opcode.IOCTL -> replies.send(request, -Errno.ENOTTY);
            // libfuse checks a release against a count in its own node, which is not the one that was opened.
            case Opcode.RELEASE -> replies.send(request, Errors.status(() -> files.release(request.longAt(0))));
            case Opcode.RELEASEDIR -> replies.send(request, Errors.status(() -> folders.release(request.longAt(0))));
            default -> {
                translate(request);
                return false;
            }
        }
        return true;
    }

    /** Sends libfuse's reply to the first request, with the newer features added. Returns 0 or a negated errno. */
    int begin(Request request, Pointer proposal, int length) {
        features = agree(request, proposal, length, exportable, memory);
        return replies.send(request, INIT_BODY);
    }

    /** Puts the body of that reply in place, and returns the features that were added. */
    static long agree(Request request, Pointer proposal, int length, boolean exportable, long memory) {
        long offered = Integer.toUnsignedLong(request.intAt(12));
        offered |= (offered & MORE_FEATURES) == 0 ? 0 : (long) request.intAt(16) << Integer.SIZE;
        // Only since it can map such files does the kernel drop the cached pages that a direct write makes stale.
        long features = offered & (WANTED | ((offered & MAP_DIRECT_FILES) == 0 ? DROP_PAGES_BY_TIME : 0));
        features |= offered & (exportable ? EXPORTABLE : NOT_EXPORTABLE);
        Pointer body = Replies.body(request);
        body.setMemory(0, INIT_BODY, (byte) 0);
        body.transferFrom(0, proposal, 0, length);
        body.putInt(4, Math.min(request.intAt(4), MINOR_VERSION));
        // libfuse always offers file handles.
        body.putInt(12, (proposal.getInt(12) & ~(int) EXPORTABLE) | (int) features);
        body.putShort(28, (short) (Request.maxTransfer(memory) / 4096));
        body.putInt(32, (int) (features >>> Integer.SIZE));
        return features;
    }

    private void translate(Request request) {
        switch (request.opcode()) {
            // libfuse would wrap a folder's handle in one of its own, which listing could not use.
            case Opcode.OPENDIR -> request.buffer().putInt(Request.OPCODE, Opcode.OPEN);
            case Opcode.FSYNCDIR -> request.buffer().putInt(Request.OPCODE, Opcode.FSYNC);
            // libfuse clears the bits that it does not know.
            case Opcode.SETATTR -> request.setNewerFlags(request.intAt(0));
            case Opcode.RENAME2 -> {
                request.buffer().putInt(Request.OPCODE, Opcode.RENAME);
                takeFlags(request);
            }
            case Opcode.SETXATTR -> {
                if ((features & LONG_SETXATTR) != 0) {
                    takeFlags(request);
                }
            }
            default -> {}
        }
        request.hideNodes();
    }

    /** Takes out the flags and padding that the newer form of a request has after its first 8 bytes. */
    private static void takeFlags(Request request) {
        request.setNewerFlags(request.intAt(8));
        byte[] rest = new byte[request.buffer().getInt(0) - Request.BODY - 16];
        request.buffer().get(Request.BODY + 16, rest, 0, rest.length);
        request.buffer().put(Request.BODY + 8, rest, 0, rest.length);
    }

    /** Takes work that puts the body of the reply in place, and returns its length. */
    private void answer(Request request, Errors.Counting work) {
        replies.send(request, Errors.result(work));
    }

    private void forgetBatch(Request request) {
        for (int index = 0; index < request.intAt(0); index++) {
            int at = 8 + 16 * index;
            Errors.status(() -> nodes.forget(request.longAt(at), request.longAt(at + 8)));
        }
    }

    private int list(Request request) throws IOException {
        int size = Math.min(request.intAt(16), Replies.MAX_BODY);
        return folders.read(request.longAt(0), request.longAt(8), replies.listing(request, size));
    }

    private int seek(Request request) throws IOException {
        Replies.body(request).putLongLong(0, files.seek(request.longAt(0), request.longAt(8), request.intAt(16)));
        return Long.BYTES;
    }

    private int copy(Request request) throws IOException {
        long count = Math.min(request.longAt(40), MAX_COPY);
        long copied = files.copy(request.longAt(0), request.longAt(8), request.longAt(24), request.longAt(32), count);
        Replies.body(request).putInt(0, (int) copied);
        Replies.body(request).putInt(4, 0);
        return Long.BYTES;
    }
}
