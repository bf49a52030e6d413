package dev.varve.dataset;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** One snapshot of a data set: its files' paths and chunk identifiers, without their bytes. Immutable. */
public final class ChunkTree {
    private final int generation;
    private final long lineage;
    private final List<TreeFile> files;
    private final List<String> deleted;

    ChunkTree(int generation, long lineage, List<TreeFile> files, List<String> deleted) {
        this.generation = generation;
        this.lineage = lineage;
        this.files = files.stream().sorted(Comparator.comparing(TreeFile::path)).toList();
        this.deleted = deleted.stream().sorted().toList();
    }

    /** How many mutations lie between the first tree and this one. */
    public int generation() {
        return generation;
    }

    public int fileCount() {
        return files.size();
    }

    public long bytes() {
        return files.stream().mapToLong(TreeFile::length).sum();
    }

    /** How many files the last step made. */
    public long newCount() {
        return count(State.NEW);
    }

    public long modifiedCount() {
        return count(State.MODIFIED);
    }

    public long deletedCount() {
        return deleted.size();
    }

    /** What an incremental backup would hold: the files that the last step made or modified, or all of a first tree. */
    public ChunkTree changes() {
        return new ChunkTree(
                generation,
                lineage,
                files.stream().filter(file -> file.changed() == generation).toList(),
                deleted);
    }

    /** Writes the paths that the last step deleted, each ended by a zero byte. */
    public void writeDeleted(OutputStream out) throws IOException {
        for (String path : deleted) {
            out.write(TreeFile.bytes(path + '\0'));
        }
    }

    /** Stands for the tree's origin and every seed since, so that no seed makes the same chunks in two steps. */
    long lineage() {
        return lineage;
    }

    /** In the order of their paths' bytes, which keeps all that is beneath a folder together. */
    List<TreeFile> files() {
        return files;
    }

    List<String> deleted() {
        return deleted;
    }

    long count(State state) {
        return files.stream().filter(file -> file.state() == state).count();
    }

    /** The folders above the files, without the root, each after its parent. */
    List<String> folders() {
        Set<String> folders = new HashSet<>();
        for (TreeFile file : files) {
            String folder = TreeFile.parent(file.path());
            while (!folder.isEmpty() && folders.add(folder)) {
                folder = TreeFile.parent(folder);
            }
        }
        return folders.stream().sorted().toList();
    }
}
