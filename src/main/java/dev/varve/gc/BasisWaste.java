package dev.varve.gc;

/** What keeping a dead basis wastes. Collection acts on it, and capacity answers foretell with it. */
public final class BasisWaste {
    /** What a segment costs in directory, table and index, beside its block keys. */
    static final int OVERHEAD = 200;

    static final int BYTES_PER_RUN = 4;

    private static final double WASTEFUL = 0.15;

    private BasisWaste() {}

    /** For a basis of which live recipes copy {@code usedShare}, in {@code runs} runs each. */
    public static double of(double storedBytes, double usedShare, double runs) {
        return storedBytes * (1 - usedShare) + OVERHEAD + BYTES_PER_RUN * runs;
    }

    public static boolean isWorthDissolving(double waste, double storedBytes) {
        return waste >= WASTEFUL * (storedBytes + OVERHEAD);
    }
}
