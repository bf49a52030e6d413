package dev.varve.dedup.unpack;

import dev.varve.container.View;
import dev.varve.deflate.SpanReader;
import java.util.Arrays;

/** The bytes of a file between two positions, which wait until enough of them are there. For one thread. */
final class Backlog {
    private byte[] bytes = new byte[SpanReader.SLACK];
    private int offset;
    private long start;
    private long end;

    Backlog(long position) {
        start = position;
        end = position;
    }

    long start() {
        return start;
    }

    long end() {
        return end;
    }

    void add(byte[] source, int from, int count) {
        int size = (int) (end - start);
        if (offset + size + count + SpanReader.SLACK > bytes.length) {
            int needed = size + count + SpanReader.SLACK;
            byte[] target = needed > bytes.length ? new byte[needed + size / 4] : bytes;
            System.arraycopy(bytes, offset, target, 0, size);
            bytes = target;
            offset = 0;
        }
        System.arraycopy(source, from, bytes, offset + size, count);
        end += count;
    }

    /** Forgets the bytes before a position, which may lie beyond the end. */
    void dropTo(long position) {
        offset = position >= end ? 0 : offset + (int) (position - start);
        start = position;
        end = Math.max(end, position);
    }

    /** The bytes from a position on. It is valid until more are added. */
    View view(long from, boolean isLast) {
        return new View(bytes, offset + (int) (from - start), from, end, isLast);
    }

    /** Removes and returns the bytes before a position. */
    byte[] take(long position) {
        byte[] taken = Arrays.copyOfRange(bytes, offset, offset + (int) (position - start));
        dropTo(position);
        return taken;
    }
}
