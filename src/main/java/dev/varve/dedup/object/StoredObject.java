package dev.varve.dedup.object;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import java.util.List;

/** The immutable content of a file: a list of segments, or several parts that each are such a list. */
public sealed interface StoredObject permits PlainObject, CompositeObject {
    /** The content of every empty file. It has number 0 and no row. */
    PlainObject EMPTY = new PlainObject(0, new ObjectHasher().fingerprint(), 0, 0, new Page(List.of()), false);

    long number();

    Fingerprint fingerprint();

    long length();

    /** The bytes that count as holes. */
    long zeroBytes();

    /** Whether this is a draft's content as of an fsync. No other file ever shares such an object. */
    boolean isProvisional();

    ObjectKind kind();

    /** The lists of segments that hold its bytes. A plain object is its own only part. */
    List<Part> parts();

    /**
     * One part, and where it lies in the file: from {@code start} on, each {@code step} of its bytes serve {@code
     * fileStep} of the file's.
     *
     * @param name what messages call it
     * @param padding how many of its bytes only round bits up to whole bytes
     */
    record Part(String name, PlainObject object, long start, int step, int fileStep, long padding) {
        /** Where the bytes of the file start that need this part's from an offset on. */
        public long fileStart(long offset) {
            return start + offset / step * fileStep;
        }

        /** Where the bytes of the file end that need this part's up to an offset. */
        public long fileEnd(long end) {
            return fileStart(end + step - 1);
        }
    }
}
