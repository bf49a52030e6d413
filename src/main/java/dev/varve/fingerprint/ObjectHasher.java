package dev.varve.fingerprint;

import java.security.MessageDigest;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;

/** Computes an object's fingerprint from those of its segments, in order. Not thread-safe. */
public final class ObjectHasher {
    private static final int RUN = 512;

    private final MessageDigest sha;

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
        byte[] one = segment.toBytes();
        byte[] run = new byte[(int) Math.min(times, RUN) * Fingerprint.SIZE];
        for (int at = 0; at < run.length; at += Fingerprint.SIZE) {
            System.arraycopy(one, 0, run, at, Fingerprint.SIZE);
        }
        for (long left = times; left > 0; left -= RUN) {
            sha.update(run, 0, (int) Math.min(left, RUN) * Fingerprint.SIZE);
        }
    }

    public ObjectHasher copy() {
        try {
            return new ObjectHasher((MessageDigest) sha.clone());
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("this JVM's SHA-256 cannot be cloned", e);
        }
    }

    /** The fingerprint of the segments so far; more may be added afterwards. */
    public Fingerprint fingerprint() {
        MessageDigest last = copy().sha;
        last.update(Merkle.OBJECT_TAG);
        return Fingerprint.of(last.digest());
    }
}
