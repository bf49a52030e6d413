package dev.varve.dedup.segments;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.pack.Run;
import java.util.ArrayList;
import java.util.List;

/** A segment in memory, on its way into the store. The array belongs to the caller. */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
public record Piece(byte[] data, int offset, SegmentPrint print) {
    public int length() {
        return print.length();
    }

    public Fingerprint fingerprint() {
        return print.fingerprint();
    }

    /** Its blocks of zeros, which no recipe stores or copies. */
    public List<Run> zeroRuns() {
        List<Run> runs = new ArrayList<>();
        for (int block = 0; block < print.blocks(); block++) {
            if (print.isZero(block)) {
                runs.add(Run.of(Run.Kind.ZERO, block * Merkle.BLOCK, print.blockLength(block)));
            }
        }
        return runs;
    }
}
