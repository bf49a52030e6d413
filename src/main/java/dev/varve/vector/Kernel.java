package dev.varve.vector;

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
     * Finds runs of the target's gaps that are also in {@code basis[low, high)}. Gap {@code i} is {@code [gaps[2 * i],
     * gaps[2 * i + 1])}; together they hold 256 KiB at most.
     *
     * @param diagonal the best guess at a place in the basis minus the place of the same byte in the target
     */
    void match(byte[] target, int[] gaps, byte[] basis, int low, int high, int diagonal, Matches found);

    /**
     * Adds to the first {@code length} bytes of each output row those of every input row, multiplied in {@link Galois}
     * arithmetic. The factor of input {@code i} for output {@code j} is {@code factors[j * in.count() + i]}; there are at
     * most 256. The length is a multiple of 64.
     */
    void multiplyAdd(byte[] factors, Rows in, Rows out, int length);

    /**
     * Predicts the tokens from their text, and writes what it takes to put the prediction right.
     *
     * @return the length of the corrections: 0 if none is needed; -1 if they do not fit, or the tokens do not fill the blocks
     */
    int writeCorrections(MatchModel model, Tokens tokens, byte[] corrections);

    /** Fills the list of tokens from their text and the corrections. Returns false if those do not give such a list. */
    boolean readCorrections(MatchModel model, Tokens tokens, byte[] corrections);

    /** Whether two ranges hold the same bytes. The JDK's own comparison is quick only under its optimizing compiler. */
    boolean same(byte[] a, int aFrom, byte[] b, int bFrom, int length);
}
