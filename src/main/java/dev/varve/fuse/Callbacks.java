package dev.varve.fuse;

import dev.varve.engine.Engine;
import dev.varve.index.Counter;
import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Budget;
import java.io.IOException;
import jnr.ffi.Pointer;
import jnr.ffi.Struct;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.FuseOperations;
import ru.serce.jnrfuse.struct.Statvfs;

/**
 * jnr-fuse's callbacks, for the requests that libfuse knows; {@link Extensions} has the others. The paths that they get
 * mean nothing: each finds its nodes and names in the {@link Request}.
 */
final class Callbacks {
    /** The bit fields of {@code fuse_operations}, which jnr-fuse takes for padding. */
    private static final int BITS = 304;

    private static final int NULL_PATH_OK = 1;
    private static final int NO_PATH = 2;
    private static final int UTIME_OMIT_OK = 4;

    /** In the first field of a request that sets attributes: mode, owners, size and times. */
    private static final int ANY_ATTRIBUTE = 0x3f;

    private static final int BLOCK = 4096;

    private final FuseOperations table = new FuseOperations(jnr.ffi.Runtime.getSystemRuntime());
    private final long modeOffset = new FileStat(table.getRuntime()).st_mode.offset();
    private final Engine engine;
    private final Namespace namespace;
    private final Nodes nodes;
    private final NameCalls names;
    private final AttributeCalls attributes;
    private final XattrCalls xattrs;
    private final FileCalls files;
    private final FolderCalls folders;
    private final FileHandles handles;
    private final Extensions extensions;

    private interface Call {
        void run(Request request) throws IOException;
    }

    /** Returns a count, or a negated errno. */
    private interface CountingCall {
        int run(Request request) throws IOException;
    }

    Callbacks(Engine engine, MountOptions options, FileHandles handles, Replies replies) {
        this.engine = engine;
        this.handles = handles;
        Budget budget = engine.store().budget();
        Offsets offsets = new Offsets(budget.offsets());
        namespace = engine.namespace();
        nodes = new Nodes(namespace, budget.nodes(), handles.areOffered());
        names = new NameCalls(namespace, nodes, offsets, options.syncsFolders());
        attributes = new AttributeCalls(namespace, nodes);
        xattrs = new XattrCalls(namespace, nodes, attributes);
        // Opening a file must not wait for a bucket.
        Preloader preloader = new Preloader(replies, nodes, engine.mirror() == null);
        files = new FileCalls(namespace, nodes, names, attributes, preloader, budget);
        folders = new FolderCalls(namespace, nodes, offsets, budget);
        extensions = new Extensions(replies, nodes, files, folders, handles.areOffered(), engine.memory());
    }

    Extensions extensions() {
        return extensions;
    }

    FileHandles handles() {
        return handles;
    }

    /** The {@code fuse_operations} for libfuse. Its functions are valid while this object is reachable. */
    byte[] operations() {
        bindNames();
        bindAttributes();
        bindFiles();
        Pointer memory = Struct.getMemory(table);
        memory.putInt(BITS, NULL_PATH_OK | NO_PATH | UTIME_OMIT_OK);
        byte[] bytes = new byte[Struct.size(table)];
        memory.get(0, bytes, 0, bytes.length);
        return bytes;
    }

    /** For when no callback runs any more. If it was not {@code unmounted}, files may really be open still. */
    void finish(boolean unmounted) throws IOException {
        nodes.close();
        if (unmounted) {
            files.releaseClosed();
        }
    }

    private void bindNames() {
        table.mknod.set((path, mode, device) ->
                call(request -> names.make(request, FileType.ofMode((int) mode), (int) mode, device)));
        table.mkdir.set((path, mode) -> call(request -> names.make(request, FileType.FOLDER, (int) mode, 0)));
        table.symlink.set((target, path) -> call(request -> names.make(request, FileType.SYMLINK, 0777, 0)));
        table.link.set((existing, path) -> call(names::link));
        table.unlink.set(path -> call(request -> names.delete(request, false)));
        table.rmdir.set(path -> call(request -> names.delete(request, true)));
        table.rename.set((from, to) -> call(names::rename));
    }

