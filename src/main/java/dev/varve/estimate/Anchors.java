package dev.varve.estimate;

import dev.varve.segment.Segmenter;
import dev.varve.vector.Kernel;
import dev.varve.vector.RollingHash;

/**
 * Finds cuts in the middle of a file without cutting it from its start.
 *
 * <p>Whether a mark of the rolling hash becomes a cut depends on the cut before it. But take two marks with none
 * between them, further apart than the shortest segment and closer than the longest less the shortest: wherever the
 * earlier cuts fell, the second is a cut. That is an anchor. For one thread.
 */
final class Anchors {
    static final long NONE = -1;

    private static final int MIN_GAP = Segmenter.MIN_LENGTH + 64;
    private static final int MAX_GAP = Segmenter.MAX_LENGTH - MIN_GAP;
    private static final int STEP = 64 << 10;

    /** Unaligned, and started one shortest segment before a position, it gives the first mark from there on. */
    private final Segmenter marks = new Segmenter(Kernel.best(), 1);

    private final int alignment;
    private final byte[] buffer = new byte[Segmenter.MIN_LENGTH + STEP];

    Anchors(int alignment) {
        this.alignment = alignment;
    }

    /** The first anchor whose earlier mark lies in {@code [from, to)}, or {@link #NONE}. */
    long first(SourceFile file, long from, long to) throws UnreadableException {
        long previous = Long.MIN_VALUE / 2;
        long position = Math.max(from, RollingHash.WINDOW);
        while (position < file.size && (position < to || position - previous <= MAX_GAP)) {
            position = Math.max(position, file.nextData(position - RollingHash.WINDOW));
            int count = (int) Math.min(STEP, file.size - position);
            int lead = RollingHash.WINDOW;
            file.read(buffer, Segmenter.MIN_LENGTH - lead, lead + count, position - lead);
            for (int at = 0; at <= count; at++) {
                int length = marks.cut(buffer, at, Segmenter.MIN_LENGTH + count);
                if (length == 0) {
                    break;
                }
                at += length - Segmenter.MIN_LENGTH;
                long mark = position + at;
                if (mark - previous >= MIN_GAP && mark - previous <= MAX_GAP) {
                    return Math.min(file.size, (mark + alignment - 1) / alignment * alignment);
                }
                if (mark >= to) {
                    return NONE;
                }
                previous = mark;
            }
            position += count + 1L;
        }
        return NONE;
    }
}
