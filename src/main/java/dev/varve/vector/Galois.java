package dev.varve.vector;

/** Arithmetic in GF(256) with the polynomial x^8 + x^4 + x^3 + x^2 + 1. Adding is exclusive or. */
public final class Galois {
    /** The most factors that one {@link Kernel#multiplyAdd} takes; shared with native/varve.h. */
    static final int MAX_FACTORS = 256;

    private static final int POLYNOMIAL = 0x11d;

    /** The outputs whose sums fit in a {@code long}. */
    private static final int GROUP = Long.BYTES;

    private static final int STEP = 2048;

    private Galois() {}

    public static int multiply(int a, int b) {
        int product = 0;
        int doubled = a;
        for (int rest = b; rest != 0; rest >>= 1) {
            product ^= (rest & 1) == 0 ? 0 : doubled;
            doubled = doubled << 1 ^ (doubled < 0x80 ? 0 : POLYNOMIAL);
        }
        return product;
    }

    /** For any value but 0. It is the 254th power. */
    public static int inverse(int a) {
        int inverse = 1;
        int square = a;
        for (int i = 1; i < 8; i++) {
            square = multiply(square, square);
            inverse = multiply(inverse, square);
        }
        return inverse;
    }

    /** The Java twin of {@link Kernel#multiplyAdd}. One look-up gives a byte's products for eight outputs. */
    static void multiplyAdd(byte[] factors, Rows in, Rows out, int length) {
        long[] sums = new long[STEP];
        for (int first = 0; first < out.count(); first += GROUP) {
            int count = Math.min(GROUP, out.count() - first);
            long[][] products = new long[in.count()][];
            for (int i = 0; i < in.count(); i++) {
                products[i] = tabulate(factors, first * in.count() + i, in.count(), count);
            }
            for (int at = 0; at < length; at += STEP) {
                int size = Math.min(STEP, length - at);
                for (int i = 0; i < in.count(); i++) {
                    gather(products[i], in.bytes(), in.start(i) + at, sums, size);
                }
                for (int j = 0; j < count; j++) {
                    scatter(sums, out.bytes(), out.start(first + j) + at, size);
                }
            }
        }
    }

    private static long[] tabulate(byte[] factors, int first, int stride, int count) {
        long[] products = new long[256];
        for (int bit = 1; bit < products.length; bit *= 2) {
            long packed = 0;
            for (int j = 0; j < count; j++) {
                packed |= (long) multiply(factors[first + j * stride] & 0xff, bit) << (8 * j);
            }
            for (int i = 0; i < bit; i++) {
                products[bit + i] = products[i] ^ packed;
            }
        }
        return products;
    }

    private static void gather(long[] products, byte[] in, int from, long[] sums, int size) {
        for (int x = 0; x < size; x++) {
            sums[x] ^= products[in[from + x] & 0xff];
        }
    }

    /** Takes the lowest byte off each sum, so that the sums are 0 again after the last output. */
    private static void scatter(long[] sums, byte[] out, int from, int size) {
        for (int x = 0; x < size; x++) {
            out[from + x] ^= (byte) sums[x];
            sums[x] >>>= 8;
        }
    }
}
