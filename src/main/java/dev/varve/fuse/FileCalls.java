package dev.varve.fuse;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.libc.Libc;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Budget;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import jnr.ffi.Pointer;
import jnr.ffi.Struct;
import ru.serce.jnrfuse.struct.FuseFileInfo;

/** The calls on open regular files. Writers bypass the page cache; readers use it, and so can map a file. */
final class FileCalls {
    private static final int ACCESS_MODE = 3;
    private static final int O_DSYNC = 0x1000;

    /** The bit fields of {@code fuse_file_info}, which jnr-fuse takes for padding. */
    private static final int BITS = 20;

    private static final int DIRECT_IO = 1;
    private static final int KEEP_CACHE = 2;

    private static final int REMEMBERED_NODES = 1 << 14;

    private final Namespace namespace;
    private final Nodes nodes;
    private final AttributeCalls attributes;
    private final Budget budget;
    private final Map<Long, Handle> handles = new ConcurrentHashMap<>();
    private final AtomicLong lastHandle = new AtomicLong();

    /** Nodes whose cached pages were dropped after the file was sealed, so that what is cached now stays right. */
    private final Set<Long> cacheable = ConcurrentHashMap.newKeySet();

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

    FileCalls(Namespace namespace, Nodes nodes, AttributeCalls attributes, Budget budget) {
        this.budget = budget;
        this.namespace = namespace;
        this.nodes = nodes;
        this.attributes = attributes;
    }

    void create(String path, int mode, FuseFileInfo info) throws IOException {
        VolumePath place = Nodes.path(path);
        boolean writable = isForWriting(info);
        Handle handle = charged(place, writable, () -> {
            OpenFile made = createDraft(place, mode, info);
            if (writable) {
                return made;
            }
            // A reader must not keep the file a draft.
            try (made) {
                return namespace.files().open(made.node(), false);
            }
        });
        handle.written = writable;
        register(handle, info, writable ? DIRECT_IO : 0);
    }

    void open(String path, FuseFileInfo info) throws IOException {
        Node node = nodes.current(path);
        boolean writable = isForWriting(info);
        try {
            int bits = writable ? DIRECT_IO : keepsCache(node) ? KEEP_CACHE : 0;
            register(charged(node.path(), writable, () -> namespace.files().open(node, writable)), info, bits);
        } catch (VarveException e) {
            // It was replaced just now. ESTALE makes the kernel look it up again.
            throw e.reason() == Reason.NOT_FOUND ? new Errors.Rejection(Errno.ESTALE) : e;
        }
    }

    Node node(FuseFileInfo info) throws IOException {
        return handle(info).file.node();
    }

    /** All or nothing: the kernel would take a short count for the end of the file. */
    int read(FuseFileInfo info, Pointer target, long count, long position) throws IOException {
        return (int) handle(info).file.transfer(position, count, new NativeBytes(target));
    }

    int write(FuseFileInfo info, Pointer source, int count, long position) throws IOException {
        Handle handle = changing(info);
        Request request = Session.request();
        int flags = request.isWriteBack() ? 0 : info.flags.get();
        if (!handle.written || request.isUnprivilegedWrite()) {
            attributes.dropPrivileges(handle.file.node(), request.isUnprivilegedWrite());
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

    void truncate(String path, long size) throws IOException {
        truncate(nodes.current(path), size);
    }

    void truncate(FuseFileInfo info, long size) throws IOException {
        Handle handle = changing(info);
        if (handle.writable) {
            handle.file.truncate(size);
        } else {
            // Linux lets O_RDONLY go with O_TRUNC.
            truncate(handle.file.node(), size);
        }
    }

    /** Reserves no space: what data will take is not known before it is written. */
    void allocate(FuseFileInfo info, int mode, long end) throws IOException {
        if (mode == 0) {
            changing(info).file.extend(end);
        } else if (mode != Libc.FALLOC_FL_KEEP_SIZE) {
            throw new Errors.Rejection(Errno.EOPNOTSUPP);
        }
    }

    void flush(FuseFileInfo info) throws IOException {
        Handle handle = handle(info);
        handle.file.flush();
        handle.flushed = true;
    }

    void sync(FuseFileInfo info) throws IOException {
        handle(info).file.sync();
    }

    void release(FuseFileInfo info) throws IOException {
        Handle handle = handle(info);
        handles.remove(info.fh.get());
        handle.charge.refund();
        try (OpenFile file = handle.file) {
            nodes.unpin(file.node());
        }
    }

    /** Closes the files whose RELEASE the kernel dropped when it unmounted, so that they are sealed in time. */
    void releaseClosed() throws IOException {
        for (Handle handle : handles.values()) {
            if (handle.flushed || !handle.writable) {
                handle.file.close();
            }
        }
    }

    private OpenFile createDraft(VolumePath path, int mode, FuseFileInfo info) throws IOException {
        try {
            return namespace.files().create(path, mode, Session.request().caller());
        } catch (VarveException e) {
            // A command has made the name since the kernel found it missing. Only O_EXCL may fail for that.
            boolean overtaken = e.reason() == Reason.EXISTS && (info.flags.get() & Libc.O_EXCL) == 0;
            throw overtaken ? new Errors.Rejection(Errno.ESTALE) : e;
        }
    }

    /** The charge comes first, so that a refusal creates nothing. */
    private Handle charged(VolumePath path, boolean writable, Work<OpenFile> opening) throws IOException {
        HandleCharge charge = HandleCharge.forFile(budget, path, writable);
        try {
            return new Handle(opening.run(), writable, charge);
        } catch (IOException | RuntimeException | Error e) {
            charge.refund();
            throw e;
        }
    }

    private void truncate(Node node, long size) throws IOException {
        try (OpenFile file = namespace.files().open(node, true)) {
            file.truncate(size);
        }
    }

    private static boolean isForWriting(FuseFileInfo info) {
        return (info.flags.get() & ACCESS_MODE) != Libc.O_RDONLY;
    }

    private boolean keepsCache(Node node) throws IOException {
        if (namespace.state(namespace.stat(node)) == FileState.DRAFT) {
            return false;
        }
        if (cacheable.size() >= REMEMBERED_NODES) {
            cacheable.clear();
        }
        return !cacheable.add(Session.request().subject());
    }

    private void register(Handle handle, FuseFileInfo info, int bits) {
        long number = lastHandle.incrementAndGet() | (Session.request().isNameless() ? Request.NAMELESS_HANDLE : 0);
        handles.put(number, handle);
        nodes.pin(handle.file.node());
        info.fh.set(number);
        Pointer memory = Struct.getMemory(info);
        memory.putInt(BITS, memory.getInt(BITS) | bits);
    }

    private Handle changing(FuseFileInfo info) throws IOException {
        Handle handle = handle(info);
        handle.flushed = false;
        return handle;
    }

    private Handle handle(FuseFileInfo info) throws IOException {
        Handle handle = handles.get(info.fh.get());
        if (handle == null) {
            throw new Errors.Rejection(Errno.EBADF);
        }
        return handle;
    }
}
