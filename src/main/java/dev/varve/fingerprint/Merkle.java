package dev.varve.fingerprint;

import dev.varve.vector.Kernel;
import java.util.ArrayList;
import java.util.List;

/**
 * Computes the two lower levels of the Merkle tree. A level's tag follows its input, so that blocks stay aligned to
 * SHA-256's own 64 bytes. Thread-safe.
 */
public final class Merkle {
    public static final int BLOCK = 4096;

    static final byte BLOCK_TAG = 0;
    static final byte SEGMENT_TAG = 1;
    static final byte OBJECT_TAG = 2;
    static final byte PARTS_TAG = 3;
    static final byte RUN_TAG = 4;

    private static final byte[] ZEROS = new byte[BLOCK];

    private final Kernel kernel;
    private final byte[] zeroBlock = new byte[Fingerprint.SIZE];

    public Merkle(Kernel kernel) {
        this.kernel = kernel;
        kernel.sha256(ZEROS, new int[1], new int[] {BLOCK}, 1, BLOCK_TAG, zeroBlock);
    }

    public static int blocksIn(int length) {
        return (length + BLOCK - 1) / BLOCK;
    }

    public SegmentPrint segment(byte[] data, int offset, int length) {
        return segments(data, new int[] {offset}, new int[] {length}, 1).get(0);
    }

    /** Fingerprints several segments of at most 64 blocks each; together they keep the kernel's lanes full. */
    public List<SegmentPrint> segments(byte[] data, int[] offsets, int[] lengths, int count) {
        int[] listOffsets = new int[count];
        int[] listLengths = new int[count];
        int blocks = 0;
        for (int i = 0; i < count; i++) {
            listOffsets[i] = blocks * Fingerprint.SIZE;
            listLengths[i] = blocksIn(lengths[i]) * Fingerprint.SIZE;
            blocks += blocksIn(lengths[i]);
        }
        byte[] lists = new byte[blocks * Fingerprint.SIZE];
        long[] zeroBlocks = new long[count];
        hashBlocks(data, offsets, lengths, zeroBlocks, lists);
        byte[] digests = new byte[count * Fingerprint.SIZE];
        kernel.sha256(lists, listOffsets, listLengths, count, SEGMENT_TAG, digests);
        List<SegmentPrint> prints = new ArrayList<>(count);
        for (int i = 0; i < count; i++) {
            Fingerprint fingerprint = Fingerprint.of(digests, i * Fingerprint.SIZE);
            prints.add(new SegmentPrint(fingerprint, lengths[i], zeroBlocks[i], lists, listOffsets[i]));
        }
        return prints;
    }

    /** The fingerprint of a segment of zeros. */
    public Fingerprint zeros(int length) {
        return segment(new byte[length], 0, length).fingerprint();
    }

    /** Fills {@code lists} with every block's digest, and notes the blocks of zeros; full ones need no hashing. */
    private void hashBlocks(byte[] data, int[] offsets, int[] lengths, long[] zeroBlocks, byte[] lists) {
        int blocks = lists.length / Fingerprint.SIZE;
        int[] starts = new int[blocks];
        int[] sizes = new int[blocks];
        int[] slots = new int[blocks];
        int wanted = 0;
        int slot = 0;
        for (int i = 0; i < zeroBlocks.length; i++) {
            for (int at = 0; at < lengths[i]; at += BLOCK, slot += Fingerprint.SIZE) {
                int start = offsets[i] + at;
                int size = Math.min(BLOCK, lengths[i] - at);
                boolean zero = (data[start] | data[start + size - 1]) == 0 && kernel.same(data, start, ZEROS, 0, size);
                zeroBlocks[i] |= zero ? 1L << (at / BLOCK) : 0;
                if (zero && size == BLOCK) {
                    System.arraycopy(zeroBlock, 0, lists, slot, Fingerprint.SIZE);
                } else {
                    starts[wanted] = start;
                    sizes[wanted] = size;
                    slots[wanted++] = slot;
                }
            }
        }
        byte[] digests = wanted == blocks ? lists : new byte[wanted * Fingerprint.SIZE];
        kernel.sha256(data, starts, sizes, wanted, BLOCK_TAG, digests);
        for (int i = 0; wanted < blocks && i < wanted; i++) {
            System.arraycopy(digests, i * Fingerprint.SIZE, lists, slots[i], Fingerprint.SIZE);
        }
    }
}
