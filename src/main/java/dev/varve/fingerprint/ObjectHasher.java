package dev.varve.fingerprint;

import java.security.MessageDigest;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * Computes an object's fingerprint from those of its segments, in order. Every 4096 equal ones in a row count as one
 * node of the tree, so that the longest hole takes milliseconds. Not thread-safe.
 */
public final class ObjectHasher {
    private static final int RUN = 4096;

    private final MessageDigest sha;

    /** The last segment, and how often it has come since {@link #sha} last heard of it: fewer than a run. */
    private @Nullable Fingerprint last;

    private int waiting;

    public ObjectHasher() {
        this(DigestUtils.getSha256Digest());
    }

    private ObjectHasher(MessageDigest sha) {
        this.sha = sha;
    }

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
            repeat(sha, run.digest(), total / RUN);
        }
        waiting = (int) (total % RUN);
    }

    public ObjectHasher copy() {
        try {
            ObjectHasher copy = new ObjectHasher((MessageDigest) sha.clone());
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
        whole.sha.update(Merkle.OBJECT_TAG);
        return Fingerprint.of(whole.sha.digest());
    }

    private void flush() {
        if (last != null) {
            repeat(sha, last.toBytes(), waiting);
            waiting = 0;
        }
    }

    private static void repeat(MessageDigest digest, byte[] bytes, long times) {
        for (long left = times; left > 0; left--) {
            digest.update(bytes);
        }
    }
}
