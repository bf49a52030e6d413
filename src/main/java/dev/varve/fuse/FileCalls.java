package dev.varve.fuse;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.libc.Libc;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Budget;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import jnr.ffi.Pointer;

/** The calls on open regular files. Writers bypass the page cache; readers use it, and so can map a file. */
final class FileCalls {
    private static final int ACCESS_MODE = 3;
    private static final int O_DSYNC = 0x1000;

    private static final int FALLOC_FL_PUNCH_HOLE = 0x02;
    private static final int FALLOC_FL_ZERO_RANGE = 0x10;

    /** Where a write has its flags: whether it brings mapped pages, and whether the writer may not keep set-ID bits. */
    private static final int WRITE_FLAGS = 20;

    private static final int WRITE_FROM_CACHE = 1;
    private static final int WRITE_UNPRIVILEGED = 4;

    /** The same, among the newer flags of a request that truncates. */
    private static final int TRUNCATE_UNPRIVILEGED = 1 << 11;

    private final Namespace namespace;
    private final Nodes nodes;
    private final NameCalls names;
    private final AttributeCalls attributes;
    private final Preloader preloader;
    private final Budget budget;
    private final Map<Long, Handle> handles = new ConcurrentHashMap<>();
    private final AtomicLong lastHandle = new AtomicLong();

    private static final class Handle {
        final OpenFile file;
        final boolean writable;
        final HandleCharge charge;

        /** Whether a descriptor has been closed since the last change. */
        volatile boolean flushed;

        /** Whether the file is known to have lost its capabilities to a write. */
        volatile boolean written;

        Handle(OpenFile file, boolean writable, HandleCharge charge) {
            this.charge = charge;
            this.file = file;
            this.writable = writable;
        }
    }

    FileCalls(
            Namespace namespace,
            Nodes nodes,
            NameCalls names,
            AttributeCalls attributes,
            Preloader preloader,
            Budget budget) {
        this.budget = budget;
        this.namespace = namespace;
        this.nodes = nodes;
        this.names = names;
        this.attributes = attributes;
        this.preloader = preloader;
    }

    void create(Request request, int mode, FileInfo info) throws IOException {
        boolean writable = isForWriting(info);
        VolumePath path = nodes.node(request.subject()).path().child(request.name());
        Handle handle = charged(path, writable, () -> {
            OpenFile made = createDraft(request, mode, info);
            if (writable) {
                return made;
            }
            // A reader must not keep the file a draft.
            try (made) {
                return namespace.files().open(made.node(), false);
            }
        });
        handle.written = writable;
        register(handle, info, writable ? FileInfo.DIRECT_IO : 0);
    }

    void open(Request request, FileInfo info) throws IOException {
        Node node = nodes.current(request.subject(), request);
        boolean writable = isForWriting(info);
        try {
            // What a recent moment shows can change when a draft does, while each handle keeps the content it opened.
            Inode inode = writable || node.isPast() ? null : namespace.stat(node);
            Handle handle =
                    charged(node.path(), writable, () -> namespace.files().open(node, writable));
            int bits = inode == null ? FileInfo.DIRECT_IO : cacheBits(request, info, handle.file, inode);
            preloader.await(request);
            register(handle, info, bits);
        } catch (VarveException e) {
            // It was replaced just now. ESTALE makes the kernel look it up again.
            throw e.reason() == Reason.NOT_FOUND ? new Errors.Rejection(Errno.ESTALE) : e;
        }
    }

    /** All or nothing: the kernel would take a short count for the end of the file. */
    int read(FileInfo info, Pointer target, long count, long position) throws IOException {
        return (int) handle(info.handle()).file.transfer(position, count, new NativeBytes(target));
    }

    int write(Request request, FileInfo info, Pointer source, int count, long position) throws IOException {
        Handle handle = changing(info.handle());
        int flags = (request.intAt(WRITE_FLAGS) & WRITE_FROM_CACHE) != 0 ? 0 : info.flags();
        boolean unprivileged = (request.intAt(WRITE_FLAGS) & WRITE_UNPRIVILEGED) != 0;
        if (!handle.written || unprivileged) {
            attributes.dropPrivileges(request, handle.file.node(), unprivileged);
            handle.written = true;
        }
        if ((flags & Libc.O_APPEND) != 0) {
            handle.file.append(new NativeBytes(source), count);
        } else {
            handle.file.write(position, new NativeBytes(source), count);
        }
        // For a direct write the kernel leaves O_SYNC and O_DSYNC to the file system.
        if ((flags & O_DSYNC) != 0) {
            handle.file.sync();
        }
        return count;
    }

