package dev.varve.gc;

import dev.varve.index.NumberSet;
import dev.varve.pack.Location;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Where the needed segments are, by the index. Most packs need no closer look than this. */
final class Census {
    private static final int RANGES = 2048;

    private final long lastSegment;
    private final long rangeLength;
    private final Map<Long, Share> packs = new HashMap<>();
    /** For each range of segment numbers, the ranges that hold segments which copy from it. */
    private final Map<Long, BitSet> users = new HashMap<>();

    private boolean allWhole = true;

    /** The needed segments of one pack. */
    static final class Share {
        long segments;
        double storedBytes;
        long bodyBytes;
        long basisBytes;
    }

    /** Counts the segments up to a number. */
    Census(long lastSegment) {
        this.lastSegment = lastSegment;
        this.rangeLength = lastSegment / RANGES + 1;
    }

    void add(long number, @Nullable Location location, boolean live) {
        if (number > lastSegment) {
            return;
        }
        allWhole &= location != null && !location.segment().partial();
        if (location != null) {
            Share share = of(location.frame().pack());
            share.segments++;
            share.storedBytes += location.storedBytes();
            share.bodyBytes += location.segment().bodyLength();
            share.basisBytes += live ? 0 : location.segment().bodyLength();
            for (long source : live ? location.segment().sources() : List.<Long>of()) {
                users.computeIfAbsent(source / rangeLength, unused -> new BitSet())
                        .set((int) (number / rangeLength));
            }
        }
    }

    Share of(long pack) {
        return packs.computeIfAbsent(pack, unused -> new Share());
    }

    /** False if some segment has no location, or is partial. */
    boolean isAllWhole() {
        return allWhole;
    }

    /** Visits, in ascending order, the live segments that may copy from some of these sources. */
    void forEachPossibleUser(Set<Long> sources, NumberSet live, Cursor.Visitor<Long> visitor) throws IOException {
        BitSet ranges = new BitSet();
        sources.forEach(source -> ranges.or(users.getOrDefault(source / rangeLength, ranges)));
        for (long range : ranges.stream().toArray()) {
            long number = live.after(range * rangeLength - 1);
            for (; number > 0 && number / rangeLength == range; number = live.after(number)) {
                visitor.visit(number);
            }
        }
    }
}
