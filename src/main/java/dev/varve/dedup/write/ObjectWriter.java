package dev.varve.dedup.write;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Turns a stream of bytes into a stored object, in bounded memory. The object depends on the bytes and the kind
 * alone, not on how the bytes arrive. One thread at a time may use it.
 *
 * <p>What it has stored is safe from collection until {@link #close}, so keep it open until a file refers to its
 * object. Nothing is durable before the volume's next commit.
 *
 * <p>This class buffers the newest bytes; each kind of object says how they are passed on.
 */
public abstract class ObjectWriter implements AutoCloseable {
    /** The largest object. */
    public static final long MAX_LENGTH = 1L << 48;

    private static final int FIRST_BUFFER = 16 << 10;

    /** The first {@code filled} bytes of the buffer follow the {@code settled} bytes that have been passed on. */
    protected byte[] buffer = new byte[0];

    protected int filled;
    protected long settled;

    /** Whether the writer is finished or closed. */
    protected boolean ended;

    protected final int capacity;
    private final @Nullable Admission admission;

    /** The admission is null for bytes that have been admitted already. The buffer grows up to the capacity. */
    protected ObjectWriter(@Nullable Admission admission, int capacity) {
        this.admission = admission;
        this.capacity = capacity;
    }

    public long length() {
        return settled + filled;
    }

    public void write(byte[] bytes, int offset, int count) throws IOException {
        write(ByteSource.of(bytes, offset, count), count);
    }

    /** Appends from a source until it ends or has given {@code limit} bytes, and returns how many it gave. */
    public long write(ByteSource source, long limit) throws IOException {
        long done = 0;
        int admitted = 0;
        while (done < limit) {
            int room = makeRoom(limit - done);
            if (admission != null) {
                // What a short read left over of the last admission still holds.
                admission.admit(Math.max(0, room - admitted));
            }
            int count = source.read(buffer, filled, room);
            if (count <= 0) {
                break;
            }
            admitted = room - count;
            filled += count;
            done += count;
        }
        return done;
    }

    /** Appends zeros, in time that hardly depends on their number. */
    public abstract void writeZeros(long count) throws IOException;

    /**
     * Appends what {@code original} has from this writer's length up to {@code end}; if that is anything, the two must
     * be of one kind. Wherever they have a cut in the same place, its segments are taken over without being read.
     */
    public abstract void copy(ObjectReader original, long end) throws IOException;

    /** The bytes from this offset on have not been passed on yet, and may still be overwritten or dropped. */
    public long settledLength() {
        return settled;
    }

    /** Overwrites {@code count} bytes, which must lie between {@link #settledLength} and {@link #length}. */
    public void overwrite(long position, ByteSource source, int count) throws IOException {
        checkRunning();
        source.readFully(buffer, Objects.checkFromIndexSize(Math.toIntExact(position - settled), count, filled), count);
    }

    /** Drops the bytes from {@code end} on, which must lie between {@link #settledLength} and {@link #length}. */
    public void shorten(long end) {
        filled = Objects.checkIndex(Math.toIntExact(end - settled), filled + 1);
    }

    /** Reads back what was written; returns fewer than {@code count} bytes only at the end. */
    public int read(long position, byte[] into, int offset, int count) throws IOException {
        int total = (int) Math.max(0, Math.min(count, length() - position));
        int stored = (int) Math.max(0, Math.min(total, settled - position));
        if (stored > 0) {
            readSettled(position, into, offset, stored);
        }
        if (stored < total) {
            System.arraycopy(buffer, (int) (position + stored - settled), into, offset + stored, total - stored);
        }
        return total;
    }

    /** Waits for the work under way, and reports its failure. */
    public abstract void settle() throws IOException;

    /** Stores the bytes so far as a provisional object, without making a cut. Writing may go on. */
    public abstract StoredObject snapshot() throws IOException;

    /** Ends the object. Nothing more can be written or read. */
    public abstract StoredObject finish() throws IOException;

    /** What this object saved, once it is finished. */
    public abstract Savings savings();

    /** Counts a finished object as garbage and not as savings, if no file is to have it after all. */
    public abstract void uncount();

    @Override
    public abstract void close();

    /** Passes on as much of the buffer as can be, and moves the rest to its start. */
    protected abstract void passOn() throws IOException;

    protected abstract void readSettled(long position, byte[] into, int offset, int count) throws IOException;

    /** An array of at least this size, to become the buffer. */
    protected abstract byte[] allocate(int size);

    /** Buffers at least one and at most {@code wanted} zeros, and returns how many. */
    protected int bufferSomeZeros(long wanted) throws IOException {
        int room = makeRoom(wanted);
        Arrays.fill(buffer, filled, filled + room, (byte) 0);
        filled += room;
        return room;
    }

    protected void checkFits(long count) throws VarveException {
        if (count > MAX_LENGTH - length()) {
            throw new VarveException(Reason.TOO_LARGE, "a file cannot be larger than 256 TiB");
        }
    }

    protected void checkRunning() throws IOException {
        if (ended) {
            throw new VarveException(Reason.CLOSED, "the writer is closed");
        }
    }

    /** Makes room in the buffer for some of {@code wanted} bytes, and returns for how many. */
    private int makeRoom(long wanted) throws IOException {
        checkRunning();
        checkFits(1);
        if (filled == capacity) {
            passOn();
        } else if (filled == buffer.length) {
            // A caller that does not know how much is coming gets a small buffer first.
            long expected = wanted > MAX_LENGTH ? FIRST_BUFFER : wanted;
            byte[] larger = allocate((int) Math.min(capacity, Math.max(4L * filled, filled + expected)));
            System.arraycopy(buffer, 0, larger, 0, filled);
            buffer = larger;
        }
        return (int) Math.min(wanted, buffer.length - filled);
    }
}
