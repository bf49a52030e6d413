package dev.varve.dataset;

import java.nio.LongBuffer;
import java.util.stream.IntStream;

/** A change laid onto one file: where it loses chunks, and so where the gained ones will go. */
final class Edit {
    private final long[] before;
    /** For each place, how many of the kept chunks precede it. */
    private final int[] anchors;

    private final int lost;

    /** The change must be in chunks. A file too small for the pattern gets as much of it as fits. */
    Edit(long[] before, Change change, SplitMix random) {
        ChangePattern pattern = change.pattern();
        this.before = before;
        this.lost = Math.min(change.lost(), before.length);
        int kept = before.length - lost;
        int middle = pattern.middle() ? Math.min(Math.max(1, change.places()), Math.max(0, kept - 1)) : 0;
        IntStream.Builder places = IntStream.builder();
        if (pattern.beginning() || (middle == 0 && !pattern.end())) {
            places.add(0);
        }
        // One place in each of as many equal stretches, so that no two fall together.
        for (long i = 0; i < middle; i++) {
            int from = (int) (i * (kept - 1) / middle);
            places.add(1 + from + random.below((int) ((i + 1) * (kept - 1) / middle) - from));
        }
        if (pattern.end()) {
            places.add(kept);
        }
        anchors = places.build().toArray();
    }

    boolean reachesEnd() {
        return anchors[anchors.length - 1] == before.length - lost;
    }

    long[] lost() {
        LongBuffer chunks = LongBuffer.allocate(lost);
        for (int place = 0; place < anchors.length; place++) {
            chunks.put(before, anchors[place] + chunks.position(), share(lost, place));
        }
        return chunks.array();
    }

    long[] apply(long[] gained) {
        LongBuffer after = LongBuffer.allocate(before.length - lost + gained.length);
        int dropped = 0;
        int used = 0;
        int kept = 0;
        for (int place = 0; place < anchors.length; place++) {
            after.put(before, kept + dropped, anchors[place] - kept);
            kept = anchors[place];
            dropped += share(lost, place);
            // Shared out from the other end, so that places that lose nothing are the first to gain.
            int gaining = share(gained.length, anchors.length - 1 - place);
            after.put(gained, used, gaining);
            used += gaining;
        }
        return after.put(before, kept + dropped, before.length - kept - dropped).array();
    }

    private int share(int chunks, int place) {
        return chunks / anchors.length + (place < chunks % anchors.length ? 1 : 0);
    }
}
