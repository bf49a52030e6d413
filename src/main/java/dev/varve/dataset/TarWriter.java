package dev.varve.dataset;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.Deque;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Writes a tree as a GNU tar stream, whose bytes depend on the tree and the filler alone. */
public final class TarWriter {
    private TarWriter() {}

    /** Flushes the stream, and leaves it open. */
    public static void write(ChunkTree tree, Filler filler, OutputStream target) throws IOException {
        OutputStream buffered = new BufferedOutputStream(target, 256 << 10);
        // With this charset and GNU's long names, a name's bytes pass through unchanged.
        TarArchiveOutputStream tar = new TarArchiveOutputStream(buffered, StandardCharsets.ISO_8859_1.name());
        tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_GNU);
        tar.setBigNumberMode(TarArchiveOutputStream.BIGNUMBER_STAR);
        Deque<String> folders = new ArrayDeque<>(
                tree.folders().stream().map(folder -> folder + "/").sorted().toList());
        for (TreeFile file : tree.files()) {
            while (!folders.isEmpty() && file.path().startsWith(folders.getFirst())) {
                tar.putArchiveEntry(entry(folders.removeFirst(), 0, 0));
                tar.closeArchiveEntry();
            }
            tar.putArchiveEntry(entry(file.path(), file.length(), file.changed()));
            filler.write(file.chunks(), tar::write);
            tar.closeArchiveEntry();
        }
        tar.finish();
        buffered.flush();
    }

    private static TarArchiveEntry entry(String path, long length, int generation) {
        TarArchiveEntry entry = new TarArchiveEntry(path);
        entry.setSize(length);
        entry.setModTime(FileTime.from(Timeline.of(generation)));
        return entry;
    }
}
