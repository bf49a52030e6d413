package dev.varve.replica;

import java.io.Closeable;
import java.io.IOException;

/** Carries messages to a {@link TargetServer}, and its answers back. Messages may wait until an answer is asked for. */
public interface Channel extends Closeable {
    void send(byte[] message, int length) throws IOException;

    byte[] receive() throws IOException;
}
