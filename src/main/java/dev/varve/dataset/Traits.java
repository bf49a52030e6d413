package dev.varve.dataset;

import java.util.Arrays;

/**
 * A file as a point in the joint distribution. Sizes are in chunks: {@code unique} of them occur once in the snapshot,
 * {@code dup1} twice, {@code dup2} three times, and the rest more often.
 */
record Traits(int depth, String extension, int size, int unique, int dup1, int dup2) {
    /** Deeper files count as this deep. */
    static final int MAX_DEPTH = 64;

    static Traits of(TreeFile file, ChunkCounts counts) {
        int[] occurring = new int[5];
        for (long chunk : file.chunks()) {
            occurring[Math.min(counts.get(chunk), 4)]++;
        }
        Arrays.setAll(occurring, times -> coarse(occurring[times]));
        return new Traits(
                depth(file),
                Extensions.of(file.path()),
                Arrays.stream(occurring).sum(),
                occurring[1],
                occurring[2],
                occurring[3]);
    }

    static int depth(TreeFile file) {
        return Math.min(TreeFile.depth(file.path()), MAX_DEPTH);
    }

    /** Rounds to two digits, which keeps a profile short, and the exact size of a large file out of it. */
    static int coarse(int number) {
        int unit = 1;
        while (number / unit >= 100) {
            unit *= 10;
        }
        return (number + unit / 2) / unit * unit;
    }

    int more() {
        return size - unique - dup1 - dup2;
    }
}
