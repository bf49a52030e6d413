package dev.varve.estimate;

import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import dev.varve.libc.SortedListing;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.LongMap;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * Goes through the sources in the order of an import, so that files have the neighbours they would have in a frame.
 * A link is followed only if it is a source itself. What cannot be read is reported and left out. For one thread.
 */
final class SourceWalk implements Closeable {
    private final Sources sources;
    private final Iterator<byte[]> tops;
    private final Deque<Level> levels = new ArrayDeque<>();
    private final LongMap linked;

    private record Level(Listed.Place place, HostFile folder, SortedListing names, VolumePath path, long device) {}

    SourceWalk(Sources sources) {
        this.sources = sources;
        this.tops = sources.paths().iterator();
        this.linked = sources.scratch().newMap();
    }

    /** The next entry of any type, or null after the last. */
    @Nullable
    Listed next() throws IOException {
        while (!levels.isEmpty() || tops.hasNext()) {
            try {
                if (levels.isEmpty()) {
                    byte[] path = tops.next();
                    return visit(new Listed.Place(null, path), HostEntry.of(path));
                }
                Level level = levels.element();
                byte[] name = nextName(level);
                if (name != null) {
                    HostEntry entry = level.folder.entry(name);
                    if (!sources.excludes().judge(level.path, name).excludes(entry)) {
                        return visit(new Listed.Place(level.place, name), entry);
                    }
                } else {
                    levels.pop().folder.close();
                }
            } catch (UnreadableException e) {
                sources.report(e);
            }
        }
        return null;
    }

    /** The next entry that has content, or null after the last. */
    @Nullable
    Listed nextFile() throws IOException {
        Listed entry = next();
        while (entry != null && !entry.hasContent) {
            entry = next();
        }
        return entry;
    }

    @Override
    public void close() throws IOException {
        while (!levels.isEmpty()) {
            levels.pop().folder.close();
        }
    }

    private Listed visit(Listed.Place place, HostEntry entry) throws IOException {
        boolean top = place.parent == null;
        try {
            HostStat stat = top ? entry.statTarget() : entry.stat();
            if (stat.isFile()) {
                boolean first = stat.nlink() < 2 || linked.putIfAbsent(Keys.mix(stat.dev(), stat.ino()), 1) == 0;
                return new Listed(place, entry, stat, stat.size(), first);
            }
            if (stat.isFolder()) {
                if (top || !sources.excludes().isOneFileSystem() || stat.dev() == levels.element().device) {
                    VolumePath path =
                            top ? VolumePath.ROOT : levels.element().path.child(new Name(place.name));
                    HostFile folder = Listed.open(entry, place, Libc.O_DIRECTORY);
                    levels.push(new Level(place, folder, new SortedListing(folder.list()), path, stat.dev()));
                }
            } else if (top && stat.type() == HostStat.S_IFBLK) {
                try (HostFile device = Listed.open(entry, place, 0)) {
                    return new Listed(place, entry, stat, device.lseek(0, Libc.SEEK_END), true);
                }
            } else if (top) {
                throw place.unreadable("a source must be a file, a folder or a block device");
            }
            return new Listed(place, entry, stat, stat.size(), false);
        } catch (ErrnoException e) {
            throw place.unreadable(e.getMessage());
        }
    }

    private byte @Nullable [] nextName(Level level) {
        try {
            return level.names.next();
        } catch (ErrnoException e) {
            sources.report(level.place.unreadable(e.getMessage()));
            return null;
        }
    }
}
