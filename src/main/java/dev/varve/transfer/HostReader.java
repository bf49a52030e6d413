package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostPaths;
import dev.varve.libc.HostStat;
import dev.varve.libc.HostXattrs;
import dev.varve.libc.Libc;
import dev.varve.libc.SortedListing;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Reads a file or a tree of the host. A symbolic link is followed only if it is the source itself, and a FIFO or block
 * device is read only then. What cannot be read is reported and left out.
 */
public final class HostReader implements TreeSource {
    private static final int READ = Libc.O_RDONLY | Libc.O_NOCTTY;
    /** Should an entry be swapped after it was looked at, a link must not be followed, nor a FIFO waited for. */
    private static final int READ_INSIDE = READ | Libc.O_NOFOLLOW | Libc.O_NONBLOCK;

    private final Place top;
    private final HostStat topStat;
    private final Path volumeFolder;
    private final HostStat volume;
    private final Problem.Listener problems;
    private final int user = Libc.geteuid();
    private final Deque<Level> levels = new ArrayDeque<>();

    private record Level(HostFile folder, SortedListing names, Place place, long device) {}

    /** Fails at once if the source is missing, or if it and the volume's folder lie one inside the other. */
    public HostReader(byte[] source, Path volumeFolder, Problem.Listener problems) throws IOException {
        this.top = new Place(null, source);
        this.volumeFolder = volumeFolder;
        this.problems = problems;
        try {
            topStat = HostEntry.of(source).statTarget();
        } catch (ErrnoException e) {
            throw new IOException(top.failed("read", e), e);
        }
        volume = HostEntry.of(volumeFolder).statTarget();
        if (topStat.isFolder() && Nesting.isWithin(HostPaths.toBytes(volumeFolder), topStat)) {
            throw new VarveException(Reason.INVALID, top + ": the volume lies inside this source; import its parts");
        }
        if (Nesting.isWithin(source, volume)) {
            throw new VarveException(Reason.INVALID, top + ": the source lies inside the volume's own folder");
        }
    }

    @Override
    public void sendTo(TreeSink sink) throws IOException {
        if (topStat.isFolder()) {
            ReadAhead.run(this::sendAll, sink);
        } else if (topStat.type() == HostStat.S_IFIFO || topStat.type() == HostStat.S_IFBLK) {
            try (HostFile stream = open(HostEntry.of(top.name), topStat, top)) {
                new StreamReader(stream::read, top.toString()).sendTo(sink);
            }
        } else {
            send(HostEntry.of(top.name), topStat, top, sink);
        }
    }

    private void sendAll(TreeSink sink) throws IOException {
        try {
            send(HostEntry.of(top.name), topStat, top, sink);
            while (!levels.isEmpty()) {
                try {
                    step(levels.element(), sink);
                } catch (SourceException e) {
                    problems.problem(e.problem());
                }
            }
        } finally {
            while (!levels.isEmpty()) {
                levels.pop().folder.close();
            }
        }
    }

    private void step(Level level, TreeSink sink) throws IOException {
        byte[] name = null;
        try {
            name = level.names.next();
        } catch (ErrnoException e) {
            problems.problem(new Problem(level.place.failed("list", e), false));
        }
        if (name == null) {
            levels.pop().folder.close();
            sink.leave();
            return;
        }
        Place place = new Place(level.place, name);
        HostEntry entry = level.folder.entry(name);
        HostStat stat;
        try {
            stat = entry.stat();
        } catch (ErrnoException e) {
            throw new SourceException(place.failed("read", e));
        }
        boolean mounted = stat.isFolder() && stat.dev() != level.device;
        if (Nesting.isSame(stat, volume) || (mounted && OwnMount.pathOf(entry.path(), volumeFolder) != null)) {
            throw new SourceException(place + ": this is the volume itself, and was left out");
        }
        send(entry, stat, place, sink);
    }

    private void send(HostEntry entry, HostStat stat, Place place, TreeSink sink) throws IOException {
        if (stat.isFolder()) {
            HostFile folder = open(entry, stat, place);
            TreeEntry described;
            try {
                described = describe(entry, folder.xattrs(), stat, 0, place);
            } catch (SourceException e) {
                folder.close();
                throw e;
            }
            levels.push(new Level(folder, new SortedListing(folder.list()), place, stat.dev()));
            sink.enter(described);
        } else if (stat.isFile()) {
            try (HostFile file = open(entry, stat, place)) {
                HostContent content = new HostContent(file, stat, place);
                if (stat.size() == 0 && isGenerated(file)) {
                    sink.put(
                            describe(entry, file.xattrs(), stat, TreeEntry.UNKNOWN, place),
                            out -> out.pull(content, Long.MAX_VALUE));
                } else {
                    sink.put(describe(entry, file.xattrs(), stat, stat.size(), place), content);
                }
            }
        } else {
            sink.put(describe(entry, entry.xattrs(), stat, 0, place), Content.NONE);
        }
    }

    /** Whether an empty file has content all the same, as those in /proc do. */
    private static boolean isGenerated(HostFile file) {
        try {
            return file.pread(new byte[1], 0, 1, 0) > 0 && file.stat().size() == 0;
        } catch (ErrnoException e) {
            // Reading the content will fail too, and report it.
            return true;
        }
    }

    private HostFile open(HostEntry entry, HostStat stat, Place place) throws SourceException {
        int flags = (place.parent == null ? READ : READ_INSIDE) | (stat.isFolder() ? Libc.O_DIRECTORY : 0);
        try {
            return user == 0 || user == stat.uid() ? entry.openKeepingAccessTime(flags) : entry.open(flags);
        } catch (ErrnoException e) {
            throw new SourceException(place.failed("read", e));
        }
    }

    private static TreeEntry describe(HostEntry entry, HostXattrs xattrs, HostStat stat, long size, Place place)
            throws SourceException {
        try {
            Metadata metadata = new Metadata(
                    FileType.ofMode(stat.mode()),
                    stat.permissions(),
                    stat.uid(),
                    stat.gid(),
                    stat.atime(),
                    stat.mtime(),
                    stat.rdev(),
                    stat.isSymlink() ? entry.readlink() : new byte[0],
                    read(xattrs));
            TreeEntry.Identity identity = stat.isFolder() || stat.nlink() < 2
                    ? null
                    : new TreeEntry.Identity(stat.dev(), stat.ino(), stat.nlink(), stat.size(), stat.mtime());
            return new TreeEntry(place.parent == null ? null : Name.of(place.name), metadata, size, identity);
        } catch (IOException e) {
            throw new SourceException(place.failed("read", e));
        }
    }

    private static Map<Name, byte[]> read(HostXattrs xattrs) throws IOException {
        List<byte[]> names;
        try {
            names = xattrs.list();
        } catch (ErrnoException e) {
            if (e.errno() != Errno.EOPNOTSUPP) {
                throw e;
            }
            return Map.of();
        }
        Map<Name, byte[]> values = new TreeMap<>();
        for (byte[] name : names) {
            values.put(Name.of(name), xattrs.get(name));
        }
        return values;
    }
}
