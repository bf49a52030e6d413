package dev.varve.dataset;

import java.util.List;

/** Makes chunks that have never been seen, with a profile's lengths. */
final class Mint {
    private static final int SAMPLES = 4096;

    private final Dice dice;
    private final List<Lengths.Range> inner;
    private final List<Lengths.Range> last;

    Mint(Lengths lengths, Dice dice) {
        this.dice = dice;
        this.inner = lengths.of(false).draw(SAMPLES, dice);
        this.last = lengths.of(true).draw(SAMPLES, dice);
    }

    long[] run(int size, boolean endsFile) {
        long[] run = new long[size];
        for (int i = 0; i < size; i++) {
            Lengths.Range range = (endsFile && i == size - 1 ? last : inner).get(dice.below(SAMPLES));
            run[i] = Chunk.of(dice.bits(), range.from() + dice.below(range.to() - range.from() + 1));
        }
        return run;
    }
}
