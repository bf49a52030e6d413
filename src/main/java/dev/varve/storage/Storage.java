package dev.varve.storage;

import java.io.Closeable;
import java.io.IOException;
import java.time.Instant;
import java.util.List;

/**
 * A store of write-once files, named {@code folder/name}. Implementations are thread-safe and ignore interrupts.
 *
 * <p>A missing file is a {@link NoSuchFileException}; a full disk is {@link Reason#NO_SPACE}. A store that is
 * partly elsewhere may fail with {@link Reason#UNAVAILABLE}, which callers must never take for damage.
 */
public interface Storage {
    /** The files in a folder, as sorted {@code folder/name} strings. */
    List<String> list(String folder) throws IOException;

    /** Those of {@link #list} that exist on this host only, which takes no request. */
    default List<String> listLocal(String folder) throws IOException {
        return list(folder);
    }

    /** Drops what is cached of a file, and says whether reading it again may give other bytes. */
    default boolean forget(String name) {
        return false;
    }

    /** Announces that the end of a file is about to be read. */
    default void prefetchEnd(String name) {}

    /** Creates a file, which must not exist. Its name is durable after its first {@link Appender#sync}. */
    Appender create(String name) throws IOException;

    long size(String name) throws IOException;

    /** When a file was last written, or {@link Instant#MAX} if this store cannot tell. */
    default Instant written(String name) throws IOException {
        return Instant.MAX;
    }

    /** Reads {@code length} bytes, or fewer only where the file ends, and returns how many. */
    int read(String name, long position, byte[] into, int offset, int length) throws IOException;

    /** Makes durable a file, and its name, that a killed process may have left unsynced. */
    void sync(String name) throws IOException;

    /** Gives a synced file another name, in place of any file that has it. Atomic, and durable on return. */
    void rename(String from, String to) throws IOException;

    /** Deletes a file if it exists; durable on return. */
    void delete(String name) throws IOException;

    /** The writing end of a new file. One thread may sync while another appends. */
    interface Appender extends Closeable {
        /** Appends all the bytes. After a failure the length is unchanged, and the same call may be repeated. */
        void append(byte[] bytes) throws IOException;

        long length();

        /** Makes durable all that was appended. After a failure, unsynced bytes must be taken as lost. */
        void sync() throws IOException;
    }
}
