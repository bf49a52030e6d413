package dev.varve.dataset;

import java.util.List;

/** Makes chunks that have never been seen, with a profile's lengths. */
final class ChunkFactory {
    private static final int SAMPLES = 4096;

    private final SplitMix random;
    private final List<Lengths.Range> inner;
    private final List<Lengths.Range> last;

    ChunkFactory(Lengths lengths, SplitMix random) {
        this.random = random;
        this.inner = lengths.of(false).draw(SAMPLES, random);
        this.last = lengths.of(true).draw(SAMPLES, random);
    }

    long[] run(int size, boolean endsFile) {
        long[] run = new long[size];
        for (int i = 0; i < size; i++) {
            Lengths.Range range = (endsFile && i == size - 1 ? last : inner).get(random.below(SAMPLES));
            run[i] = Chunk.of(random.bits(), range.from() + random.below(range.to() - range.from() + 1));
        }
        return run;
    }
}