    /** Shares the source's object, or refuses, upon which the kernel copies by reading and writing. */
    long copy(long source, long from, long target, long to, long count) throws IOException {
        long copied = from == to ? changing(target).file.share(handle(source).file, from, count) : -1;
        if (copied < 0) {
            throw new Errors.Rejection(Errno.EOPNOTSUPP);
        }
        return copied;
    }

    /** For {@code SEEK_DATA} and {@code SEEK_HOLE}; the kernel does the other kinds itself. */
    long seek(long handle, long position, int whence) throws IOException {
        OpenFile file = handle(handle).file;
        long found = whence == Libc.SEEK_DATA ? file.seekData(position) : file.seekHole(position);
        if (found < 0) {
            throw new Errors.Rejection(Errno.ENXIO);
        }
        return found;
    }

    void truncate(Request request, long size) throws IOException {
        try (OpenFile file = namespace.files().open(nodes.current(request.subject(), request), true)) {
            preloader.await(request);
            truncate(request, file, size);
        }
    }

    void truncate(Request request, FileInfo info, long size) throws IOException {
        Handle handle = changing(info.handle());
        if (handle.writable) {
            truncate(request, handle.file, size);
        } else {
            // Linux lets O_RDONLY go with O_TRUNC.
            truncate(request, size);
        }
    }

    /** Reserves no space: what data will take is not known before it is written. */
    void allocate(FileInfo info, int mode, long offset, long end) throws IOException {
        int action = mode & ~Libc.FALLOC_FL_KEEP_SIZE;
        if (action != 0 && action != FALLOC_FL_PUNCH_HOLE && action != FALLOC_FL_ZERO_RANGE) {
            throw new Errors.Rejection(Errno.EOPNOTSUPP);
        }
        OpenFile file = changing(info.handle()).file;
        file.extend(action == mode ? end : 0);
        if (action != 0) {
            file.zero(offset, end);
        }
    }

    void flush(FileInfo info) throws IOException {
        Handle handle = handle(info.handle());
        handle.file.flush();
        handle.flushed = true;
    }

    void sync(FileInfo info) throws IOException {
        handle(info.handle()).file.sync();
    }

    void release(long number) throws IOException {
        Handle handle = handle(number);
        handles.remove(number);
        handle.charge.refund();
        handle.file.close();
    }

    /** Closes the files whose RELEASE the kernel dropped when it unmounted, so that they are sealed in time. */
    void releaseClosed() throws IOException {
        for (Handle handle : handles.values()) {
            if (handle.flushed || !handle.writable) {
                handle.file.close();
            }
        }
    }

    private OpenFile createDraft(Request request, int mode, FileInfo info) throws IOException {
        try {
            return names.create(request, mode);
        } catch (VarveException e) {
            // A command has made the name since the kernel found it missing. Only O_EXCL may fail for that.
            boolean overtaken = e.reason() == Reason.EXISTS && (info.flags() & Libc.O_EXCL) == 0;
            throw overtaken ? new Errors.Rejection(Errno.ESTALE) : e;
        }
    }

    /** The charge comes first, so that a refusal creates nothing. */
    private Handle charged(VolumePath path, boolean writable, Work<OpenFile> opening) throws IOException {
        HandleCharge charge = HandleCharge.of(budget, path, writable);
        try {
            return new Handle(opening.run(), writable, charge);
        } catch (IOException | RuntimeException | Error e) {
            charge.refund();
            throw e;
        }
    }

    private void truncate(Request request, OpenFile file, long size) throws IOException {
        file.truncate(size);
        attributes.dropPrivileges(request, file.node(), (request.newerFlags() & TRUNCATE_UNPRIVILEGED) != 0);
    }

    private static boolean isForWriting(FileInfo info) {
        return (info.flags() & ACCESS_MODE) != Libc.O_RDONLY;
    }

    /** Says whether a reader may trust the kernel's cache, and fills that first if the file is small. */
    private int cacheBits(Request request, FileInfo info, OpenFile file, Inode inode) {
        // A draft can change without the kernel: on a follower, and when storing it fails.
        long content = namespace.state(inode) == FileState.DRAFT ? -1 : inode.object();
        boolean cached = nodes.noteCachedContent(request.subject(), content)
                || ((info.flags() & Libc.O_DIRECT) == 0 && preloader.preload(request, file, inode));
        return cached ? FileInfo.KEEP_CACHE : 0;
    }

    private void register(Handle handle, FileInfo info, int bits) {
        long number = lastHandle.incrementAndGet();
        handles.put(number, handle);
        info.open(number, bits);
    }

    private Handle changing(long number) throws IOException {
        Handle handle = handle(number);
        handle.flushed = false;
        return handle;
    }

    private Handle handle(long number) throws IOException {
        Handle handle = handles.get(number);
        if (handle == null) {
            throw new Errors.Rejection(Errno.EBADF);
        }
        return handle;
    }
}
