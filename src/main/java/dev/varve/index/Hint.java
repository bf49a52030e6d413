package dev.varve.index;

/** The maps from a short key to a positive number. A hit may be stale or a collision, so it must be confirmed. */
public enum Hint {
    /** A fingerprint's first eight bytes to an object number. */
    OBJECT("objects"),
    /** A fingerprint's first eight bytes to a segment number. */
    SEGMENT("segments"),
    /** A fingerprint's first eight bytes to 64 times a segment number, plus the block's place in that segment. */
    BLOCK("blocks"),
    /** A similarity feature to a segment number. */
    FEATURE("features");

    private final String family;

    Hint(String family) {
        this.family = family;
    }

    String family() {
        return family;
    }
}
