package dev.varve.dedup;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import java.util.List;

/** The immutable content of a file: a list of segments, or a split into parts that each are such a list. */
public sealed interface StoredObject permits PlainObject, SplitObject {
    /** The content of every empty file. It has number 0 and no row. */
    StoredObject EMPTY = new PlainObject(0, new ObjectHasher().fingerprint(), 0, 0, new Page(List.of()), false);

    long number();

    Fingerprint fingerprint();

    long length();

    /** The bytes that count as holes. */
    long zeroBytes();

    /** Whether this is a draft's content as of an fsync. No other file ever shares such an object. */
    boolean isProvisional();

    /** The same bytes have the same fingerprint only under the same split. */
    Split split();
}
