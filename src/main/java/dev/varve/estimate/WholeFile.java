package dev.varve.estimate;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.vector.Kernel;
import java.util.function.LongConsumer;

/** The keys by which whole files are compared, cheapest first: length, first block, all content. For one thread. */
final class WholeFile {
    private final Merkle merkle = new Merkle(Kernel.best());
    private final SegmentReader cursor = new SegmentReader(SegmentReader.FIXED);
    private final Fingerprint hole = merkle.zeros(SegmentReader.FIXED);

    static long lengthKey(long size) {
        return Keys.mix(0, size);
    }

    /** Stands for the length and the first block. The file must not be empty. */
    long headKey(SourceFile file) throws UnreadableException {
        int length = (int) Math.min(Merkle.BLOCK, file.size);
        file.read(cursor.data, 0, length, 0);
        return Keys.mix(file.size, merkle.segment(cursor.data, 0, length).blockKey(0));
    }

    /** {@code progress} hears of each number of bytes passed. */
    long contentKey(SourceFile file, LongConsumer progress) throws UnreadableException {
        ObjectHasher hasher = new ObjectHasher();
        cursor.start(file, 0, file.size);
        while (cursor.advance(file, true)) {
            hasher.add(hole, cursor.holeSegments);
            for (SegmentPrint print : cursor.prints(merkle)) {
                hasher.add(print.fingerprint(), 1);
            }
            progress.accept(cursor.covered());
        }
        return hasher.fingerprint().key();
    }
}
