package dev.varve.estimate;

import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.segment.Segmenter;
import dev.varve.vector.Kernel;
import java.util.List;

/**
 * Reads a file as the segments that a volume would cut it into, a batch at a time, and passes over holes. On a fixed
 * grid all segments have the greatest length, so that their blocks are the file's. For one thread.
 */
final class SegmentReader {
    /** In place of an alignment: the fixed grid. */
    static final int FIXED = Segmenter.MAX_LENGTH;

    private static final int STEP = 256 << 10;
    private static final int CAPACITY = Segmenter.MAX_LENGTH + 2 * STEP;
    /** An anchor nearly always lies within this distance. */
    private static final int LOOK_BACK = 256 << 10;

    final byte[] data = new byte[CAPACITY];
    final int[] offsets = new int[CAPACITY / Segmenter.MIN_LENGTH + 1];
    final int[] lengths = new int[offsets.length];
    /** The number of segments in the batch. */
    int count;
    /** The segments of the greatest length that lay in a hole just before the batch. */
    long holeSegments;

    private final boolean fixed;
    private final Segmenter segmenter;
    private final Anchors anchors;
    private long position;
    private long end;
    /** The bytes from {@link #position} on that have been read are {@code data[used, filled)}. */
    private int used;

    private int filled;

    SegmentReader(int alignment) {
        this.fixed = alignment == FIXED;
        this.segmenter = new Segmenter(Kernel.best(), alignment);
        this.anchors = new Anchors(alignment);
    }

    /**
     * Goes to the part of a file that belongs to {@code [from, to)}. The parts of ranges that tile a file tile it
     * too, and begin at cuts. On the fixed grid, so must the ranges.
     */
    void start(SourceFile file, long from, long to) throws UnreadableException {
        long first = fixed || from == 0 ? from : anchors.first(file, from, to);
        long last = fixed || first == Anchors.NONE ? to : anchors.first(file, to, file.size);
        end = last == Anchors.NONE ? file.size : last;
        moveTo(first == Anchors.NONE ? end : first);
    }

    /** Moves ahead to a cut shortly before {@code target}, if that saves reading. */
    void approach(SourceFile file, long target) throws UnreadableException {
        if (fixed) {
            moveTo(target - target % FIXED);
            return;
        }
        long searched = target;
        for (long back = LOOK_BACK; target - back > position + LOOK_BACK; back *= 4) {
            long anchor = anchors.first(file, target - back, searched);
            if (anchor != Anchors.NONE && anchor <= target) {
                moveTo(anchor);
                return;
            }
            searched = target - back;
        }
    }

    /** Reads the next batch, which may be only a hole; returns false at the end. A long batch hashes faster. */
    boolean advance(SourceFile file, boolean longBatch) throws UnreadableException {
        count = 0;
        holeSegments = position < end ? (Math.min(end, file.nextData(position)) - position) / FIXED : 0;
        if (holeSegments > 0) {
            moveTo(position + holeSegments * FIXED);
        }
        System.arraycopy(data, used, data, 0, filled - used);
        filled -= used;
        used = 0;
        while (count == 0 && position < end) {
            int more = (int) Math.min(longBatch ? 2 * STEP : STEP, end - position - filled);
            file.read(data, filled, more, position + filled);
            filled += more;
            cut(position + filled == end);
        }
        position += used;
        return count > 0 || holeSegments > 0;
    }

    /** Where in the file a segment of the batch starts. */
    long startOf(int segment) {
        return position - used + offsets[segment];
    }

    List<SegmentPrint> prints(Merkle merkle) {
        return count == 0 ? List.of() : merkle.segments(data, offsets, lengths, count);
    }

    /** The bytes that the batch and the hole before it cover. */
    long covered() {
        return holeSegments * FIXED + used;
    }

    private void cut(boolean atEnd) {
        while (used < filled) {
            int length = fixed ? (filled - used < FIXED ? 0 : FIXED) : segmenter.cut(data, used, filled);
            if (length == 0 && !atEnd) {
                return;
            }
            offsets[count] = used;
            lengths[count] = length == 0 ? filled - used : length;
            used += lengths[count++];
        }
    }

    private void moveTo(long cut) {
        position = cut;
        used = 0;
        filled = 0;
    }
}
