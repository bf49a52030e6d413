package dev.varve.dedup.write;

import dev.varve.dedup.segments.Buffers;
import dev.varve.segment.Segmenter;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A writer that cuts its bytes into segments, and passes on whole ones. Its buffer always starts at a cut. */
public abstract class CuttingWriter extends ObjectWriter {
    protected final WriteContext context;

    protected CuttingWriter(WriteContext context, @Nullable Admission admission) {
        super(admission, Buffers.SIZE);
        this.context = context;
    }

    /** Takes over the buffer, which starts with segments of these lengths. The fields still describe it. */
    protected abstract void addSegments(int[] lengths) throws IOException;

    /** Takes at least two segments of zeros of the greatest length, which stand for the buffer's bytes too. */
    protected abstract void addZeroSegments(long repeat) throws IOException;

    @Override
    public void writeZeros(long count) throws IOException {
        checkFits(count);
        long written = 0;
        while (written < count) {
            long left = count - written;
            // Once a segment starts among the zeros, it and all after it are zeros of the greatest length.
            if (filled <= written && left + filled >= 2L * Segmenter.MAX_LENGTH) {
                long repeat = (left + filled) / Segmenter.MAX_LENGTH;
                addZeroSegments(repeat);
                settled += repeat * Segmenter.MAX_LENGTH;
                written += repeat * Segmenter.MAX_LENGTH - filled;
                filled = 0;
            } else {
                int room = bufferSomeZeros(Math.min(left, Segmenter.MAX_LENGTH));
                written += room;
                if (left - room >= 2L * Segmenter.MAX_LENGTH) {
                    passOn();
                }
            }
        }
    }

    @Override
    protected byte[] allocate(int size) {
        return context.reading().buffers().take(size);
    }

    @Override
    protected void passOn() throws IOException {
        int[] lengths = cuts(false);
        if (lengths.length == 0) {
            return;
        }
        int cut = sum(lengths);
        byte[] next = allocate(buffer.length);
        System.arraycopy(buffer, cut, next, 0, filled - cut);
        addSegments(lengths);
        buffer = next;
        filled -= cut;
        settled += cut;
    }

    /** The lengths of the buffer's segments; at the object's end, what is left over is one too. */
    protected int[] cuts(boolean atEnd) {
        int[] lengths = new int[filled / Segmenter.MIN_LENGTH + 1];
        int count = 0;
        for (int start = 0; start < filled; start += lengths[count++]) {
            lengths[count] = context.segmenter().cut(buffer, start, filled);
            if (lengths[count] == 0 && !atEnd) {
                break;
            }
            lengths[count] = lengths[count] == 0 ? filled - start : lengths[count];
        }
        return Arrays.copyOf(lengths, count);
    }

    protected static int sum(int[] lengths) {
        int total = 0;
        for (int length : lengths) {
            total += length;
        }
        return total;
    }
}
