package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.write.ByteSource;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostPaths;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.HostFolder.Child;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file or a tree of the host. A symbolic link is followed only if it is the source itself, and a FIFO or block
 * device is read only then. What cannot be read is reported and left out.
 */
public final class HostReader implements TreeSource {
    /** The entries of a folder that the parent is asked about at once. */
    private static final int BATCH = 128;

    private final Place top;
    private final HostStat topStat;
    private final Path volumeFolder;
    private final HostStat volume;
    private final HostOptions options;
    private final Problem.Listener problems;
    private final HostFiles files;
    private final Deque<Level> levels = new ArrayDeque<>();
    private final AtomicLong excluded = new AtomicLong();
    private @Nullable ParentLookup parent;

    /** A folder, with the entries that have been listed but not sent. */
    private record Level(HostFolder folder, Deque<Pending> pending) {}

    private record Pending(Child child, @Nullable TreeEntry unchanged) {}

    /**
     * Fails at once if the source is missing, or if it and the volume's folder lie one inside the other.
     *
     * @param notices hears of what is no failure but worth knowing, from any thread
     */
    public HostReader(
            byte[] source, Path volumeFolder, HostOptions options, Problem.Listener problems, Consumer<String> notices)
            throws IOException {
        this.top = new Place(null, source);
        this.volumeFolder = volumeFolder;
        this.options = options;
        this.problems = problems;
        this.files = new HostFiles(options, notices);
        try {
            topStat = HostEntry.of(source).statTarget();
        } catch (ErrnoException e) {
            throw new IOException(top.failed("read", e), e);
        }
        volume = HostEntry.of(volumeFolder).statTarget();
        if (topStat.isFolder() && Nesting.isWithin(HostPaths.toBytes(volumeFolder), topStat) && reachesVolume()) {
            throw new VarveException(
                    Reason.INVALID, top + ": the volume lies inside this source; import its parts, or --exclude it");
        }
        if (Nesting.isWithin(source, volume)) {
            throw new VarveException(Reason.INVALID, top + ": the source lies inside the volume's own folder");
        }
    }

    /** Of the source itself, or of what it links to. */
    public HostStat stat() {
        return topStat;
    }

    /** Whether the source is a FIFO or a block device, and so is read as a stream. */
    public boolean isStream() {
        return topStat.type() == HostStat.S_IFIFO || topStat.type() == HostStat.S_IFBLK;
    }

    /** The bytes of regular files that have been read or skipped. For any thread. */
    public long done() {
        return files.done();
    }

    /** Begins to work out, on another thread, what {@link #done} will come to. */
    public SourceSize measure() {
        return new SourceSize(top, topStat, options.excludes());
    }

    /** The entries that the rules have left out; a folder counts as one. */
    public long excluded() {
        return excluded.get();
    }

    /** Asks this, if the options say so, which files need not be read. Call it before sending. */
    public void useParent(ParentLookup lookup) {
        parent = options.withParent() ? lookup : null;
    }

    @Override
    public void sendTo(TreeSink sink) throws IOException {
        Child child = new Child(top, HostEntry.of(top.name));
        if (topStat.isFolder()) {
            ReadAhead.run(this::sendAll, sink);
        } else if (isStream() && !options.withContent()) {
            new StreamReader(ByteSource.of(new byte[0], 0, 0), top.toString(), false).sendTo(sink);
        } else if (isStream()) {
            try (HostFile stream = HostEntries.open(child.entry(), topStat, top)) {
                new StreamReader(stream::read, top.toString(), options.decompress()).sendTo(sink);
            }
        } else {
            TreeEntry unchanged = parent == null
                    ? null
                    : files.findUnchanged(null, List.of(child), parent).get(0);
            if (unchanged != null) {
                files.putUnchanged(unchanged, sink);
            } else {
                send(null, child, topStat, sink);
            }
        }
    }

    /** Whether the walk would get as far as the volume's folder, which lies beneath the source. */
    private boolean reachesVolume() throws IOException {
        Path reached = HostPaths.toPath(Libc.realpath(top.name));
        Path real = volumeFolder.toRealPath();
        if (!real.startsWith(reached) || real.equals(reached)) {
            return true;
        }
        VolumePath folder = VolumePath.ROOT;
        for (Path step : reached.relativize(real)) {
            byte[] name = HostPaths.toBytes(step);
            reached = reached.resolve(step);
            if (options.excludes().judge(folder, name).asFolder()
                    || (options.excludes().isOneFileSystem()
                            && HostEntry.of(reached).stat().dev() != topStat.dev())) {
                return false;
            }
            folder = folder.child(new Name(name));
        }
        return true;
    }

    private void sendAll(TreeSink sink) throws IOException {
        try {
            send(null, new Child(top, HostEntry.of(top.name)), topStat, sink);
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
        if (level.pending.isEmpty()) {
            list(level);
        }
        Pending next = level.pending.poll();
        if (next == null) {
            excluded.addAndGet(level.folder.excluded());
            levels.pop().folder.close();
            sink.leave();
        } else if (next.unchanged != null) {
            files.putUnchanged(next.unchanged, sink);
        } else {
            look(level.folder, next.child, sink);
        }
    }

    private void list(Level level) throws IOException {
        List<Child> children = new ArrayList<>();
        try {
            for (Child child = level.folder.next(); child != null; child = level.folder.next()) {
                children.add(child);
                if (parent == null || children.size() == BATCH) {
                    break;
                }
            }
        } catch (ErrnoException e) {
            problems.problem(new Problem(level.folder.place.failed("list", e), false));
        }
        List<@Nullable TreeEntry> unchanged =
                parent == null ? null : files.findUnchanged(level.folder, children, parent);
        for (int at = 0; at < children.size(); at++) {
            level.pending.add(new Pending(children.get(at), unchanged == null ? null : unchanged.get(at)));
        }
    }

    private void look(HostFolder folder, Child child, TreeSink sink) throws IOException {
        HostEntry entry = child.entry();
        HostStat stat;
        try {
            stat = entry.stat();
        } catch (ErrnoException e) {
            throw new SourceException(child.place().failed("read", e));
        }
        boolean mounted = stat.isFolder() && stat.dev() != folder.device;
        if (mounted && options.excludes().isOneFileSystem()) {
            sink.enter(HostEntries.describe(entry, entry.xattrs(), stat, child.place()));
            sink.leave();
        } else if (Nesting.isSame(stat, volume) || (mounted && OwnMount.pathOf(entry.path(), volumeFolder) != null)) {
            throw new SourceException(child.place() + ": this is the volume itself, and was left out");
        } else {
            send(folder, child, stat, sink);
        }
    }

    private void send(@Nullable HostFolder above, Child child, HostStat stat, TreeSink sink) throws IOException {
        HostEntry entry = child.entry();
        Place place = child.place();
        if (stat.isFolder()) {
            HostFile folder = HostEntries.open(entry, stat, place);
            TreeEntry described;
            try {
                described = HostEntries.describe(entry, folder.xattrs(), stat, place);
            } catch (SourceException e) {
                folder.close();
                throw e;
            }
            levels.push(new Level(
                    new HostFolder(folder, place, above, stat.dev(), options.excludes()), new ArrayDeque<>()));
            sink.enter(described);
        } else if (stat.isFile()) {
            files.send(above, child, stat, sink);
        } else {
            sink.put(HostEntries.describe(entry, entry.xattrs(), stat, place), Content.NONE);
        }
    }
}
