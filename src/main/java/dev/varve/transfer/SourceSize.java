package dev.varve.transfer;

import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostStat;
import dev.varve.namespace.path.Excludes;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Adds up the sizes of a source's files on a thread of its own, for a progress bar. It opens only folders. */
public final class SourceSize implements AutoCloseable {
    private final Excludes excludes;
    private final Deque<HostFolder> folders = new ArrayDeque<>();
    private volatile long total = TreeEntry.UNKNOWN;
    private volatile boolean closed;

    SourceSize(Place top, HostStat stat, Excludes excludes) {
        this.excludes = excludes;
        if (stat.isFolder()) {
            Tasks.daemon("varve-measure", () -> measure(top, stat)).start();
        } else if (stat.isFile()) {
            total = stat.size();
        }
    }

    /** {@link TreeEntry#UNKNOWN} until all is counted. */
    public long total() {
        return total;
    }

    @Override
    public void close() {
        closed = true;
    }

    private void measure(Place top, HostStat topStat) {
        long sum = 0;
        enter(new HostFolder.Child(top, HostEntry.of(top.name)), topStat);
        while (!folders.isEmpty()) {
            try {
                HostFolder.Child child = closed ? null : next(folders.element());
                if (child == null) {
                    folders.pop().close();
                    continue;
                }
                HostStat stat = child.entry().stat();
                sum += stat.isFile() ? stat.size() : 0;
                if (stat.isFolder() && (!excludes.isOneFileSystem() || stat.dev() == topStat.dev())) {
                    enter(child, stat);
                }
            } catch (ErrnoException ignored) {
                // The import reports what cannot be read.
            }
        }
        total = sum;
    }

    private static HostFolder.@Nullable Child next(HostFolder folder) {
        try {
            return folder.next();
        } catch (IOException e) {
            return null;
        }
    }

    private void enter(HostFolder.Child child, HostStat stat) {
        try {
            HostFile file = HostEntries.open(child.entry(), stat, child.place());
            folders.push(new HostFolder(file, child.place(), folders.peek(), stat.dev(), excludes));
        } catch (IOException ignored) {
            // Likewise.
        }
    }
}
