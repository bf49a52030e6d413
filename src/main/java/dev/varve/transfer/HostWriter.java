package dev.varve.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostListing;
import dev.varve.libc.HostNode;
import dev.varve.libc.HostPaths;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Unfinished;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Makes a new file or tree on the host. It overwrites nothing and cannot be led outside its target: every entry is
 * created exclusively, by a single name, in a folder that is held open and is private until it is complete.
 */
public final class HostWriter implements TreeSink, Closeable {
    private static final int FOLDER = Libc.O_RDONLY | Libc.O_DIRECTORY;
    private static final int NEW_FILE = Libc.O_WRONLY | Libc.O_CREAT | Libc.O_EXCL | Libc.O_NOFOLLOW;
    private static final int PRIVATE_FOLDER = 0700;
    private static final int PRIVATE_FILE = 0600;

    /**
     * Larger files get their name once they are full, so that not even SIGKILL leaves a part. That slows small ones.
     */
    private static final long SMALL = 512 << 10;

    private final Place top;
    private final Problem.Listener problems;
    private final HostMetadata metadata;
    private final SparseOutput output = new SparseOutput();
    private final Deque<Level> levels = new ArrayDeque<>();
    private final Links<Place> links;
    /** The depth inside a folder that could not be made. */
    private int skipping;

    /** Whether the top folder may have a default ACL. No other has one until all its entries are made. */
    private boolean topHandsDownAcl = true;

    private record Level(HostFile folder, Metadata metadata, Place place) {}

    /** All is durable once the top entry has been put or left. The target may not lie in the volume's folder. */
    public HostWriter(byte[] target, Path volumeFolder, Problem.Listener problems) throws IOException {
        this.top = new Place(null, target);
        this.problems = problems;
        this.links = Links.forWriter(problems);
        this.metadata = new HostMetadata(problems);
        HostStat volume = HostEntry.of(volumeFolder).statTarget();
        if (Nesting.isWithin(target, volume) || Nesting.isWithin(folderAbove(), volume)) {
            throw new VarveException(Reason.INVALID, top + ": the target lies inside the volume's own folder");
        }
    }

    @Override
    public void enter(TreeEntry entry) throws IOException {
        if (skipping > 0) {
            skipping++;
            return;
        }
        Place place = placeOf(entry);
        try {
            levels.push(new Level(levels.isEmpty() ? openTop() : makeFolder(at(place)), entry.metadata(), place));
        } catch (ErrnoException e) {
            skipping = 1;
            fail(place, "create", e);
        }
    }

    @Override
    public void leave() throws IOException {
        if (skipping > 0) {
            skipping--;
            return;
        }
        Level level = levels.pop();
        try (HostFile folder = level.folder) {
            metadata.apply(folder, level.metadata, level.place);
            if (levels.isEmpty()) {
                folder.syncfs();
            }
        } catch (ErrnoException e) {
            fail(level.place, "write", e);
        }
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        if (skipping > 0) {
            return;
        }
        Place place = placeOf(entry);
        Place first = links.earlier(entry);
        try {
            if (first != null) {
                link(first, at(place));
                return;
            }
            if (entry.isFile()) {
                writeFile(entry, content, place);
            } else {
                makeNode(entry.metadata(), place);
            }
            links.remember(entry, place);
            if (levels.isEmpty()) {
                syncFolderAbove();
            }
        } catch (ErrnoException e) {
            fail(place, first != null ? "link to " + first : "write", e);
        }
    }

    /** Writes the bytes of a file. */
    public interface Producer {
        void writeTo(OutputStream out) throws IOException;
    }

    /** Makes the target a file that only this user can read, in place of a tree. */
    public void putPrivateFile(Producer producer) throws IOException {
        Instant now = Instant.now();
        Metadata own = new Metadata(FileType.FILE, PRIVATE_FILE, -1, -1, now, now, 0, new byte[0], Map.of());
        put(
                new TreeEntry(null, own, TreeEntry.UNKNOWN, null),
                sink -> producer.writeTo(new OutputStream() {
                    @Override
                    public void write(int b) throws IOException {
                        write(new byte[] {(byte) b}, 0, 1);
                    }

                    @Override
                    public void write(byte[] bytes, int offset, int length) throws IOException {
                        sink.bytes(bytes, offset, length);
                    }
                }));
    }

    @Override
    public void close() throws IOException {
        while (!levels.isEmpty()) {
            levels.pop().folder.close();
        }
    }

    private HostFile openTop() throws IOException {
        HostEntry entry = HostEntry.of(top.name);
        try {
            HostFile made = makeFolder(entry);
            topHandsDownAcl = false;
            return made;
        } catch (ErrnoException e) {
            if (e.errno() != Errno.EEXIST || !entry.statTarget().isFolder()) {
                throw e;
            }
        }
        HostFile folder = entry.open(FOLDER);
        try {
            HostListing names = folder.list();
            for (byte[] name = names.next(); name != null; name = names.next()) {
                if (!Arrays.equals(name, "lost+found".getBytes(UTF_8))) {
                    throw new VarveException(Reason.NOT_EMPTY, top + " is not empty; export overwrites nothing");
                }
            }
        } catch (IOException e) {
            folder.close();
            throw e;
        }
        try {
            folder.chmod(PRIVATE_FOLDER);
            HostMetadata.removeAcls(folder);
            topHandsDownAcl = false;
        } catch (ErrnoException ignored) {
            // The folder belongs to another user. That is reported later, when its final mode is set.
        }
        return folder;
    }

