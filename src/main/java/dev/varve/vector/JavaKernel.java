package dev.varve.vector;

import static dev.varve.vector.RollingHash.WINDOW;
import static dev.varve.vector.RollingHash.word;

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
    public void match(byte[] target, int[] gaps, byte[] basis, int low, int high, int diagonal, Matches found) {
        Bounds.checkGaps(target, gaps, basis, low, high);
        found.count = 0;
        JavaMatcher matcher = new JavaMatcher(target, basis, low, high, diagonal, found);
        for (int i = 0; i < gaps.length; i += 2) {
            matcher.cover(gaps[i], gaps[i + 1]);
        }
    }

    @Override
    public void multiplyAdd(byte[] factors, Rows in, Rows out, int length) {
        Bounds.checkRows(factors, in, out, length);
        Galois.multiplyAdd(factors, in, out, length);
    }

    @Override
    public int writeCorrections(MatchModel model, Tokens tokens, byte[] corrections) {
        return JavaPredictor.write(model, tokens, corrections);
    }

    @Override
    public boolean readCorrections(MatchModel model, Tokens tokens, byte[] corrections) {
        return JavaPredictor.read(model, tokens, corrections);
    }

    @Override
    public boolean same(byte[] a, int aFrom, byte[] b, int bFrom, int length) {
        Bounds.checkRanges(a, aFrom, b, bFrom, length);
        return Arrays.equals(a, aFrom, aFrom + length, b, bFrom, bFrom + length);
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
