package dev.varve.dedup;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.storage.Encoder;
import java.util.List;

/**
 * An object under generalized deduplication. Its parts are plain objects, shared like any other.
 *
 * @param rest the bytes after the last whole group, as they are; mostly empty
 */
public record SplitObject(
        long number,
        Fingerprint fingerprint,
        Split split,
        StoredObject bases,
        StoredObject low,
        StoredObject rest,
        boolean isProvisional)
        implements StoredObject {

    /**
     * One part, and where it lies in the file: from {@code start} on, each {@code step} of its bytes serve {@code
     * fileStep} of the file's.
     *
     * @param padding how many of its bytes only round bases up to whole bytes
     */
    public record Part(String name, StoredObject object, long start, int step, int fileStep, long padding) {
        /** Where the bytes of the file start that need this part's from an offset on. */
        public long fileStart(long offset) {
            return start + offset / step * fileStep;
        }

        /** Where the bytes of the file end that need this part's up to an offset. */
        public long fileEnd(long end) {
            return fileStart(end + step - 1);
        }
    }

    @Override
    public long length() {
        return restStart() + rest.length();
    }

    /** A hole is zeros in both streams. This takes their zeros to coincide, which spares going through them. */
    @Override
    public long zeroBytes() {
        long groups = Math.min(bases.zeroBytes() / split.basesBytes(), low.zeroBytes() / split.lowBytes());
        return groups * split.groupBytes() + rest.zeroBytes();
    }

    public List<Part> parts() {
        return List.of(
                new Part("bases", bases, 0, split.basesBytes(), split.groupBytes(), padding()),
                new Part("low bits", low, 0, split.lowBytes(), split.groupBytes(), 0),
                new Part("end", rest, restStart(), 1, 1, 0));
    }

    /** Whether the parts and parameters are those that the fingerprint covers. */
    public boolean matchesFingerprint() {
        return fingerprint.equals(fingerprintOf(split, bases, low, rest));
    }

    static Fingerprint fingerprintOf(Split split, StoredObject bases, StoredObject low, StoredObject rest) {
        return ObjectHasher.ofParts(
                List.of(bases.fingerprint(), low.fingerprint(), rest.fingerprint()),
                split.encode(new Encoder()).toBytes());
    }

    long restStart() {
        return low.length() / split.lowBytes() * split.groupBytes();
    }

    long padding() {
        return bases.length() + low.length() - restStart();
    }

    Encoder encode() {
        PlainObject head = new PlainObject(number, fingerprint, 0, 0, new Page(List.of()), isProvisional);
        return split.encode(head.encode())
                .varint(bases.number())
                .varint(low.number())
                .varint(rest.number());
    }
}
