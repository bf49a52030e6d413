package dev.varve.dedup.read;

import java.io.IOException;
import java.util.Objects;

/**
 * Reads an object at any offset. Every byte is checked against its segment's fingerprint before it is handed over; a
 * damaged segment fails the reads that need it and no others. Sequential reading is met by reading ahead on the pool.
 *
 * <p>Thread-safe. The object is safe from collection until {@link #close}.
 */
public interface ObjectReader extends AutoCloseable {
    /** Receives content in order. */
    interface Sink {
        /** The array is valid only during the call, and not to be changed. */
        void bytes(byte[] array, int offset, int length) throws IOException;

        /** Zeros that are not stored; shorter runs of zeros arrive as bytes. */
        void zeros(long length) throws IOException;

        /** A sink that hands zeros on like any other bytes. */
        static Sink dense(Bytes target) {
            return new DenseSink(target);
        }

        /** A sink that fills part of an array. */
        static Sink into(byte[] target, int offset, int count) {
            return new ArraySink(target, Objects.checkFromIndexSize(offset, count, target.length));
        }
    }

    /** Receives bytes, as {@link Sink#bytes} does. */
    interface Bytes {
        void accept(byte[] array, int offset, int length) throws IOException;
    }

    long length();

    /** Reads {@code count} bytes, or fewer only at the end, and returns how many. */
    default int read(long position, byte[] into, int offset, int count) throws IOException {
        return (int) transfer(position, count, Sink.into(into, offset, count));
    }

    /**
     * Hands over {@code count} bytes, or fewer only at the end, without copying them, and returns how many. On damage,
     * the sink has received all bytes before the damaged range; {@link #segmentEnd} tells where to go on.
     */
    long transfer(long position, long count, Sink sink) throws IOException;

    /** Where the bytes end that need the same segments as the one at an offset. */
    long segmentEnd(long position) throws IOException;

    /** About how many bytes it keeps between two calls, without those read ahead, which have a bound of their own. */
    long weight();

    /** Lets go of all that it can read again. */
    void shed();

    @Override
    void close();
}
