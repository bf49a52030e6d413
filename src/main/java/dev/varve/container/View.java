package dev.varve.container;

/**
 * The bytes of a file that are at hand: from {@code start} to {@code end}, with the first at {@code offset} in the array.
 *
 * @param isLast whether to make do with them, and not to wait for more
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
public record View(byte[] array, int offset, long start, long end, boolean isLast) {
    /** The place in the array of a position in the file. */
    public int index(long position) {
        return offset + (int) (position - start);
    }

    /** The byte at a position from the start on, or -1 beyond the end. */
    int at(long position) {
        return position < end ? array[index(position)] & 255 : -1;
    }

    /** A little-endian number of up to 4 bytes; negative if it is not all at hand. */
    long number(long position, int width) {
        long value = 0;
        for (int i = width - 1; i >= 0; i--) {
            value = value << 8 | at(position + i);
        }
        return value;
    }

    /** Whether the bytes at a position are these characters. */
    boolean has(long position, String text) {
        for (int i = 0; i < text.length(); i++) {
            if (at(position + i) != text.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    /** The first position from {@code from} and before {@code to} that has these characters, or else {@code to}. */
    long find(String text, long from, long to) {
        byte first = (byte) text.charAt(0);
        int stop = index(Math.min(to, end));
        for (int i = index(Math.min(from, end)); i < stop; i++) {
            if (array[i] == first && has(start + i - offset, text)) {
                return start + i - offset;
            }
        }
        return to;
    }

    /** Whether a zlib stream starts here that needs no dictionary. */
    boolean hasZlibHeader(long position) {
        int first = at(position);
        int second = at(position + 1);
        return (first & 0x8f) == 8 && (second & 0x20) == 0 && (first << 8 | second) % 31 == 0;
    }
}
