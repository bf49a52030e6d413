package dev.varve.deflate;

import org.jspecify.annotations.Nullable;

/**
 * What a span has of one deflate block.
 *
 * @param flags {@link #LAST}, {@link #RESUMED} and {@link #UNFINISHED}
 * @param length the bytes of its text
 * @param header that of its codes, which is empty for the fixed ones; null if it is stored
 * @param padding the value of the bits before a stored block's length
 */
record Block(int flags, int length, @Nullable Bits header, int padding) {
    // The lowest two bits of a block's first number in a description.
    static final int STORED = 0;
    static final int FIXED = 1;
    static final int PREDICTED = 2;
    static final int GIVEN = 3;

    /** It ends the stream. */
    static final int LAST = 4;

    /** It began in the span before. */
    static final int RESUMED = 8;

    /** It goes on in the next span. */
    static final int UNFINISHED = 16;
}
