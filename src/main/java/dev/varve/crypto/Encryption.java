package dev.varve.crypto;

import dev.varve.VarveException;

/** The keys of an open volume, as its packs, journal and index see them. They may change. Thread-safe. */
public interface Encryption {
    DataKeys keys();

    /** The key slots as they are stored. It is another array after each change, and is not to be changed. */
    byte[] slots();

    /**
     * Says whether stored key slots are this volume's, and takes them up if they are newer.
     *
     * @throws VarveException if they are newer, and no longer admit the key with which the volume was opened
     */
    boolean learn(byte[] slots) throws VarveException;

    /** The same keys, for reading another copy of the volume. What it learns there does not change these. */
    Encryption fork();
}
