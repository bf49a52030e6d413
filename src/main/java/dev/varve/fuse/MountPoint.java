package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostPaths;
import dev.varve.libc.Libc;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A folder of the host on which a volume is, or is to be, mounted. */
public final class MountPoint {

    private final Path path;

    private MountPoint(Path path) {
        this.path = path;
    }

    /** Resolves a path that must exist. It may be a dead mount, which cannot be examined. */
    public static MountPoint of(byte[] given) throws VarveException {
        Path named = HostPaths.toPath(given);
        try {
            return new MountPoint(resolve(named));
        } catch (ErrnoException e) {
            String why = e.errno() == Errno.ENOENT ? "does not exist" : "cannot be reached: " + e.getMessage();
            throw new VarveException(Reason.NOT_FOUND, "the mount point " + Name.display(given) + " " + why, e);
        }
    }

    /** The real path. */
    public byte[] bytes() {
        return HostPaths.toBytes(path);
    }

    /** The folder of the volume that is mounted here, dead or alive. */
    public Path volume() throws IOException {
        MountTable.Row row = top();
        if (row == null || !row.isVarve()) {
            throw failure(Reason.INVALID, row == null ? "is not mounted" : "is not a Varve mount, but " + row.type());
        }
        return row.source();
    }

    /** The volume's folder that shows here: its root, unless this is a bind mount of a part. */
    public VolumePath root() throws IOException {
        MountTable.Row row = top();
        return row == null ? VolumePath.ROOT : VolumePath.of(HostPaths.toBytes(row.root()));
    }

    /** Whether the process behind a mount here is gone. Unlike a stat, opening is never answered from a cache. */
    public boolean isDead() {
        try (HostFile folder = HostEntry.of(path).open(Libc.O_RDONLY | Libc.O_DIRECTORY)) {
            return false;
        } catch (ErrnoException e) {
            return isDisconnected(e);
        }
    }

    /** Clears a dead Varve mount, and refuses unless this volume, given by its real path, can be mounted here. */
    public void prepare(Path volume) throws IOException {
        if (volume.startsWith(path)) {
            throw failure(Reason.INVALID, "would hide its own volume, " + VolumeFolder.shown(volume));
        }
        if (path.startsWith(volume)) {
            throw failure(Reason.INVALID, "is inside its own volume, " + VolumeFolder.shown(volume));
        }
        MountTable.Row row = top();
        for (; row != null && row.isVarve() && isDead(); row = top()) {
            unmount(true);
        }
        // A container's volume or a disk of its own is an ordinary place to mount on, if it is empty.
        if (row != null && row.type().startsWith("fuse")) {
            throw failure(Reason.BUSY, "is busy: " + VolumeFolder.shown(row.source()) + " is mounted there");
        }
        if (!Files.isDirectory(path)) {
            throw failure(Reason.NOT_A_FOLDER, "is not a folder");
        }
        if (Libc.geteuid() != 0 && !Files.isWritable(path)) {
            throw failure(Reason.REFUSED, "is not yours to write to");
        }
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
            if (entries.iterator().hasNext()) {
                throw failure(Reason.NOT_EMPTY, "is not empty");
            }
        }
    }

    /** Unmounts. A lazy unmount only takes the name away, and succeeds though files are open. */
    public void unmount(boolean lazy) throws IOException {
        try {
            Libc.umount2(bytes(), Libc.UMOUNT_NOFOLLOW | (lazy ? Libc.MNT_DETACH : 0));
        } catch (ErrnoException e) {
            String problem = e.errno() == Errno.EPERM ? unmountAsUser(lazy) : e.getMessage();
            if (problem != null && problem.endsWith("busy")) {
                throw failure(Reason.BUSY, "is busy: a process has a file open or its working folder there");
            }
            if (problem != null) {
                throw failure(Reason.REFUSED, "cannot be unmounted: " + problem);
            }
        }
    }

    /** Whether an entry on a mount is one of those that show the past, and so has no path in the volume. */
    public static boolean showsPast(Path entry) {
        try {
            return PastNodes.covers((Long) Files.getAttribute(entry, "unix:ino", LinkOption.NOFOLLOW_LINKS));
        } catch (IOException e) {
            return false;
        }
    }

    @Override
    public String toString() {
        return Name.display(bytes());
    }

    /** Whether this volume's mount is the one on top here. */
    boolean shows(Path volume) throws IOException {
        MountTable.Row row = top();
        return row != null && row.isVarve() && row.source().equals(volume);
    }

    /** Where a volume is mounted by a living process, or null. */
    static @Nullable MountPoint ofVolume(Path volume) throws IOException {
        for (MountTable.Row row : MountTable.read()) {
            MountPoint point = new MountPoint(row.mountPoint());
            if (row.isVarve() && row.source().equals(volume) && !point.isDead()) {
                return point;
            }
        }
        return null;
    }

    /** Returns what went wrong, or null. */
    private @Nullable String unmountAsUser(boolean lazy) throws IOException {
        Subprocess fusermount =
                new Subprocess("fusermount").add(lazy ? "-uz" : "-u").add("--").add(bytes());
        Process process = fusermount.start();
        String said = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
        return process.onExit().join().exitValue() == 0 ? null : said;
    }

    private MountTable.@Nullable Row top() throws IOException {
        MountTable.Row top = null;
        for (MountTable.Row row : MountTable.read()) {
            top = row.mountPoint().equals(path) ? row : top;
        }
        return top;
    }

    private VarveException failure(Reason reason, String what) {
        return new VarveException(reason, "the mount point " + this + " " + what);
    }

    private static Path resolve(Path named) throws ErrnoException {
        try {
            return HostPaths.toPath(Libc.realpath(HostPaths.toBytes(named)));
        } catch (ErrnoException e) {
            Path parent = named.toAbsolutePath().getParent();
            if (!isDisconnected(e) || parent == null) {
                throw e;
            }
            return resolve(parent).resolve(named.getFileName()).normalize();
        }
    }

    private static boolean isDisconnected(ErrnoException e) {
        return e.errno() == Errno.ENOTCONN || e.errno() == Errno.ECONNABORTED;
    }
}