    private void removeInheritedAcls(HostNode made) throws ErrnoException {
        if (topHandsDownAcl && levels.size() <= 1) {
            HostMetadata.removeAcls(made);
        }
    }

    private HostFile makeFolder(HostEntry entry) throws ErrnoException {
        entry.mkdir(PRIVATE_FOLDER);
        removeInheritedAcls(entry);
        return entry.open(FOLDER | Libc.O_NOFOLLOW);
    }

    private void writeFile(TreeEntry wanted, Content content, Place place) throws IOException {
        HostEntry entry = at(place);
        HostFile nameless = wanted.size() > SMALL || levels.isEmpty() ? openNameless(entry) : null;
        Unfinished unfinished = new Unfinished(() -> remove(entry, place));
        // It is removed while it is open: on a write-once target, closing might lock it.
        try (HostFile file = nameless != null ? nameless : unfinished.begin(() -> entry.open(NEW_FILE, PRIVATE_FILE));
                unfinished) {
            removeInheritedAcls(file);
            output.fill(file, content);
            if (nameless != null) {
                unfinished.begin(() -> {
                    entry.linkTo(file);
                    return file;
                });
            }
            metadata.apply(file, wanted.metadata(), place);
            if (levels.isEmpty()) {
                file.fsync();
            }
            // A network file system may report a failed write only now.
            file.close();
            unfinished.finish();
        }
    }

    /** Null if the file system has no such files, or if the name is not free, which creating it will explain. */
    private @Nullable HostFile openNameless(HostEntry entry) {
        try {
            entry.stat();
            return null;
        } catch (ErrnoException e) {
            if (e.errno() != Errno.ENOENT) {
                return null;
            }
        }
        HostEntry folder = levels.isEmpty()
                ? HostEntry.of(folderAbove())
                : levels.element().folder.entry(new byte[] {'.'});
        try {
            return folder.open(Libc.O_WRONLY | Libc.O_TMPFILE, PRIVATE_FILE);
        } catch (ErrnoException e) {
            return null;
        }
    }

    private void remove(HostEntry entry, Place place) throws IOException {
        try {
            entry.unlink();
        } catch (ErrnoException e) {
            problems.problem(new Problem(place.failed("remove this incomplete file", e), false));
        }
    }

    private void makeNode(Metadata wanted, Place place) throws IOException {
        HostEntry entry = at(place);
        if (wanted.type() == FileType.SYMLINK) {
            entry.symlinkTo(wanted.target());
        } else {
            entry.mknod(wanted.type().bits() | PRIVATE_FILE, wanted.device());
            removeInheritedAcls(entry);
        }
        metadata.apply(entry, wanted, place);
    }

    /** Reaches the first name one step at a time, since its path may be too long for the host. */
    private void link(Place first, HostEntry entry) throws ErrnoException {
        Deque<byte[]> steps = first.steps();
        int flags = Libc.O_PATH | Libc.O_DIRECTORY | Libc.O_NOFOLLOW;
        HostFile folder = levels.getLast().folder.entry(new byte[] {'.'}).open(flags);
        try {
            while (steps.size() > 1) {
                try (HostFile above = folder) {
                    folder = above.entry(steps.pop()).open(flags);
                }
            }
            entry.linkTo(folder.entry(first.name));
        } finally {
            folder.close();
        }
    }

    private void syncFolderAbove() throws ErrnoException {
        try (HostFile folder = HostEntry.of(folderAbove()).open(FOLDER)) {
            folder.fsync();
        } catch (ErrnoException e) {
            // A drop box cannot be opened, and not every file system syncs folders.
            if (e.errno() != Errno.EACCES && e.errno() != Errno.EINVAL) {
                throw e;
            }
        }
    }

    private byte[] folderAbove() {
        Path above = HostPaths.toPath(top.name).getParent();
        return above == null ? new byte[] {'.'} : HostPaths.toBytes(above);
    }

    private Place placeOf(TreeEntry entry) throws VarveException {
        if (levels.isEmpty()) {
            return top;
        }
        // A path's part is never "." or "..", and has no slash.
        Name name = VolumePath.ROOT.child(requireNonNull(entry.name())).name();
        return new Place(levels.element().place, name.bytes());
    }

    private HostEntry at(Place place) {
        return levels.isEmpty()
                ? HostEntry.of(place.name)
                : levels.element().folder.entry(place.name);
    }

    /** Ends the export if the top failed or nothing more can succeed; otherwise reports and goes on. */
    private void fail(Place place, String action, ErrnoException cause) throws IOException {
        int errno = cause.errno();
        String message = errno == Errno.EEXIST
                ? place + " exists already; export overwrites nothing"
                : place.failed(action, cause);
        if (levels.isEmpty() || errno == Errno.ENOSPC || errno == Errno.EDQUOT || errno == Errno.EROFS) {
            throw new IOException(message, cause);
        }
        problems.problem(new Problem(message, false));
    }
}
