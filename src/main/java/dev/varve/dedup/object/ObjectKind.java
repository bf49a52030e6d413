package dev.varve.dedup.object;

/** How an object's bytes are made of its parts. The same bytes have the same fingerprint only under equal kinds. */
public interface ObjectKind {
    /** The bytes as they are, in one list of segments. */
    ObjectKind PLAIN = new ObjectKind() {};
}
