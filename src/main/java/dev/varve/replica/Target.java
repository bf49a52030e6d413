package dev.varve.replica;

import dev.varve.mirror.Head;
import dev.varve.mirror.ReplicaState;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.NavigableMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The other copy of a volume: a folder, a folder on another host, or a bucket. It knows files by their names and
 * checksums, and never looks inside a pack or a journal record. One thread at a time.
 *
 * <p>An update is {@link #lock}, {@link #inspect}, {@link #begin}, the new files, {@link #commit} and {@link #prune}.
 * Only the commit changes what the replica shows. A failure may be reported by a later call, but never after a commit
 * has taken effect.
 */
public interface Target extends Closeable {
    /** What a target is. A folder or a prefix that holds anything else is refused. */
    enum Kind {
        EMPTY,
        REPLICA,
        /** A volume that is no replica, or no longer one. */
        VOLUME
    }

    /**
     * What a target holds.
     *
     * @param id the volume's, if that can be told
     * @param head which journal files count, if not all do
     * @param state null unless a replica has been completed, and still has the note of that
     * @param pending what an unfinished update was sending
     * @param files the sizes of the packs, parity and journal files, whether they count or not
     */
    record Contents(
            Kind kind,
            @Nullable UUID id,
            @Nullable Head head,
            @Nullable ReplicaState state,
            @Nullable ReplicaState pending,
            NavigableMap<String, Long> files) {}

    /** Keeps other updates out, as far as the target can, until it is closed. It makes a folder that is missing. */
    void lock() throws IOException;

    Contents inspect() throws IOException;

    /** Reads {@code length} bytes, or fewer only where the file ends. */
    byte[] read(String name, long position, int length) throws IOException;

    /** Deletes the files that are left over from other updates, and only then notes what this one is going to send. */
    void begin(List<String> leftOver, ReplicaState pending, byte[] config) throws IOException;

    /** Starts a file that is to have each of these names. A file that was started and not finished is given up. */
    void create(List<String> names, long length) throws IOException;

    /** Takes the next bytes of the file. The array must not be changed afterwards. */
    void append(byte[] bytes) throws IOException;

    /** Gives the file its names, in place of what had them, provided that its bytes have this CRC-32C. */
    void finish(int checksum) throws IOException;

    /** Waits until all files are durable, and then makes this the replica's state, durably and in one step. */
    void commit(ReplicaState state) throws IOException;

    /**
     * Deletes files that the state does without, unless readers may still need them, and returns how many it deleted.
     *
     * @param restored whether files of an earlier state had to be sent again
     */
    long prune(List<String> obsolete, boolean restored) throws IOException;

    /** Makes a replica writable. */
    void promote() throws IOException;
}
