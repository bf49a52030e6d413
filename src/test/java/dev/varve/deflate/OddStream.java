package dev.varve.deflate;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Random;

/** A valid deflate stream that no sensible encoder would write, and its text. */
public final class OddStream {
    private final Random random;
    private final Bits out = new Bits(1024);
    private final byte[] text;
    private int filled;

    /** Its blocks have up to {@code blockLength} bytes each. */
    public OddStream(long seed, int length, int blockLength) {
        random = new Random(seed);
        text = new byte[length];
        do {
            int end = Math.min(length, filled + (random.nextInt(5) == 0 ? 0 : 1 + random.nextInt(blockLength)));
            int type = random.nextInt(end - filled > 0xffff ? 1 : 0, 3);
            out.put(type << 1 | (end == length ? 1 : 0), 3);
            if (type == 0) {
                stored(end);
            } else {
                tokens(type == 1 ? Trees.FIXED : header(), end);
            }
        } while (filled < length);
        pad();
    }

    public byte[] packed() {
        return Arrays.copyOf(out.array(), out.length() / 8);
    }

    public byte[] text() {
        return text.clone();
    }

    private void pad() {
        int gap = -out.length() & 7;
        out.put(random.nextInt(1 << gap), gap);
    }

    private void stored(int end) {
        pad();
        out.put(end - filled, 16);
        out.put((end - filled) ^ 0xffff, 16);
        for (; filled < end; filled++) {
            text[filled] = (byte) ('a' + random.nextInt(4));
            out.put(text[filled], 8);
        }
    }

    /** Codes that have nothing to do with the tokens, some of them incomplete, spelled without runs. */
    private Trees header() {
        Bits header = new Bits(256);
        header.put(29 | 29 << 5 | 15 << 10, 14);
        int[] own = new int[19];
        Arrays.fill(own, 0, 16, 4);
        Trees.ORDER.chars().forEach(symbol -> header.put(own[symbol], 3));
        Code code = requireNonNull(Code.of(own));
        for (int symbols : new int[] {286, 30}) {
            int[] counts = new int[symbols];
            Arrays.setAll(counts, i -> 1 << random.nextInt(16));
            int slack = random.nextInt(2);
            for (int bits : CodeLengths.of(counts, 15 - slack)) {
                code.write(bits + slack, header);
            }
        }
        out.put(header.array(), 0, header.length());
        return requireNonNull(Trees.read(header.array(), 0, header.length()));
    }

    private void tokens(Trees trees, int end) {
        while (filled < end) {
            int length = Math.min(end - filled, random.nextInt(40) == 0 ? 258 : 3 + random.nextInt(12));
            if (length < 3 || filled == 0 || random.nextInt(8) > 0) {
                text[filled] = (byte) ('a' + random.nextInt(26));
                trees.literals().write(text[filled++], out);
                continue;
            }
            int symbol = Symbols.ofLength(length) - (length == 258 ? random.nextInt(2) : 0);
            trees.literals().write(symbol, out);
            out.put(length - Symbols.firstLength(symbol), Symbols.lengthBits(symbol));
            int distance = Math.min(filled, random.nextInt(50) == 0 ? 32768 : 1 + random.nextInt(32768));
            symbol = Symbols.ofDistance(distance);
            trees.distances().write(symbol, out);
            out.put(distance - Symbols.firstDistance(symbol), Symbols.distanceBits(symbol));
            for (int i = 0; i < length; i++, filled++) {
                text[filled] = text[filled - distance];
            }
        }
        trees.literals().write(Symbols.END, out);
    }
}
