package dev.varve.estimate;

import dev.varve.fingerprint.Merkle;
import java.io.IOException;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;

/** Takes one scheme down the levels beneath the objects. Each level sorts only what survived the one above. */
final class LevelSorter {
    private final Scratch scratch;
    private final SegmentLog log;
    private final Survivors objects;
    private final LongConsumer progress;
    private long zeroBytes;

    /** {@code progress} hears of the bytes whose fingerprints have reached the last level. */
    LevelSorter(Scratch scratch, SegmentLog log, Survivors objects, LongConsumer progress) {
        this.scratch = scratch;
        this.log = log;
        this.objects = objects;
        this.progress = progress;
    }

    Analysis.Outcome run(Analysis.Scheme scheme, Analysis.Level objectLevel) throws IOException {
        if (scheme == Analysis.Scheme.FIXED) {
            Analysis.Level blocks = sortBlocks(number -> true);
            return new Analysis.Outcome(scheme, objectLevel, Analysis.Level.UNUSED, blocks, zeroBytes);
        }
        Survivors survivors = new Survivors(scratch, log.segments());
        Analysis.Level segments = sortSegments(survivors);
        Analysis.Level blocks = sortBlocks(survivors::has);
        return new Analysis.Outcome(scheme, objectLevel, segments, blocks, zeroBytes);
    }

    private Analysis.Level sortSegments(Survivors survivors) throws IOException {
        Duplicates duplicates = new Duplicates();
        try (Sorter sorter = new Sorter(scratch, 4)) {
            log.forEach((number, item) -> {
                if (item.keyed != 0 && objects.has(item.file)) {
                    sorter.add(item.key, item.moreKey, item.length, number);
                }
            });
            sorter.drain(record -> {
                if (duplicates.isFirst(record, record[2])) {
                    survivors.add(record[3]);
                }
            });
        }
        return duplicates.level(log.segments());
    }

    private Analysis.Level sortBlocks(LongPredicate survives) throws IOException {
        Duplicates duplicates = new Duplicates();
        try (Sorter sorter = new Sorter(scratch, 2)) {
            log.forEach((number, item) -> {
                if (objects.has(item.file) && (item.keyed == 0 || survives.test(number))) {
                    zeroBytes += item.length;
                    int index = 0;
                    for (long rest = item.keyed; rest != 0; rest &= rest - 1) {
                        long start = (long) Long.numberOfTrailingZeros(rest) * Merkle.BLOCK;
                        long length = Math.min(Merkle.BLOCK, item.length - start);
                        sorter.add(item.blockKeys[index++], length);
                        zeroBytes -= length;
                    }
                }
                progress.accept(item.length);
            });
            sorter.drain(record -> duplicates.isFirst(record, record[1]));
        }
        return duplicates.level(log.blocks());
    }
}
