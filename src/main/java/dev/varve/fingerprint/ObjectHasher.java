package dev.varve.fingerprint;

import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * Computes an object's fingerprint from those of its segments, in order. Every 4096 equal ones in a row count as one
 * node of the tree, so that the longest hole takes milliseconds. Not thread-safe.
 */
public final class ObjectHasher {
    private static final int RUN = 4096;

    /** Up to about this many bytes are hashed in one call, since setting up a digest would cost a small file more. */
    private static final int SHORT = 16 * Fingerprint.SIZE;

    /** What is to be hashed, while that is short. The array is replaced and never changed. */
    private byte[] start = {};

    private @Nullable MessageDigest sha;

    /** The last segment, and how often it has come since it was last hashed: fewer than a run. */
    private @Nullable Fingerprint last;

    private int waiting;

    /** The fingerprint of an object that is made of other objects, in a way that the parameters describe. */
    public static Fingerprint ofParts(List<Fingerprint> parts, byte[] parameters) {
        MessageDigest sha = DigestUtils.getSha256Digest();
        parts.forEach(part -> sha.update(part.toBytes()));
        sha.update(parameters);
        sha.update(Merkle.PARTS_TAG);
        return Fingerprint.of(sha.digest());
    }

    /** Adds a segment {@code times} in a row. */
    public void add(Fingerprint segment, long times) {
        if (times > 0 && !segment.equals(last)) {
            flush();
            last = segment;
        }
        long total = waiting + times;
        if (total >= RUN) {
            MessageDigest run = DigestUtils.getSha256Digest();
            repeat(run, segment.toBytes(), RUN);
            run.update(Merkle.RUN_TAG);
            append(run.digest(), total / RUN);
        }
        waiting = (int) (total % RUN);
    }

    public ObjectHasher copy() {
        try {
            ObjectHasher copy = new ObjectHasher();
            copy.start = start;
            copy.sha = sha == null ? null : (MessageDigest) sha.clone();
            copy.last = last;
            copy.waiting = waiting;
            return copy;
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("this JVM's SHA-256 cannot be cloned", e);
        }
    }

    /** The fingerprint of the segments so far; more may be added afterwards. */
    public Fingerprint fingerprint() {
        ObjectHasher whole = copy();
        whole.flush();
        whole.append(new byte[] {Merkle.OBJECT_TAG}, 1);
        return whole.sha == null
                ? Fingerprint.hash(whole.start, whole.start.length)
                : Fingerprint.of(whole.sha.digest());
    }

    private void flush() {
        if (last != null) {
            append(last.toBytes(), waiting);
            waiting = 0;
        }
    }

    private void append(byte[] bytes, long times) {
        if (sha == null && times == 1 && start.length <= SHORT) {
            start = Arrays.copyOf(start, start.length + bytes.length);
            System.arraycopy(bytes, 0, start, start.length - bytes.length, bytes.length);
            return;
        }
        if (sha == null) {
            sha = DigestUtils.getSha256Digest();
            sha.update(start);
        }
        repeat(sha, bytes, times);
    }

    private static void repeat(MessageDigest digest, byte[] bytes, long times) {
        for (long left = times; left > 0; left--) {
            digest.update(bytes);
        }
    }
}
