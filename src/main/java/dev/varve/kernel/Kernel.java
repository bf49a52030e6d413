package dev.varve.kernel;

/** The routines that touch every byte. All implementations give identical output and are thread-safe. */
public interface Kernel {
    /** The fastest implementation that this machine can run, or the Java twin if {@code VARVE_KERNEL=java}. */
    static Kernel best() {
        return BestKernel.INSTANCE;
    }

    /** Names the code path, for {@code varve --version}. */
    String name();

    /**
     * Finds, in ascending order, each position {@code p} in {@code [from, to)} where the {@link RollingHash} of
     * {@code data[p - WINDOW, p)} is below {@code limit}, unsigned. Stops when {@code positions} is full.
     *
     * @param from at least {@link RollingHash#WINDOW}
     * @param to at most {@code data.length + 1}
     * @return how many positions were stored
     * @throws IndexOutOfBoundsException if there is a position to find and a window lies outside {@code data}
     */
    int marks(byte[] data, int from, int to, int limit, int[] positions);

    /**
     * Hashes {@code count} messages with SHA-256. Message {@code i} is {@code lengths[i]} bytes of {@code data} from
     * {@code offsets[i]}, followed by the byte {@code tag}; its digest goes to {@code digests} at {@code 32 * i}.
     *
     * @throws IndexOutOfBoundsException if an array is too short, before any digest is stored
     */
    void sha256(byte[] data, int[] offsets, int[] lengths, int count, byte tag, byte[] digests);

    /**
     * Indexes {@code data[from, to)} in the first {@code 1 << bits} entries of {@code table}. Every {@link
     * Anchors#STRIDE} bytes, counted from the end, a place goes into its {@link Anchors#slot}, plus 1; the earliest
     * place wins, and other entries become 0.
     */
    void anchors(byte[] data, int from, int to, int bits, int[] table);
}
