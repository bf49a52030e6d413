package dev.varve.estimate;

import dev.varve.fingerprint.SegmentPrint;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** The segments that one scheme cuts the sources into, on disk and in no set order. Threads may add at once. */
final class SegmentLog implements Closeable {
    private final LongFile log;
    private long segments;
    private long blocks;

    /** A segment as it is read back, or a stretch of them that is all zeros. The reader reuses it. */
    static final class Item {
        long file;
        long length;
        long key;
        long moreKey;
        /** Bit {@code i} says that block {@code i} has the next of the keys; the others are zeros. */
        long keyed;

        final long[] blockKeys = new long[Long.SIZE];
    }

    interface Visitor {
        /** An item has the same number in every pass. */
        void visit(long number, Item item) throws IOException;
    }

    SegmentLog(Scratch scratch) throws IOException {
        this.log = new LongFile(scratch);
    }

    synchronized void add(long file, List<SegmentPrint> prints) throws IOException {
        for (SegmentPrint print : prints) {
            long keyed = 0;
            for (int block = 0; block < print.blocks(); block++) {
                keyed |= print.isZero(block) ? 0 : 1L << block;
            }
            if (keyed != 0) {
                head(file, print.length(), keyed);
                log.write(print.fingerprint().word0());
                log.write(print.fingerprint().word1());
                for (long rest = keyed; rest != 0; rest &= rest - 1) {
                    log.write(print.blockKey(Long.numberOfTrailingZeros(rest)));
                }
                segments++;
                blocks += Long.bitCount(keyed);
            } else {
                addZeros(file, print.length());
            }
        }
    }

    synchronized void addZeros(long file, long length) throws IOException {
        if (length > 0) {
            head(file, length, 0);
        }
    }

    /** How many segments there are, other than zeros; they are numbered from 0. */
    synchronized long segments() {
        return segments;
    }

    /** How many blocks there are, other than zeros. */
    synchronized long blocks() {
        return blocks;
    }

    synchronized void forEach(Visitor visitor) throws IOException {
        Item item = new Item();
        long number = 0;
        log.rewind();
        while (log.hasNext()) {
            item.file = log.read();
            item.length = log.read();
            item.keyed = log.read();
            if (item.keyed != 0) {
                item.key = log.read();
                item.moreKey = log.read();
            }
            for (int i = 0; i < Long.bitCount(item.keyed); i++) {
                item.blockKeys[i] = log.read();
            }
            visitor.visit(number, item);
            number += item.keyed == 0 ? 0 : 1;
        }
    }

    @Override
    public void close() throws IOException {
        log.close();
    }

    private void head(long file, long length, long keyed) throws IOException {
        log.write(file);
        log.write(length);
        log.write(keyed);
    }
}
