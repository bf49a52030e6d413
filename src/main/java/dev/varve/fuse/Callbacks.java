package dev.varve.fuse;

import dev.varve.engine.Engine;
import dev.varve.index.Counter;
import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Action;
import java.io.IOException;
import jnr.ffi.Pointer;
import jnr.ffi.Struct;
import ru.serce.jnrfuse.FuseFillDir;
import ru.serce.jnrfuse.FuseStubFS;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.FuseFileInfo;
import ru.serce.jnrfuse.struct.Statvfs;
import ru.serce.jnrfuse.struct.Timespec;

/** jnr-fuse's callbacks, each wrapped by {@link Errors}. Those that have a handle get no path. */
final class Callbacks extends FuseStubFS {
    /** The bit fields of {@code fuse_operations}, which jnr-fuse takes for padding. */
    private static final int BITS = 304;

    private static final int NULL_PATH_OK = 1;
    private static final int NO_PATH = 2;
    private static final int UTIME_OMIT_OK = 4;

    private static final int BLOCK = 4096;

    private final Engine engine;
    private final Namespace namespace;
    private final Nodes nodes;
    private final AttributeCalls attributes;
    private final XattrCalls xattrs;
    private final FileCalls files;
    private final FolderCalls folders;
    private final ReplacedFiles replaced;

    Callbacks(Engine engine) {
        this.engine = engine;
        namespace = engine.namespace();
        nodes = new Nodes(namespace);
        attributes = new AttributeCalls(namespace);
        xattrs = new XattrCalls(namespace);
        files = new FileCalls(namespace, nodes, attributes, engine.store().budget());
        folders = new FolderCalls(namespace, nodes, engine.store().budget());
        replaced = new ReplacedFiles(namespace, nodes);
    }

    /** The {@code fuse_operations} for libfuse. Its functions are valid while this object is reachable. */
    byte[] operations() {
        Pointer memory = Struct.getMemory(fuseOperations);
        memory.putInt(BITS, NULL_PATH_OK | NO_PATH | UTIME_OMIT_OK);
        byte[] table = new byte[Struct.size(fuseOperations)];
        memory.get(0, table, 0, table.length);
        return table;
    }

    /** For when no callback runs any more. If it was not {@code unmounted}, files may really be open still. */
    void finish(boolean unmounted) throws IOException {
        replaced.close();
        if (unmounted) {
            files.releaseClosed();
        }
    }

    @Override
    public int getattr(String path, FileStat stat) {
        return result(() -> {
            // Only these two are about the node itself; the others name an entry in it.
            int opcode = Session.request().opcode();
            boolean ofSubject = opcode == Opcode.GETATTR || opcode == Opcode.SETATTR;
            Node node = ofSubject ? nodes.subject(path) : namespace.find(Nodes.path(path));
            if (node == null) {
                return -Errno.ENOENT;
            }
            attributes.stat(node, stat);
            return 0;
        });
    }

    @Override
    public int fgetattr(String path, FileStat stat, FuseFileInfo info) {
        return status(() -> attributes.stat(files.node(info), stat));
    }

    @Override
    public int readlink(String path, Pointer buffer, long size) {
        return status(() -> attributes.readLink(nodes.subject(path), buffer, size));
    }

    @Override
    public int mknod(String path, long mode, long device) {
        return status(() -> make(path, FileType.ofMode((int) mode), mode, device, ""));
    }

    @Override
    public int mkdir(String path, long mode) {
        return status(() -> make(path, FileType.FOLDER, mode, 0, ""));
    }

    @Override
    public int symlink(String target, String path) {
        return status(() -> make(path, FileType.SYMLINK, 0777, 0, target));
    }

    @Override
    public int unlink(String path) {
        return status(() -> namespace.names().delete(Nodes.path(path), false, caller()));
    }

    @Override
    public int rmdir(String path) {
        return status(() -> namespace.names().delete(Nodes.path(path), true, caller()));
    }

    @Override
    public int rename(String from, String to) {
        return status(() -> {
            replaced.keep(Nodes.path(to));
            namespace.names().rename(Nodes.path(from), Nodes.path(to), caller());
        });
    }

    @Override
    public int link(String existing, String path) {
        return status(() -> {
            namespace.names().link(nodes.current(existing), Nodes.path(path), caller());
            Session.request().changeAttributes();
        });
    }

