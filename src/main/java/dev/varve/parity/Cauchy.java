package dev.varve.parity;

import dev.varve.vector.Galois;

/**
 * The matrix of the Reed-Solomon code. Every square part of a Cauchy matrix has an inverse, so any {@code n} parity
 * cells of a stripe restore any {@code n} of its data cells.
 */
final class Cauchy {
    private static final byte[] INVERSES = inverses();

    private Cauchy() {}

    /** By what each of these data rows is multiplied for each of these parity rows, one parity row after another. */
    static byte[] factors(int[] parityRows, int[] dataRows) {
        byte[] factors = new byte[parityRows.length * dataRows.length];
        for (int i = 0; i < factors.length; i++) {
            factors[i] = INVERSES[(255 - parityRows[i / dataRows.length]) ^ dataRows[i % dataRows.length]];
        }
        return factors;
    }

    /**
     * The inverse of the {@link #factors} of equally many rows, by Gauss-Jordan elimination. No pivot is 0, because each
     * is the ratio of the determinants of two Cauchy matrices.
     */
    static byte[] inverse(int[] parityRows, int[] dataRows) {
        int size = dataRows.length;
        byte[] factors = factors(parityRows, dataRows);
        int[][] rows = new int[size][2 * size];
        for (int i = 0; i < factors.length; i++) {
            rows[i / size][i % size] = factors[i] & 0xff;
            rows[i / size][size + i / size] = 1;
        }
        for (int pivot = 0; pivot < size; pivot++) {
            int scale = INVERSES[rows[pivot][pivot]] & 0xff;
            for (int x = 0; x < 2 * size; x++) {
                rows[pivot][x] = Galois.multiply(rows[pivot][x], scale);
            }
            for (int other = 0; other < size; other++) {
                int times = other == pivot ? 0 : rows[other][pivot];
                for (int x = 0; x < 2 * size; x++) {
                    rows[other][x] ^= Galois.multiply(rows[pivot][x], times);
                }
            }
        }
        for (int i = 0; i < factors.length; i++) {
            factors[i] = (byte) rows[i / size][size + i % size];
        }
        return factors;
    }

    private static byte[] inverses() {
        byte[] inverses = new byte[256];
        for (int value = 1; value < inverses.length; value++) {
            inverses[value] = (byte) Galois.inverse(value);
        }
        return inverses;
    }
}
