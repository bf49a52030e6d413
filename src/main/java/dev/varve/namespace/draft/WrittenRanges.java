package dev.varve.namespace.draft;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The blocks of a draft that have been written to. To bound its memory, it counts some gaps as written once there are
 * very many. Not thread-safe.
 */
final class WrittenRanges {
    private static final int MAX_RANGES = 128;

    /** The end of each range, by its start. No two touch. */
    private final NavigableMap<Long, Long> ranges = new TreeMap<>();

    private long bytes;

    long bytes() {
        return bytes;
    }

    void add(long offset, long limit) {
        long start = offset & -Layout.BLOCK;
        long end = (limit + Layout.BLOCK - 1) & -Layout.BLOCK;
        for (Map.Entry<Long, Long> other = ranges.floorEntry(end);
                other != null && other.getValue() >= start;
                other = ranges.floorEntry(end)) {
            start = Math.min(start, other.getKey());
            end = Math.max(end, other.getValue());
            remove(other);
        }
        ranges.put(start, end);
        bytes += end - start;
        if (ranges.size() > MAX_RANGES) {
            closeSmallestGap();
        }
    }

    /** Forgets all from {@code size} on. */
    void truncate(long size) {
        for (Map.Entry<Long, Long> last = ranges.lastEntry();
                last != null && last.getValue() - Layout.BLOCK >= size;
                last = ranges.lastEntry()) {
            remove(last);
            if (last.getKey() < size) {
                add(last.getKey(), size);
            }
        }
    }

    /** The first written offset from {@code position} on, or {@link Long#MAX_VALUE}. */
    long next(long position) {
        Long start = end(position) > position ? Long.valueOf(position) : ranges.higherKey(position);
        return start == null ? Long.MAX_VALUE : start;
    }

    /** The first offset from {@code position} on that is not written. */
    long end(long position) {
        Map.Entry<Long, Long> range = ranges.floorEntry(position);
        return range == null ? position : Math.max(position, range.getValue());
    }

    private void closeSmallestGap() {
        long gapStart = 0;
        long gapEnd = Long.MAX_VALUE;
        long previousEnd = -1;
        for (Map.Entry<Long, Long> range : ranges.entrySet()) {
            if (previousEnd >= 0 && range.getKey() - previousEnd < gapEnd - gapStart) {
                gapStart = previousEnd;
                gapEnd = range.getKey();
            }
            previousEnd = range.getValue();
        }
        add(gapStart, gapEnd);
    }

    private void remove(Map.Entry<Long, Long> range) {
        ranges.remove(range.getKey());
        bytes -= range.getValue() - range.getKey();
    }
}