    @Override
    public int chmod(String path, long mode) {
        return status(() -> attributes.setMode(nodes.subject(path), (int) mode));
    }

    @Override
    public int chown(String path, long uid, long gid) {
        return status(() -> attributes.setOwner(nodes.subject(path), (int) uid, (int) gid));
    }

    @Override
    public int utimens(String path, Timespec[] times) {
        return status(() -> attributes.setTimes(nodes.subject(path), times[0], times[1]));
    }

    @Override
    public int getxattr(String path, String name, Pointer value, long size) {
        return result(() -> xattrs.get(nodes.subject(path), name, value, size));
    }

    @Override
    public int listxattr(String path, Pointer list, long size) {
        return result(() -> xattrs.list(nodes.subject(path), list, size));
    }

    @Override
    public int setxattr(String path, String name, Pointer value, long size, int flags) {
        return status(() -> xattrs.set(nodes.subject(path), name, value, (int) size, flags));
    }

    @Override
    public int removexattr(String path, String name) {
        return status(() -> xattrs.remove(nodes.subject(path), name));
    }

    @Override
    public int create(String path, long mode, FuseFileInfo info) {
        return status(() -> files.create(path, (int) mode, info));
    }

    @Override
    public int open(String path, FuseFileInfo info) {
        return status(() -> files.open(path, info));
    }

    @Override
    public int read(String path, Pointer buffer, long size, long offset, FuseFileInfo info) {
        return result(() -> files.read(info, buffer, size, offset));
    }

    @Override
    public int write(String path, Pointer buffer, long size, long offset, FuseFileInfo info) {
        return result(() -> files.write(info, buffer, (int) size, offset));
    }

    @Override
    public int truncate(String path, long size) {
        return status(() -> files.truncate(path, size));
    }

    @Override
    public int ftruncate(String path, long size, FuseFileInfo info) {
        return status(() -> files.truncate(info, size));
    }

    @Override
    public int fallocate(String path, int mode, long offset, long length, FuseFileInfo info) {
        return status(() -> files.allocate(info, mode, offset + length));
    }

    @Override
    public int flush(String path, FuseFileInfo info) {
        return status(() -> files.flush(info));
    }

    @Override
    public int fsync(String path, int dataOnly, FuseFileInfo info) {
        return status(() -> files.sync(info));
    }

    @Override
    public int release(String path, FuseFileInfo info) {
        return status(() -> files.release(info));
    }

    @Override
    public int opendir(String path, FuseFileInfo info) {
        return status(() -> folders.open(path, info));
    }

    @Override
    public int readdir(String path, Pointer buffer, FuseFillDir filler, long offset, FuseFileInfo info) {
        return status(() -> folders.read(info, offset, buffer, filler));
    }

    @Override
    public int releasedir(String path, FuseFileInfo info) {
        return status(() -> folders.release(info));
    }

    /** jnr-fuse leaves out a parameter here, so the second must not be touched. */
    @Override
    public int fsyncdir(String path, FuseFileInfo unusable) {
        return status(namespace::sync);
    }

    @Override
    public int statfs(String path, Statvfs result) {
        return status(() -> describeSpace(result));
    }

    private void make(String path, FileType type, long mode, long device, String target) throws IOException {
        namespace.names().create(Nodes.path(path), type, (int) mode, device, Nodes.bytes(target), caller());
    }

    /** The host's figures, less the room that the volume keeps free. */
    private void describeSpace(Statvfs result) {
        long free = engine.space().availableBytes() / BLOCK;
        result.f_bsize.set(BLOCK);
        result.f_frsize.set(BLOCK);
        result.f_blocks.set(engine.space().totalBytes() / BLOCK);
        result.f_bfree.set(free);
        result.f_bavail.set(free);
        result.f_files.set(engine.index().count(Counter.FILES) + engine.index().count(Counter.FOLDERS) + free);
        result.f_ffree.set(free);
        result.f_favail.set(free);
        result.f_namemax.set(Name.MAX_LENGTH);
    }

    private static int status(Action action) {
        return done(Errors.status(action));
    }

    private static int result(Errors.Counting callback) {
        return done(Errors.result(callback));
    }

    private static int done(int result) {
        Session.request().noteCallback();
        return result;
    }

    private static Caller caller() {
        return Session.request().caller();
    }
}
