package dev.varve.dataset;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds the chunks that one step adds to files. Where a tree lacks the duplicates asked for, new chunks stand in. */
final class Supply {
    private final ChunkTree before;
    private final ChunkCounts counts;
    private final ChunkCounts losses = new ChunkCounts();
    private final Mint mint;
    private final Dice dice;
    private final RunPool moving;
    private final RunPool made;
    /** The chunks that stay, by how often the tree holds them, 3 standing for more too. */
    private final Map<Integer, RunPool> held = new HashMap<>();

    /** {@code freed} is all that the step takes from files. */
    Supply(ChunkTree before, ChunkCounts counts, List<long[]> freed, Mint mint, Dice dice) {
        this.before = before;
        this.counts = counts;
        this.mint = mint;
        this.dice = dice;
        this.moving = new RunPool(dice);
        this.made = new RunPool(dice);
        freed.forEach(losses::addAll);
        for (long[] run : freed) {
            moving.add(Arrays.stream(run).filter(this::isGone).toArray());
        }
    }

    long[] gain(Gain gain, boolean endsFile) {
        long[] unique = mint.run(gain.unique(), endsFile);
        made.add(unique);
        long[] found = Chunk.join(
                moving.take(gain.moved()),
                gain.dup1() == 0 ? new long[0] : held(1).take(gain.dup1()),
                gain.dup2() == 0 ? new long[0] : held(2).take(gain.dup2()),
                gain.more() == 0 ? new long[0] : held(3).copy(gain.more()),
                made.copy(gain.repeated()));
        long[] missing = mint.run(gain.size() - found.length - unique.length, endsFile && unique.length == 0);
        return Chunk.join(found, missing, unique);
    }

    private boolean isGone(long chunk) {
        return losses.get(chunk) == counts.get(chunk);
    }

    private RunPool held(int copies) {
        return held.computeIfAbsent(copies, unused -> {
            RunPool pool = new RunPool(dice);
            for (TreeFile file : before.files()) {
                pool.add(Arrays.stream(file.chunks())
                        .filter(chunk -> Math.min(counts.get(chunk), 3) == copies && !isGone(chunk))
                        .toArray());
            }
            return pool;
        });
    }
}
