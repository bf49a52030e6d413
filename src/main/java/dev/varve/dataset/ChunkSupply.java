package dev.varve.dataset;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds the chunks that one step adds to files. Where a tree lacks the duplicates asked for, new chunks stand in. */
final class ChunkSupply {
    private final ChunkTree before;
    private final ChunkCounts counts;
    private final ChunkCounts losses = new ChunkCounts();
    private final ChunkFactory factory;
    private final SplitMix random;
    private final RunPool moving;
    private final RunPool made;
    /** The chunks that stay, by how often the tree holds them, 3 standing for more too. */
    private final Map<Integer, RunPool> held = new HashMap<>();

    /** {@code freed} is all that the step takes from files. */
    ChunkSupply(ChunkTree before, ChunkCounts counts, List<long[]> freed, ChunkFactory factory, SplitMix random) {
        this.before = before;
        this.counts = counts;
        this.factory = factory;
        this.random = random;
        this.moving = new RunPool(random);
        this.made = new RunPool(random);
        freed.forEach(losses::addAll);
        for (long[] run : freed) {
            moving.add(Arrays.stream(run).filter(this::isGone).toArray());
        }
    }

    long[] gain(Gain gain, boolean endsFile) {
        long[] unique = factory.run(gain.unique(), endsFile);
        made.add(unique);
        long[] found = Chunk.join(
                moving.take(gain.moved()),
                gain.dup1() == 0 ? new long[0] : held(1).take(gain.dup1()),
                gain.dup2() == 0 ? new long[0] : held(2).take(gain.dup2()),
                gain.more() == 0 ? new long[0] : held(3).copy(gain.more()),
                made.copy(gain.repeated()));
        long[] missing = factory.run(gain.size() - found.length - unique.length, endsFile && unique.length == 0);
        return Chunk.join(found, missing, unique);
    }

    private boolean isGone(long chunk) {
        return losses.get(chunk) == counts.get(chunk);
    }

    private RunPool held(int copies) {
        return held.computeIfAbsent(copies, unused -> {
            RunPool pool = new RunPool(random);
            for (TreeFile file : before.files()) {
                pool.add(Arrays.stream(file.chunks())
                        .filter(chunk -> Math.min(counts.get(chunk), 3) == copies && !isGone(chunk))
                        .toArray());
            }
            return pool;
        });
    }
}
