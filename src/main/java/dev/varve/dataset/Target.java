package dev.varve.dataset;

/**
 * The kind of file that is deleted or modified.
 *
 * @param idle for how many steps it has been left alone. A file changed lately is far likelier to change than its
 *     state alone says, and that decides how long chunks live.
 */
record Target(State state, int idle, Traits traits) {
    /** Stands for this many or more, and for a file that has never been seen to change. */
    static final int MAX_IDLE = 3;

    static Target of(TreeFile file, int generation, ChunkCounts counts) {
        int idle = file.changed() == 0 ? MAX_IDLE : Math.min(generation - file.changed(), MAX_IDLE);
        return new Target(file.state(), idle, Traits.of(file, counts));
    }
}