    private void bindAttributes() {
        table.getattr.set((path, stat) -> count(request -> describe(request, stat)));
        table.readlink.set((path, buffer, size) -> call(request -> attributes.readLink(request, buffer, size)));
        table.chmod.set((path, mode) -> call(request -> attributes.setMode(request, (int) mode)));
        table.chown.set((path, uid, gid) -> call(request -> attributes.setOwner(request, (int) uid, (int) gid)));
        table.utimens.set((path, times) -> call(request -> attributes.setTimes(request, times)));
        table.getxattr.set((path, name, value, size) -> count(request -> xattrs.get(request, name, value, size)));
        table.listxattr.set((path, list, size) -> count(request -> xattrs.list(request, list, size)));
        table.setxattr.set((path, name, value, size, flags) ->
                call(request -> xattrs.set(request, name, value, (int) size, flags)));
        table.removexattr.set((path, name) -> call(request -> xattrs.remove(request, name)));
        table.statfs.set((path, result) -> call(request -> describeSpace(Statvfs.of(result))));
    }

    private void bindFiles() {
        table.create.set((path, mode, info) -> call(request -> files.create(request, (int) mode, new FileInfo(info))));
        table.open.set((path, info) -> call(request -> open(request, new FileInfo(info))));
        table.read.set((path, buffer, size, offset, info) ->
                count(request -> files.read(new FileInfo(info), buffer, size, offset)));
        table.write.set((path, buffer, size, offset, info) ->
                count(request -> files.write(request, new FileInfo(info), buffer, (int) size, offset)));
        table.truncate.set((path, size) -> call(request -> files.truncate(request, size)));
        table.ftruncate.set((path, size, info) -> call(request -> files.truncate(request, new FileInfo(info), size)));
        table.fallocate.set((path, mode, offset, length, info) ->
                call(request -> files.allocate(new FileInfo(info), mode, offset, offset + length)));
        table.flush.set((path, info) -> call(request -> files.flush(new FileInfo(info))));
        table.fsync.set((path, dataOnly, info) -> call(request -> sync(request, new FileInfo(info))));
        table.release.set((path, info) -> call(request -> release(request, new FileInfo(info))));
    }

    /** libfuse asks this at the end of every request whose reply shows attributes. {@link Replies} puts them in. */
    private int describe(Request request, Pointer stat) throws IOException {
        // All that libfuse looks at is that a file it has created is a regular one.
        stat.putInt(modeOffset, FileType.FILE.bits());
        if (request.opcode() == Opcode.LOOKUP) {
            Inode found = nodes.lookUp(request.subject(), request.name());
            if (found == null) {
                return -Errno.ENOENT;
            }
            request.setAnswer(found);
        } else if (request.opcode() == Opcode.GETATTR || request.opcode() == Opcode.SETATTR) {
            if (request.opcode() == Opcode.SETATTR && (request.intAt(0) & ANY_ATTRIBUTE) == 0) {
                attributes.setNothing(request, namespace.files().isOpenForWriting(request.subject()));
            }
            request.setAnswer(nodes.show(request.subject()));
        }
        return request.hasAnswer() ? 0 : -Errno.EIO;
    }

    private void open(Request request, FileInfo info) throws IOException {
        if (request.opcode() == Opcode.OPENDIR) {
            info.open(folders.open(request), 0);
        } else {
            files.open(request, info);
        }
    }

    /** Only for what libfuse closes by itself: it serves mknod that way, and undoes an opening that came too late. */
    private void release(Request request, FileInfo info) throws IOException {
        if (request.opcode() == Opcode.OPENDIR) {
            folders.release(info.handle());
        } else {
            files.release(info.handle());
        }
    }

    private void sync(Request request, FileInfo info) throws IOException {
        if (request.opcode() == Opcode.FSYNCDIR) {
            namespace.sync();
        } else {
            files.sync(info);
        }
    }

    /** The host's figures. What is available leaves out the room that the volume keeps free. */
    private void describeSpace(Statvfs result) {
        long available = engine.space().availableBytes() / BLOCK;
        result.f_bsize.set(BLOCK);
        result.f_frsize.set(BLOCK);
        result.f_blocks.set(engine.space().totalBytes() / BLOCK);
        result.f_bfree.set(Math.max(available, engine.folder().toFile().getFreeSpace() / BLOCK));
        result.f_bavail.set(available);
        result.f_files.set(engine.index().count(Counter.FILES) + engine.index().count(Counter.FOLDERS) + available);
        result.f_ffree.set(available);
        result.f_favail.set(available);
        result.f_namemax.set(Name.MAX_LENGTH);
    }

    private static int call(Call call) {
        Request request = Session.request();
        int status = Errors.status(() -> call.run(request));
        request.noteCallback();
        return status;
    }

    private static int count(CountingCall call) {
        Request request = Session.request();
        int result = Errors.result(() -> call.run(request));
        request.noteCallback();
        return result;
    }
}
