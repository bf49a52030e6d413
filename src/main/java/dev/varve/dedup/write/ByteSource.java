package dev.varve.dedup.write;

import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;

/** Bytes that are handed over by copying them into the receiver's own buffer, which saves a copy in between. */
public interface ByteSource {
    /** Copies the next bytes, at least one and at most {@code length}, and returns how many; 0 or less at the end. */
    int read(byte[] into, int offset, int length) throws IOException;

    default void readFully(byte[] into, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            int count = read(into, offset + done, length - done);
            if (count <= 0) {
                throw new EOFException("the source ended early");
            }
            done += count;
        }
    }

    static ByteSource of(byte[] bytes, int offset, int length) {
        return new ByteArrayInputStream(bytes, offset, length)::read;
    }
}
