package dev.varve.storage;

/**
 * The shares of a volume's memory for what grows with the number of handles and commands. Each kind has a share of its
 * own, so that none can crowd out another.
 *
 * @param readHandles for the files and folders that are open for reading on the mount
 * @param writeHandles for the mount's handles that write
 * @param nodes the bytes for what the mount remembers of the entries that the kernel has cached
 * @param offsets the bytes for the names behind the offsets of recent listings
 * @param imports for the buffers of running imports and output streams
 * @param idleReaders the bytes that open files may keep between two reads
 * @param commands how many commands are served at once; each has half a MiB of buffers outside the heap
 */
public record Budget(
        Allowance readHandles,
        Allowance writeHandles,
        long nodes,
        long offsets,
        Allowance imports,
        long idleReaders,
        int commands) {
    /** For a cap on the whole process, half of which is heap. */
    public static Budget of(long memory) {
        return new Budget(
                new Allowance(memory / 8),
                new Allowance(memory / 32),
                memory / 32,
                memory / 64,
                new Allowance(memory / 8),
                memory / 32,
                (int) (memory / (4 << 20)));
    }
}
