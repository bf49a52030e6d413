package dev.varve.dataset;

import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostListing;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Reads a folder's regular files into a tree. Links are not followed; they and special files are left out. */
public final class FolderScanner {
    private final byte[] root;
    private final LongConsumer progress;
    private final Consumer<String> problems;
    private final Chunker chunker = new Chunker();
    private final List<TreeFile> files = new ArrayList<>();
    private final Deque<String> folders = new ArrayDeque<>();
    private long done;

    private FolderScanner(byte[] root, LongConsumer progress, Consumer<String> problems) {
        this.root = root;
        this.progress = progress;
        this.problems = problems;
    }

    /**
     * Scans the folder with this host path.
     *
     * @param progress is told the bytes read so far
     * @param problems is told of each entry that is left out because it cannot be read
     */
    public static ChunkTree scan(byte[] root, LongConsumer progress, Consumer<String> problems) throws IOException {
        FolderScanner scanner = new FolderScanner(root, progress, problems);
        try (HostFile top = HostEntry.of(root).open(Libc.O_RDONLY | Libc.O_DIRECTORY)) {
            scanner.visitAll(top, "");
            while (!scanner.folders.isEmpty()) {
                scanner.visitFolder(top, scanner.folders.pop());
            }
        } catch (ErrnoException e) {
            throw new IOException(Name.display(root) + ": " + e.getMessage(), e);
        }
        // A sum, so that the order in which the host lists entries does not matter.
        long lineage = scanner.files.stream()
                .flatMapToLong(file -> Arrays.stream(file.chunks()))
                .sum();
        return new ChunkTree(0, lineage, scanner.files, List.of());
    }

    private void visitFolder(HostFile top, String path) {
        try (HostFile folder =
                top.entry(TreeFile.bytes(path)).open(Libc.O_RDONLY | Libc.O_DIRECTORY | Libc.O_NOFOLLOW)) {
            visitAll(folder, path);
        } catch (ErrnoException e) {
            leaveOut(path, e);
        }
    }

    private void visitAll(HostFile folder, String folderPath) throws ErrnoException {
        HostListing listing = folder.list();
        for (byte[] name = listing.next(); name != null; name = listing.next()) {
            String path = TreeFile.child(folderPath, new String(name, StandardCharsets.ISO_8859_1));
            try {
                visit(folder.entry(name), path);
            } catch (IOException e) {
                leaveOut(path, e);
            }
        }
    }

    private void visit(HostEntry entry, String path) throws IOException {
        if (path.length() > TreeFile.MAX_PATH) {
            throw new ErrnoException(Errno.ENAMETOOLONG);
        }
        HostStat stat = entry.stat();
        if (stat.isFolder()) {
            folders.push(path);
        } else if (stat.isFile()) {
            // Should it have become a FIFO meanwhile, opening it must not wait.
            try (HostFile file = entry.open(Libc.O_RDONLY | Libc.O_NOFOLLOW | Libc.O_NONBLOCK)) {
                long[] chunks = chunker.chunks(file, this::count);
                if (chunks.length > Chunk.MAX_PER_FILE) {
                    throw new ErrnoException(Errno.EFBIG);
                }
                files.add(TreeFile.first(path, chunks));
            }
        }
    }

    private void count(long bytes) {
        done += bytes;
        progress.accept(done);
    }

    private void leaveOut(String path, IOException why) {
        problems.accept(Name.display(root) + "/" + Name.display(TreeFile.bytes(path)) + ": " + why.getMessage());
    }
}
