package dev.varve.cli.command;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.fuse.MountPoint;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Dates;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Turns paths as they appear under a mount into paths of its volume. */
final class MountedPaths {
    private final Path point;
    private final VolumePath root;

    /** {@code root} is the volume's folder that shows at {@code point}; only a bind mount has another than the top. */
    MountedPaths(Path point, VolumePath root) {
        this.point = point;
        this.root = root;
    }

    /** Explains what to write instead, if VOLUME is a file or a filled folder under a mount point. */
    static void refuseAsVolume(byte[] given) throws VarveException {
        Path path = HostPaths.toPath(given);
        try {
            if (!Files.getFileStore(path).type().equals("fuse.varve") || mayBeVolume(path)) {
                return;
            }
        } catch (IOException absent) {
            return;
        }
        throw new VarveException(
                Reason.INVALID,
                Name.display(given) + " lies under a mount point; give that mount point first, and then this path");
    }

    /** An empty folder may become a volume, and one with a journal may be a damaged one. */
    private static boolean mayBeVolume(Path path) throws IOException {
        if (!Files.isDirectory(path)) {
            return false;
        }
        try (Stream<Path> entries = Files.list(path)) {
            return entries.findAny().isEmpty() || Files.isDirectory(path.resolve("journal"));
        }
    }

    VolumePath root() {
        return root;
    }

    /** The entry that a path names. Under {@code .varve/at/DATE}, that is one of the volume as it was then. */
    DatedPath resolve(byte[] given) throws VarveException {
        VolumePath shown = follow(given);
        List<Name> names = shown.names();
        if (!root.isRoot()
                || names.isEmpty()
                || !names.get(0).toString().equals(".varve")
                || !MountPoint.showsPast(point.resolve(".varve"))) {
            return new DatedPath(shown, null);
        }
        if (names.size() < 3 || !names.get(1).toString().equals("at")) {
            throw shown.failure(Reason.INVALID, "only what lies in .varve/at/DATE is part of the volume");
        }
        VolumePath path = VolumePath.ROOT;
        for (Name name : names.subList(3, names.size())) {
            path = path.child(name);
        }
        return new DatedPath(path, Dates.parse(names.get(2).toString()));
    }

    /**
     * Reads a path as the host would, except that a link at its end stands for itself. An absolute path that never
     * reaches the mount is taken as a path in the volume.
     */
    private VolumePath follow(byte[] given) throws VarveException {
        if (given.length == 0 || given.length > VolumePath.MAX_LENGTH) {
            return VolumePath.of(given);
        }
        Path path = HostPaths.toPath(given);
        Path reached = path.isAbsolute() ? path.getRoot() : followed(Path.of("/proc/self/cwd"));
        boolean entered = false;
        for (int at = 0; at < path.getNameCount(); at++) {
            boolean inside = reached.startsWith(point);
            entered |= inside;
            Path next = reached.resolve(path.getName(at)).normalize();
            Path target = followed(next);
            reached = at < path.getNameCount() - 1 || (!inside && target.equals(point)) ? target : next;
        }
        if (reached.startsWith(point)) {
            return VolumePath.of(
                    HostPaths.toBytes(HostPaths.toPath(root.bytes()).resolve(point.relativize(reached))));
        }
        if (entered || !path.isAbsolute()) {
            throw new VarveException(
                    Reason.INVALID,
                    "'" + Name.display(given) + "' does not lie under the mount point "
                            + Name.display(HostPaths.toBytes(point)));
        }
        return VolumePath.of(given);
    }

    /** Where a link leads; any other path, and a link that leads nowhere, stays as it is. */
    private static Path followed(Path path) {
        try {
            return Files.isSymbolicLink(path) ? path.toRealPath() : path;
        } catch (IOException e) {
            return path;
        }
    }
}
