package dev.varve.deflate;

import java.util.Arrays;

/**
 * Chooses the lengths of a Huffman code for counted symbols. Several choices are equally good, and this is the one
 * that zlib and GNU gzip make, so every tie is broken as docs/format.md says.
 */
final class CodeLengths {
    /** A node's weight times 256, plus its height. The symbols come first, then the inner nodes. */
    private final long[] keys;

    private final int[] heap;
    private int size;

    private CodeLengths(int symbols) {
        keys = new long[2 * symbols];
        heap = new int[symbols + 1];
    }

    /** The lengths, up to the last that is not 0. */
    static int[] of(int[] counts, int maxBits) {
        return new CodeLengths(counts.length).choose(counts, maxBits);
    }

    private int[] choose(int[] counts, int maxBits) {
        int symbols = counts.length;
        int last = -1;
        for (int symbol = 0; symbol < symbols; symbol++) {
            if (counts[symbol] > 0) {
                last = symbol;
                add(symbol, counts[symbol]);
            }
        }
        while (size < 2) {
            add(last < 2 ? ++last : 0, 1);
        }
        for (int place = size / 2; place >= 1; place--) {
            sink(place);
        }
        // The children of inner node i are joined[2 * i] and joined[2 * i + 1].
        int[] joined = new int[2 * (size - 1)];
        for (int i = 0; i < joined.length; i += 2) {
            joined[i] = heap[1];
            heap[1] = heap[size--];
            sink(1);
            joined[i + 1] = heap[1];
            long a = keys[joined[i]];
            long b = keys[joined[i + 1]];
            heap[1] = symbols + i / 2;
            keys[heap[1]] = (a & ~255L) + (b & ~255L) + Math.max(a & 255, b & 255) + 1;
            sink(1);
        }
        int[] depths = new int[keys.length];
        int[] leaves = new int[maxBits + 1];
        int tooDeep = 0;
        for (int i = joined.length - 1; i >= 0; i--) {
            int depth = depths[symbols + i / 2] + 1;
            tooDeep += depth > maxBits ? 1 : 0;
            depths[joined[i]] = Math.min(depth, maxBits);
            leaves[depths[joined[i]]] += joined[i] < symbols ? 1 : 0;
        }
        if (tooDeep > 0) {
            rebalance(leaves, tooDeep);
            int bits = maxBits;
            for (int node : joined) {
                if (node < symbols) {
                    while (leaves[bits] == 0) {
                        bits--;
                    }
                    leaves[bits]--;
                    depths[node] = bits;
                }
            }
        }
        return Arrays.copyOf(depths, last + 1);
    }

    /** Makes room for the nodes that were too deep, two at a time, by moving a leaf down. */
    private static void rebalance(int[] leaves, int tooDeep) {
        int maxBits = leaves.length - 1;
        for (int left = tooDeep; left > 0; left -= 2) {
            int bits = maxBits - 1;
            while (leaves[bits] == 0) {
                bits--;
            }
            leaves[bits]--;
            leaves[bits + 1] += 2;
            leaves[maxBits]--;
        }
    }

    private void add(int symbol, int weight) {
        keys[symbol] = (long) weight << 8;
        heap[++size] = symbol;
    }

    private void sink(int from) {
        int node = heap[from];
        int place = from;
        for (int child = 2 * place; child <= size; place = child, child *= 2) {
            if (child < size && keys[heap[child + 1]] <= keys[heap[child]]) {
                child++;
            }
            if (keys[node] <= keys[heap[child]]) {
                break;
            }
            heap[place] = heap[child];
        }
        heap[place] = node;
    }
}
