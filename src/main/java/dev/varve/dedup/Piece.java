package dev.varve.dedup;

import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.pack.Run;
import java.util.ArrayList;
import java.util.List;

/** A segment in memory, on its way into the store. The array belongs to the caller. */
final class Piece {
    final byte[] data;
    final int offset;
    final SegmentPrint print;

    Piece(byte[] data, int offset, SegmentPrint print) {
        this.data = data;
        this.offset = offset;
        this.print = print;
    }

    int length() {
        return print.length();
    }

    /** Its blocks of zeros, which no recipe stores or copies. */
    List<Run> zeroRuns() {
        List<Run> runs = new ArrayList<>();
        for (int block = 0; block < print.blocks(); block++) {
            if (print.isZero(block)) {
                runs.add(Run.of(Run.Kind.ZERO, block * Merkle.BLOCK, print.blockLength(block)));
            }
        }
        return runs;
    }
}
