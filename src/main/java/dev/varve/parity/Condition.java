package dev.varve.parity;

/**
 * What reading all of a pack and of its parity has shown.
 *
 * @param badCells the pack's cells that differ from what its parity describes
 * @param percent that of the parity file, or 0 if it cannot be used
 */
public record Condition(Pack pack, int badCells, File file, int percent) {
    /** The pack's state. */
    public enum Pack {
        /** No parity describes it, so it was not read. */
        UNKNOWN,
        INTACT,
        RESTORABLE,
        BEYOND_PARITY
    }

    /** The parity file's state. */
    public enum File {
        INTACT,
        DAMAGED,
        MISSING
    }
}
