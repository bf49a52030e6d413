package dev.varve.dedup.object;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import java.io.IOException;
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

    /** Which bytes of the file need which bytes of a part. */
    interface Placement {
        /** Where the bytes of the file start that need the part's from an offset on. */
        long fileStart(long offset) throws IOException;

        /** Where the bytes of the file end that need the part's up to an offset. */
        long fileEnd(long end) throws IOException;
    }

    /**
     * One part, and where it lies in the file: from {@code start} on, each {@code step} of its bytes serve {@code
     * fileStep} of the file's.
     *
     * @param name what messages call it
     * @param padding how many of its bytes the file does not have, such as those that round bits up to whole bytes
     */
    record Part(String name, PlainObject object, long start, int step, int fileStep, long padding)
            implements Placement {
        @Override
        public long fileStart(long offset) {
            return start + offset / step * fileStep;
        }

        @Override
        public long fileEnd(long end) {
            return fileStart(end + step - 1);
        }
    }
}
