package dev.varve.deflate;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The two codes of a block.
 *
 * @param header the bits that describe them in the stream; none for the fixed codes
 */
record Trees(Code literals, Code distances, Bits header) {
    /** No header is longer. */
    static final int MAX_HEADER_BITS = 14 + 3 * 19 + 14 * 320;

    /** The order in which a header has the lengths of its own code. */
    static final String ORDER = "\20\21\22\0\10\7\11\6\12\5\13\4\14\3\15\2\16\1\17";

    static final Trees FIXED = fixed();

    /** Reads the header of a dynamic block, which must end by {@code endBit}. Returns null if it is not valid. */
    static @Nullable Trees read(byte[] in, int startBit, int endBit) {
        int sizes = Bits.peek(in, startBit, 14);
        int literals = 257 + (sizes & 31);
        int total = literals + 1 + (sizes >> 5 & 31);
        int given = 4 + (sizes >> 10);
        int bit = startBit + 14;
        if (bit + 3 * given > endBit) {
            return null;
        }
        int[] own = new int[ORDER.length()];
        for (int i = 0; i < given; i++, bit += 3) {
            own[ORDER.charAt(i)] = Bits.peek(in, bit, 3);
        }
        Code code = Code.of(own);
        int[] lengths = new int[total];
        for (int i = 0; code != null && i < total; ) {
            long bits = Bits.peek(in, bit);
            int entry = code.decode(bits);
            int symbol = entry >> 4;
            int extra = extraBits(symbol);
            int times =
                    (symbol < 16 ? 1 : symbol == 18 ? 11 : 3) + ((int) (bits >>> (entry & 15)) & ((1 << extra) - 1));
            bit += (entry & 15) + extra;
            if (symbol > 18 || bit > endBit || i + times > total || (symbol == 16 && i == 0)) {
                return null;
            }
            Arrays.fill(lengths, i, i + times, symbol < 16 ? symbol : symbol == 16 ? lengths[i - 1] : 0);
            i += times;
        }
        if (code == null || lengths[Symbols.END] == 0) {
            return null;
        }
        Code first = Code.of(Arrays.copyOf(Arrays.copyOf(lengths, literals), 288));
        Code second = Code.of(Arrays.copyOfRange(lengths, literals, literals + 32));
        return first == null || second == null ? null : new Trees(first, second, Bits.of(in, startBit, bit - startBit));
    }

    /** The bits that follow a symbol of a header's own code. */
    static int extraBits(int symbol) {
        return symbol < 16 ? 0 : symbol == 18 ? 7 : symbol == 17 ? 3 : 2;
    }

    private static Trees fixed() {
        int[] literals = new int[288];
        Arrays.setAll(literals, symbol -> symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
        int[] distances = new int[32];
        Arrays.fill(distances, 5);
        return new Trees(requireNonNull(Code.of(literals)), requireNonNull(Code.of(distances)), new Bits(0));
    }
}
