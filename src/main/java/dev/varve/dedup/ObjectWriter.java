package dev.varve.dedup;

import java.io.IOException;

/**
 * Turns a stream of bytes into a stored object, in bounded memory. The object depends on the bytes and the split
 * alone, not on how the bytes arrive. One thread at a time may use it.
 *
 * <p>What it has stored is safe from collection until {@link #close}, so keep it open until a file refers to its
 * object. Nothing is durable before the volume's next commit.
 */
public sealed interface ObjectWriter extends AutoCloseable permits PlainWriter, SplitWriter {
    /** The largest object. */
    long MAX_LENGTH = 1L << 48;

    long length();

    default void write(byte[] bytes, int offset, int count) throws IOException {
        write(ByteSource.of(bytes, offset, count), count);
    }

    /** Appends from a source until it ends or has given {@code limit} bytes, and returns how many it gave. */
    long write(ByteSource source, long limit) throws IOException;

    /** Appends zeros, in time that hardly depends on their number. */
    void writeZeros(long count) throws IOException;

    /**
     * Appends what {@code base} has from this writer's length up to {@code end}; if that is anything, the two must
     * have the same split. Wherever they have a cut in the same place, its segments are taken over without being read.
     */
    void copy(ObjectReader base, long end) throws IOException;

    /** The bytes from this offset on have not been passed on yet, and may still be overwritten or dropped. */
    long settledLength();

    /** Overwrites {@code count} bytes, which must lie between {@link #settledLength} and {@link #length}. */
    void overwrite(long position, ByteSource source, int count) throws IOException;

    /** Drops the bytes from {@code end} on, which must lie between {@link #settledLength} and {@link #length}. */
    void shorten(long end);

    /** Reads back what was written; returns fewer than {@code count} bytes only at the end. */
    int read(long position, byte[] into, int offset, int count) throws IOException;

    /** Waits for the work under way, and reports its failure. */
    void settle() throws IOException;

    /** Stores the bytes so far as a provisional object, without making a cut. Writing may go on. */
    StoredObject snapshot() throws IOException;

    /** Ends the object. Nothing more can be written or read. */
    StoredObject finish() throws IOException;

    /** What this object saved, once it is finished. */
    Savings savings();

    /** Counts a finished object as garbage and not as savings, if no file is to have it after all. */
    void uncount();

    @Override
    void close();
}
