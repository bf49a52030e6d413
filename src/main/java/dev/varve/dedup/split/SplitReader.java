package dev.varve.dedup.split;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.read.ArraySink;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.PlainReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.segments.Extent;
import java.io.IOException;
import java.util.Arrays;

/** Reads a {@link SplitObject} by joining what a reader of each part gives. A group needs all its bytes in both. */
public final class SplitReader implements ObjectReader {
    final PlainReader high;
    final PlainReader low;

    private final PlainReader rest;
    private final SplitObject object;
    private final Split split;
    private final Splitter splitter;
    private final int group;
    private final Runnable unpin;
    private byte[] highBuffer = new byte[0];
    private byte[] lowBuffer = new byte[0];
    private byte[] joined = new byte[0];

    public SplitReader(ReadContext store, SplitObject object) {
        this.object = object;
        split = object.kind();
        splitter = new Splitter(split);
        group = split.groupBytes();
        unpin = store.roots().pin(object);
        high = PlainReader.of(store, object.high());
        low = PlainReader.of(store, object.low());
        rest = PlainReader.of(store, object.rest());
    }

    @Override
    public long length() {
        return object.length();
    }

    @Override
    public synchronized long transfer(long position, long count, Sink sink) throws IOException {
        long total = Math.max(0, Math.min(count, length() - position));
        long end = Math.min(position + total, object.restStart());
        long at = position;
        while (at < end) {
            at = transferSome(at, end, sink);
        }
        return at - position + rest.transfer(Math.max(0, at - object.restStart()), position + total - at, sink);
    }

    @Override
    public long segmentEnd(long position) throws IOException {
        if (position >= object.restStart()) {
            return object.restStart() + rest.segmentEnd(position - object.restStart());
        }
        long first = position / group;
        long inHigh = (high.segmentEnd(first * split.highBytes()) - 1) / split.highBytes();
        long inLow = (low.segmentEnd(first * split.lowBytes()) - 1) / split.lowBytes();
        return (Math.min(inHigh, inLow) + 1) * group;
    }

    @Override
    public synchronized long weight() {
        return high.weight() + low.weight() + rest.weight() + highBuffer.length + lowBuffer.length + joined.length;
    }

    @Override
    public synchronized void shed() {
        high.shed();
        low.shed();
        rest.shed();
        highBuffer = new byte[0];
        lowBuffer = new byte[0];
        joined = new byte[0];
    }

    @Override
    public synchronized void close() {
        high.close();
        low.close();
        rest.close();
        unpin.run();
    }

    /** Hands over a hole or a batch of groups, and returns where it stopped. */
    private long transferSome(long position, long end, Sink sink) throws IOException {
        long first = position / group;
        int wanted = (int) Math.min(split.batchGroups(), (end - 1) / group + 1 - first);
        long zeroHigh = zeroGroups(high, first, split.highBytes());
        long hole = Math.min(zeroHigh, zeroGroups(low, first, split.lowBytes()));
        if (hole == 0) {
            reserve(wanted);
            wanted = fetch(low, first, wanted, split.lowBytes(), lowBuffer);
            // One segment of low bits may span a great many holes among the high bits.
            hole = zeroHigh >= wanted && isZero(lowBuffer, wanted * split.lowBytes()) ? wanted : 0;
        }
        if (hole > 0) {
            long stop = Math.min(end, (first + hole) * group);
            sink.zeros(stop - position);
            return stop;
        }
        wanted = fetch(high, first, wanted, split.highBytes(), highBuffer);
        splitter.join(highBuffer, lowBuffer, wanted, joined);
        long stop = Math.min(end, (first + wanted) * group);
        sink.bytes(joined, (int) (position - first * group), (int) (stop - position));
        return stop;
    }

    private void reserve(int groups) {
        if (joined.length < groups * group) {
            highBuffer = new byte[groups * split.highBytes()];
            lowBuffer = new byte[groups * split.lowBytes()];
            joined = new byte[groups * group];
        }
    }

    /** How many groups from the {@code first} on lie in segments of zeros. */
    private static long zeroGroups(PlainReader part, long first, int step) throws IOException {
        Extent extent = part.extentAt(first * step);
        return extent.isZeros() ? extent.end() / step - first : 0;
    }

    /** Reads a part's share of the groups, up to any damage, and returns of how many. Fails unless it has the first. */
    private static int fetch(PlainReader part, long first, int groups, int step, byte[] into) throws IOException {
        ArraySink sink = new ArraySink(into, 0);
        try {
            part.transfer(first * step, (long) groups * step, sink);
        } catch (VarveException e) {
            if (e.reason() != Reason.DAMAGED || sink.position() < step) {
                throw e;
            }
        }
        return sink.position() / step;
    }

    private static boolean isZero(byte[] bytes, int length) {
        return bytes[0] == 0 && Arrays.equals(bytes, 0, length - 1, bytes, 1, length);
    }
}
