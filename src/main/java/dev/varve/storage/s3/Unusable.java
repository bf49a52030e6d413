package dev.varve.storage.s3;

/** A fault in this host's set-up, which no retry fixes. It has no cause, since the SDK would retry for an I/O error. */
final class Unusable extends IllegalStateException {
    /** The text is shown to users. */
    Unusable(String why) {
        super(why);
    }
}
