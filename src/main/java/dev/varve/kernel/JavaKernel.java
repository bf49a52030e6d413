package dev.varve.kernel;

import static dev.varve.kernel.RollingHash.WINDOW;
import static dev.varve.kernel.RollingHash.word;

import java.security.MessageDigest;
import java.util.Arrays;
import org.apache.commons.codec.digest.DigestUtils;

/** The portable twin of the C kernels, and the definition that they are tested against. */
final class JavaKernel implements Kernel {
    @Override
    public String name() {
        return "java";
    }

    @Override
    public int marks(byte[] data, int from, int to, int limit, int[] positions) {
        if (from >= to || positions.length == 0) {
            return 0;
        }
        Bounds.checkWindows(data, from, to);
        int count = 0;
        int hash = RollingHash.of(data, from);
        // The last position stands apart, so that the loop is a counted one, whose bounds checks the JIT can drop.
        int last = to - 1;
        for (int p = from; p < last; p++) {
            if (isBelow(hash, limit)) {
                positions[count++] = p;
                if (count == positions.length) {
                    return count;
                }
            }
            hash = Integer.rotateLeft(hash, 1) ^ (Integer.rotateLeft(word(data[p - WINDOW]), WINDOW) ^ word(data[p]));
        }
        if (isBelow(hash, limit)) {
            positions[count++] = last;
        }
        return count;
    }

    private static boolean isBelow(int hash, int limit) {
        return hash + Integer.MIN_VALUE < limit + Integer.MIN_VALUE;
    }

    @Override
    public void anchors(byte[] data, int from, int to, int bits, int[] table) {
        Bounds.checkAnchors(data, from, to, bits, table);
        Arrays.fill(table, 0, 1 << bits, 0);
        for (int place = to - Anchors.LENGTH; place >= from; place -= Anchors.STRIDE) {
            table[Anchors.slot(data, place, bits)] = place + 1;
        }
    }

    @Override
    public void sha256(byte[] data, int[] offsets, int[] lengths, int count, byte tag, byte[] digests) {
        Bounds.checkMessages(data, offsets, lengths, count, digests);
        MessageDigest sha = DigestUtils.getSha256Digest();
        for (int i = 0; i < count; i++) {
            sha.update(data, offsets[i], lengths[i]);
            sha.update(tag);
            System.arraycopy(sha.digest(), 0, digests, 32 * i, 32);
        }
    }
}
