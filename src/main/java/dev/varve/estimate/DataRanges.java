package dev.varve.estimate;

import dev.varve.fingerprint.Merkle;

/**
 * Steps through the parts of a file that a sample is drawn from: all but its holes, which would only dilute it. A
 * block may straddle the edge of a hole, so each part reaches one block into the holes beside it.
 */
final class DataRanges {
    private final SourceFile file;
    private long start;
    private long end;
    private long dataEnd;

    DataRanges(SourceFile file) {
        this.file = file;
    }

    /** Moves to the next part, if there is one. */
    boolean next() {
        start = end;
        long data = dataEnd < file.size ? file.nextData(dataEnd) : file.size;
        if (data >= file.size) {
            dataEnd = file.size;
            return false;
        }
        dataEnd = file.nextHole(data);
        start = Math.max(end, data - Merkle.BLOCK);
        end = Math.min(file.size - Merkle.BLOCK, dataEnd) + Merkle.BLOCK;
        return true;
    }

    long start() {
        return start;
    }

    /** 0 before the first part and after the last. */
    long length() {
        return end - start;
    }
}
