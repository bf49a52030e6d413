package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/**
 * Whole objects under one prefix of an object store. Implementations are thread-safe, ignore interrupts and retry.
 *
 * <p>Only the server's answer that an object does not exist is a {@link NoSuchFileException}. Any other failure of
 * the server or the network is {@link Reason#UNAVAILABLE}, which says nothing about the data.
 */
public interface Bucket extends Closeable {
    record Item(String name, long size) {}

    /** The cause of a failure that retrying will not fix, such as a wrong key. */
    final class Refusal extends IOException {
        private Refusal(String message) {
            super(message);
        }
    }

    /** A failure that retrying will not fix. */
    static VarveException refusal(String message) {
        return new VarveException(Reason.UNAVAILABLE, message, new Refusal(message));
    }

    /** Whether a failure may be temporary. */
    static boolean isOutage(IOException failure) {
        return VarveException.is(failure, Reason.UNAVAILABLE) && !(failure.getCause() instanceof Refusal);
    }

    /** The first {@code limit} objects whose names start with {@code prefix} and come after {@code after}, in order. */
    List<Item> list(String prefix, String after, int limit) throws IOException;

    default List<Item> list(String prefix) throws IOException {
        return list(prefix, "", Integer.MAX_VALUE);
    }

    long size(String name) throws IOException;

    /** When an object was stored, by the server's clock. */
    Instant written(String name) throws IOException;

    /** Reads {@code length} bytes, at least one, or fewer only where the object ends. */
    byte[] read(String name, long position, int length) throws IOException;

    /** Stores an object. On return the server has confirmed that it holds exactly these bytes. */
    void put(String name, byte[] content) throws IOException;

    /** The same for the first {@code length} bytes of a file. */
    void put(String name, Path file, long length) throws IOException;

    /** Deletes an object if it exists. */
    void delete(String name) throws IOException;
}
