package dev.varve.dataset;

/** Counts the files and chunks of snapshots taken together, as a store that held them all would see them. */
public final class Series {
    private final ChunkCounts counts = new ChunkCounts();
    /** How many different chunks occur at least this often. */
    private final long[] atLeast = new long[5];

    private long files;
    private long bytes;
    private long chunks;

    /**
     * The counts so far. Of the {@code distinct} chunks, {@code unique} occur once, {@code dup1} twice and {@code dup2}
     * three times.
     */
    public record Totals(long files, long bytes, long chunks, long distinct, long unique, long dup1, long dup2) {}

    /** Returns the totals with this snapshot. */
    public Totals add(ChunkTree snapshot) {
        for (TreeFile file : snapshot.files()) {
            files++;
            bytes += file.length();
            chunks += file.chunks().length;
            for (long chunk : file.chunks()) {
                int times = counts.add(chunk, 1);
                if (times < atLeast.length) {
                    atLeast[times]++;
                }
            }
        }
        return new Totals(files, bytes, chunks, atLeast[1], exactly(1), exactly(2), exactly(3));
    }

    private long exactly(int times) {
        return atLeast[times] - atLeast[times + 1];
    }
}
