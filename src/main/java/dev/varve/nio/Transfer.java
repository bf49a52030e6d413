package dev.varve.nio;

import dev.varve.FileState;
import dev.varve.control.Edit;
import dev.varve.control.Query;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A copy or a move of one entry, as {@link Files#copy(Path, Path, CopyOption...)} and {@link Files#move} define them. */
final class Transfer {
    private final FilePath source;
    private final FilePath target;
    private final Set<CopyOption> options;
    private final VolumeFileSystem fileSystem;

    Transfer(FilePath source, FilePath target, CopyOption[] options, CopyOption unsupported) {
        this.source = source;
        this.target = target;
        this.options = Set.copyOf(List.of(options));
        this.fileSystem = target.getFileSystem();
        for (CopyOption option : options) {
            if (option == unsupported || !(option instanceof StandardCopyOption || option instanceof LinkOption)) {
                throw new UnsupportedOperationException(option + " is not supported here");
            }
        }
    }

    void copy() throws IOException {
        copy(!options.contains(LinkOption.NOFOLLOW_LINKS), options.contains(StandardCopyOption.COPY_ATTRIBUTES));
    }

    void move() throws IOException {
        boolean atomic = options.contains(StandardCopyOption.ATOMIC_MOVE);
        if (!isWithinOneVolume()) {
            moveAcross(atomic);
            return;
        }
        Node from = source.getFileSystem().existing(source, false).node();
        Query.Resolved to = fileSystem.resolve(target, false);
        if (isSame(from, to)) {
            return;
        }
        // What the rename would refuse must not cost the target.
        if (!atomic
                && to.entry() != null
                && isFolder(from) != isFolder(to.entry().node())
                && !to.path().startsWith(from.path())) {
            checkReplacing();
            if (source.getFileSystem().existing(source, false).details().state() == FileState.LOCKED) {
                throw new AccessDeniedException(source.toString(), target.toString(), "it is locked");
            }
            fileSystem.call(target, null, new Edit.Delete(to.path()));
        }
        fileSystem.call(source, target, new Edit.Rename(from.path(), to.path(), atomic || replaces()));
    }

    private void copy(boolean follow, boolean whole) throws IOException {
        Node from = source.getFileSystem().existing(source, follow).node();
        Query.Resolved to = fileSystem.resolve(target, false);
        if (isWithinOneVolume() && isSame(from, to)) {
            return;
        }
        if (to.entry() != null) {
            checkReplacing();
            if (isFolder(to.entry().node()) || !isWithinOneVolume()) {
                fileSystem.call(target, null, new Edit.Delete(to.path()));
            }
        }
        if (isWithinOneVolume()) {
            fileSystem.call(source, target, new Edit.CopyEntry(from.path(), to.path(), replaces(), whole));
        } else {
            copyAcross(from, follow, whole);
        }
    }

    private void copyAcross(Node from, boolean follow, boolean whole) throws IOException {
        PosixFileAttributes attributes = new PosixView("posix", source, follow).readAttributes();
        FileAttribute<?> permissions = PosixFilePermissions.asFileAttribute(attributes.permissions());
        if (isFolder(from)) {
            Files.createDirectory(target, permissions);
        } else if (from.type() == FileType.SYMLINK) {
            Files.createSymbolicLink(target, Files.readSymbolicLink(source));
        } else {
            try (FileChannel in = FileChannel.open(source);
                    FileChannel out = FileChannel.open(
                            target, Set.of(StandardOpenOption.WRITE, StandardOpenOption.CREATE_NEW), permissions)) {
                try {
                    in.transferTo(0, Long.MAX_VALUE, out);
                } catch (IOException e) {
                    // While it is open, the part cannot be sealed or locked.
                    Files.delete(target);
                    throw e;
                }
                copyAttributes(attributes, follow, whole);
                return;
            }
        }
        copyAttributes(attributes, follow, whole);
    }

    private void copyAttributes(PosixFileAttributes attributes, boolean follow, boolean whole) throws IOException {
        if (!whole) {
            return;
        }
        for (Map.Entry<String, Object> attribute :
                new UserView(source, follow).readAll(List.of("*")).entrySet()) {
            new UserView(target, false).set(attribute.getKey(), attribute.getValue());
        }
        PosixView view = new PosixView("posix", target, false);
        view.setOwner(attributes.owner());
        view.setGroup(attributes.group());
        view.setPermissions(attributes.permissions());
        view.setTimes(attributes.lastModifiedTime(), attributes.lastAccessTime(), null);
    }

    private void moveAcross(boolean atomic) throws IOException {
        if (atomic) {
            throw new AtomicMoveNotSupportedException(
                    source.toString(), target.toString(), "they are in different volumes");
        }
        Node from = source.getFileSystem().existing(source, false).node();
        if (isFolder(from)
                && !source.getFileSystem()
                        .call(source, null, new Query.Entries(from, from.path(), false))
                        .isEmpty()) {
            throw new DirectoryNotEmptyException(source.toString());
        }
        copy(false, true);
        Files.delete(source);
    }

    private boolean isWithinOneVolume() {
        return source.getFileSystem().folder().equals(fileSystem.folder());
    }

    private boolean replaces() {
        return options.contains(StandardCopyOption.REPLACE_EXISTING);
    }

    private void checkReplacing() throws FileAlreadyExistsException {
        if (!replaces()) {
            throw new FileAlreadyExistsException(target.toString());
        }
    }

    private static boolean isSame(Node from, Query.Resolved to) {
        return to.entry() != null && to.entry().node().inode() == from.inode();
    }

    private static boolean isFolder(Node node) {
        return node.type() == FileType.FOLDER;
    }
}
