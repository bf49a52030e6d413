package dev.varve.fuse;

import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Action;
import java.io.IOException;

/** The calls that make, move and delete names. Each finds its folder and name in the request. */
final class NameCalls {
    private static final int RENAME_NOREPLACE = 1;

    /** How often a call tries for the paths of its folders, while renames keep changing them. */
    private static final int ATTEMPTS = 100;

    private static final byte[] NO_TARGET = {};

    private final Namespace namespace;
    private final Nodes nodes;
    private final Offsets offsets;
    private final boolean synchronous;
    private final PathLocks locks = new PathLocks();

    /** If it is {@code synchronous}, each change is durable when its call returns. */
    NameCalls(Namespace namespace, Nodes nodes, Offsets offsets, boolean synchronous) {
        this.namespace = namespace;
        this.nodes = nodes;
        this.offsets = offsets;
        this.synchronous = synchronous;
    }

    void make(Request request, FileType type, int mode, long device) throws IOException {
        Node made;
        try (PathLocks.Lock lock = lock(request)) {
            byte[] target = type == FileType.SYMLINK ? request.otherName() : NO_TARGET;
            int permissions = permissions(request, lock.path, mode);
            made = namespace.names().create(lock.path, type, permissions, device, target, request.caller());
        }
        answer(request, made);
    }

    /** Makes a regular file, and opens it for writing. */
    OpenFile create(Request request, int mode) throws IOException {
        OpenFile file;
        try (PathLocks.Lock lock = lock(request)) {
            file = namespace.files().create(lock.path, permissions(request, lock.path, mode), request.caller());
        }
        try {
            if (synchronous) {
                // A crash removes a new file that was never synced.
                file.sync();
            }
            answer(request, file.node());
            return file;
        } catch (IOException | RuntimeException | Error e) {
            Errors.status(file::close);
            throw e;
        }
    }

    void link(Request request) throws IOException {
        Node existing = nodes.current(request.other(), request);
        Node made;
        try (PathLocks.Lock lock = lock(request)) {
            made = namespace.names().link(existing, lock.path, request.caller());
        }
        answer(request, made);
    }

    void delete(Request request, boolean folder) throws IOException {
        try (PathLocks.Lock lock = lock(request)) {
            nodes.removeName(
                    namespace.lookup(lock.path), () -> namespace.names().delete(lock.path, folder, request.caller()));
        }
        offsets.noteRemoved(request.subject(), request.name());
        syncIfWanted();
    }

    void rename(Request request) throws IOException {
        if ((request.newerFlags() & ~RENAME_NOREPLACE) != 0) {
            throw new Errors.Rejection(Errno.EINVAL);
        }
        boolean replace = request.newerFlags() == 0;
        Name name = Name.of(request.otherName());
        try (PathLocks.Lock lock = lock(request, request.other(), name, true)) {
            Node moving = namespace.lookup(lock.path);
            Node there = namespace.find(lock.other);
            Action rename = () -> namespace.names().rename(lock.path, lock.other, replace, request.caller());
            if (there == null) {
                rename.run();
            } else {
                nodes.removeName(there, rename);
            }
            nodes.moved(moving.inode(), request.other(), name);
        }
        offsets.noteRemoved(request.subject(), request.name());
        syncIfWanted();
    }

    private int permissions(Request request, VolumePath path, int mode) throws IOException {
        return (mode & request.umask()) == 0 ? mode : namespace.attributes().applyUmask(path, mode, request.umask());
    }

    private void answer(Request request, Node made) throws IOException {
        syncIfWanted();
        Inode inode = namespace.stat(made);
        request.setAnswer(nodes.give(request.subject(), made.path().name(), inode));
    }

    private void syncIfWanted() throws IOException {
        if (synchronous) {
            namespace.sync();
        }
    }

    private PathLocks.Lock lock(Request request) throws IOException {
        return lock(request, request.subject(), request.name(), false);
    }

    /** Locks the paths of the request's name and of another, once they lead through the folders that are meant. */
    private PathLocks.Lock lock(Request request, long otherFolder, Name otherName, boolean moves) throws IOException {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            Node first = nodes.node(request.subject());
            Node second = otherFolder == first.inode() ? first : nodes.node(otherFolder);
            PathLocks.Lock lock =
                    locks.take(first.path().child(request.name()), second.path().child(otherName), moves);
            boolean valid = false;
            try {
                valid = namespace.isInPlace(first) && (otherFolder == first.inode() || namespace.isInPlace(second));
            } finally {
                if (!valid) {
                    lock.close();
                }
            }
            if (valid) {
                return lock;
            }
            nodes.relocate(first.inode());
            nodes.relocate(otherFolder);
        }
        throw new Errors.Rejection(Errno.ESTALE);
    }
}
