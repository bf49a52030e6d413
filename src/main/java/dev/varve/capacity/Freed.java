package dev.varve.capacity;

/** What deleting frees of one unit. It is exact, except that dissolving a basis gains from 0 to {@code most}. */
record Freed(double bytes, double least, double most) {
    static final Freed NOTHING = new Freed(0, 0, 0);

    Freed beyond(Freed earlier) {
        return new Freed(Math.max(0, bytes - earlier.bytes), 0, most == earlier.most ? 0 : most);
    }
}
