package dev.varve.dedup.split;

/**
 * The Golomb-Rice split of whole groups of chunks, and its inverse. A chunk's high part is the chunk without the bytes that hold
 * only low bits, and with the other low bits cleared. A group's low bits are those bytes, chunk by chunk, and then the
 * other bits, packed. Thread-safe.
 */
final class Splitter {
    /** From this width on, copying row by row beats copying column by column. */
    private static final int WIDE = 8;

    private final Split split;
    /** The bytes of a chunk that hold only low bits, and where they start. */
    private final int whole;

    private final int wholeAt;
    /** The other bytes, and where they start. */
    private final int highWidth;

    private final int highAt;
    /** The low bits in the high part's least significant byte, and where in the high part that byte is. */
    private final int odd;

    private final int oddAt;

    /** Places in an array that are {@code stride} bytes apart. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    private record Rows(byte[] array, int start, int stride) {}

    Splitter(Split split) {
        this.split = split;
        whole = split.bits() / Byte.SIZE;
        odd = split.bits() % Byte.SIZE;
        highWidth = split.chunkBytes() - whole;
        wholeAt = split.bigEndian() ? highWidth : 0;
        highAt = split.bigEndian() ? 0 : whole;
        oddAt = split.bigEndian() ? highWidth - 1 : 0;
    }

    /** Splits the first {@code groups} of {@code chunks} into the starts of the two other arrays. */
    void split(byte[] chunks, int groups, byte[] high, byte[] low) {
        int count = groups * split.groupChunks();
        copy(new Rows(chunks, highAt, split.chunkBytes()), new Rows(high, 0, highWidth), highWidth, count);
        for (int chunk = 0; chunk < split.groupChunks(); chunk++) {
            copy(wholeInChunks(chunks, chunk), wholeInLow(low, chunk), whole, groups);
        }
        if (odd > 0) {
            packOddBits(high, count, low);
        }
    }

    /** The inverse of {@link #split}. */
    void join(byte[] high, byte[] low, int groups, byte[] chunks) {
        int count = groups * split.groupChunks();
        copy(new Rows(high, 0, highWidth), new Rows(chunks, highAt, split.chunkBytes()), highWidth, count);
        for (int chunk = 0; chunk < split.groupChunks(); chunk++) {
            copy(wholeInLow(low, chunk), wholeInChunks(chunks, chunk), whole, groups);
        }
        if (odd > 0) {
            unpackOddBits(low, count, chunks);
        }
    }

    private Rows wholeInChunks(byte[] chunks, int chunk) {
        return new Rows(chunks, chunk * split.chunkBytes() + wholeAt, split.groupBytes());
    }

    private Rows wholeInLow(byte[] low, int chunk) {
        return new Rows(low, chunk * whole, split.lowBytes());
    }

    private void packOddBits(byte[] high, int count, byte[] low) {
        int mask = (1 << odd) - 1;
        int gap = split.groupChunks() * whole;
        int pending = 0;
        int bits = 0;
        for (int i = 0, from = oddAt, to = gap; i < count; i++, from += highWidth) {
            int value = high[from];
            high[from] = (byte) (value & ~mask);
            pending |= (value & mask) << bits;
            bits += odd;
            if (bits >= Byte.SIZE) {
                low[to] = (byte) pending;
                pending >>>= Byte.SIZE;
                bits -= Byte.SIZE;
                // The bits come out even exactly where a group ends.
                to += bits == 0 ? 1 + gap : 1;
            }
        }
    }

    private void unpackOddBits(byte[] low, int count, byte[] chunks) {
        int mask = (1 << odd) - 1;
        int gap = split.groupChunks() * whole;
        int stride = split.chunkBytes();
        int pending = 0;
        int bits = 0;
        for (int i = 0, from = -1, to = highAt + oddAt; i < count; i++, to += stride) {
            if (bits < odd) {
                from += bits == 0 ? 1 + gap : 1;
                pending |= (low[from] & 0xff) << bits;
                bits += Byte.SIZE;
            }
            chunks[to] = (byte) (chunks[to] | (pending & mask));
            pending >>>= odd;
            bits -= odd;
        }
    }

    private static void copy(Rows from, Rows to, int width, int count) {
        if (width == from.stride && width == to.stride) {
            System.arraycopy(from.array, from.start, to.array, to.start, width * count);
        } else if (width >= WIDE) {
            for (int i = 0; i < count; i++) {
                System.arraycopy(from.array, from.start + i * from.stride, to.array, to.start + i * to.stride, width);
            }
        } else {
            for (int column = 0; column < width; column++) {
                for (int i = 0, in = from.start + column, out = to.start + column; i < count; i++) {
                    to.array[out] = from.array[in];
                    in += from.stride;
                    out += to.stride;
                }
            }
        }
    }
}
