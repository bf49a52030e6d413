package dev.varve.vector;

import java.util.Arrays;

/**
 * The adaptive binary arithmetic coder of the corrections. The same calls write and read: each takes the value to
 * write, which a reader ignores, and returns the value that the code has.
 */
final class BitCoder {
    /** The contexts that one {@link #number} takes. */
    static final int NUMBER = 32;

    private final boolean reading;
    private final byte[] code;
    private final int[] chance;
    private final byte[] seen;
    private int size;
    private int low;
    private int high = -1;
    private int value;

    BitCoder(byte[] code, boolean reading, int contexts) {
        this.code = code;
        this.reading = reading;
        chance = new int[contexts];
        seen = new byte[contexts];
        Arrays.fill(chance, 1 << 15);
        for (int i = 0; reading && i < 4; i++) {
            shift();
        }
    }

    boolean bit(int context, boolean written) {
        int middle = low + (int) ((Integer.toUnsignedLong(high - low) * chance[context]) >>> 16);
        boolean bit = reading ? Integer.compareUnsigned(value, middle) <= 0 : written;
        int rate = 2 + seen[context] / 4;
        if (seen[context] < 16) {
            seen[context]++;
        }
        if (bit) {
            high = middle;
            chance[context] += (65535 - chance[context]) >> rate;
        } else {
            low = middle + 1;
            chance[context] -= chance[context] >> rate;
        }
        while ((low ^ high) >>> 24 == 0) {
            shift();
            low <<= 8;
            high = high << 8 | 255;
        }
        return bit;
    }

    /** A number from 0 to 65534. */
    int number(int contexts, int written) {
        int width = 0;
        while (width < 15 && bit(contexts + width, (written + 1) >> (width + 1) != 0)) {
            width++;
        }
        int number = 1;
        for (int i = width - 1; i >= 0; i--) {
            number = number << 1 | (bit(contexts + 16 + width, ((written + 1) >> i & 1) != 0) ? 1 : 0);
        }
        return number - 1;
    }

    /** Whether more has been written than fits. */
    boolean isFull() {
        return !reading && size > code.length;
    }

    /** Ends the writing, and returns the length of the code, or -1 if it does not fit. */
    int finish() {
        low += 1 << 24;
        shift();
        return isFull() ? -1 : size;
    }

    private void shift() {
        if (reading) {
            value = value << 8 | (size < code.length ? code[size] & 255 : 0);
        } else if (size < code.length) {
            code[size] = (byte) (low >>> 24);
        }
        size++;
    }
}
