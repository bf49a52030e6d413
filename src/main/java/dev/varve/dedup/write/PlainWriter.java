package dev.varve.dedup.write;

import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.PlainReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.segments.Buffers;
import dev.varve.dedup.segments.Extent;
import dev.varve.index.Change;
import dev.varve.segment.Segmenter;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Writes a {@link PlainObject}: it cuts the bytes into segments and hands those to an {@link Ingest}. */
public final class PlainWriter extends ObjectWriter {

    private static final Extent ZERO_SEGMENT = new Extent(Extent.ZEROS, 0, Segmenter.MAX_LENGTH, 1);

    private final WriteContext context;
    private final ReadContext store;
    private final Ingest ingest;
    private @Nullable PlainReader reader;

    /** The admission is null for a part of a composite, whose bytes have been admitted already. */
    public PlainWriter(WriteContext context, @Nullable Admission admission, Lane lane) {
        super(admission, Buffers.SIZE);
        this.context = context;
        store = context.reading();
        ingest = new Ingest(context, lane);
    }

    @Override
    public void writeZeros(long count) throws IOException {
        checkFits(count);
        long written = 0;
        while (written < count) {
            long left = count - written;
            // Once a segment starts among the zeros, it and all after it are zeros of the greatest length.
            if (filled <= written && left + filled >= 2L * Segmenter.MAX_LENGTH) {
                long repeat = (left + filled) / Segmenter.MAX_LENGTH;
                ingest.addKnown(ZERO_SEGMENT, repeat, true);
                settled += repeat * Segmenter.MAX_LENGTH;
                written += repeat * Segmenter.MAX_LENGTH - filled;
                filled = 0;
            } else {
                int room = bufferSomeZeros(Math.min(left, Segmenter.MAX_LENGTH));
                written += room;
                if (left - room >= 2L * Segmenter.MAX_LENGTH) {
                    passOn();
                }
            }
        }
    }

    @Override
    public void copy(ObjectReader original, long end) throws IOException {
        while (length() < end) {
            Extent extent = ((PlainReader) original).extentAt(length());
            long inSegment = (length() - extent.start()) % extent.length();
            if (inSegment == 0 && filled > 0) {
                passOn();
            }
            // The original's last segment ends where the original does, which need not be a cut.
            long whole = (Math.min(Math.min(end, extent.end()), original.length() - 1) - length()) / extent.length();
            if (inSegment == 0 && filled == 0 && whole > 0) {
                ingest.addKnown(extent, whole, false);
                settled += whole * extent.length();
            } else if (extent.isZeros()) {
                writeZeros(Math.min(end, extent.end()) - length());
            } else {
                write(
                        (into, at, count) -> original.read(length(), into, at, count),
                        Math.min(end - length(), extent.length() - inSegment));
            }
        }
    }

    @Override
    protected void readSettled(long position, byte[] into, int offset, int count) throws IOException {
        ingest.drain();
        if (reader == null || reader.length() < position + count) {
            closeReader();
            reader = new PlainReader(store, ingest::page, settled, () -> {});
        }
        reader.read(position, into, offset, count);
    }

    @Override
    protected byte[] allocate(int size) {
        return store.buffers().take(size);
    }

    @Override
    public void settle() throws IOException {
        ingest.await();
    }

    @Override
    public PlainObject snapshot() throws IOException {
        if (length() == 0) {
            return StoredObject.EMPTY;
        }
        passOn();
        return ingest.snapshot(filled == 0 ? null : new Batch(store.merkle(), buffer, new int[] {filled}));
    }

    @Override
    public PlainObject finish() throws IOException {
        checkRunning();
        ended = true;
        if (length() == 0) {
            return StoredObject.EMPTY;
        }
        PlainObject object = ingest.finish(new Batch(store.merkle(), buffer, cuts(true)));
        store.buffers().give(buffer);
        buffer = new byte[0];
        return object;
    }

    @Override
    public Savings savings() {
        return ingest.savings();
    }

    @Override
    public void uncount() {
        context.index().apply(savings().subtractFrom(new Change()));
        abandon();
    }

    /** Counts the stored bytes of a finished object as garbage. */
    public void abandon() {
        ingest.abandon();
    }

    @Override
    public void close() {
        ended = true;
        closeReader();
        ingest.close();
    }

    @Override
    protected void passOn() throws IOException {
        int[] lengths = cuts(false);
        if (lengths.length == 0) {
            return;
        }
        int cut = 0;
        for (int segment : lengths) {
            cut += segment;
        }
        byte[] next = store.buffers().take(buffer.length);
        System.arraycopy(buffer, cut, next, 0, filled - cut);
        ingest.add(new Batch(store.merkle(), buffer, lengths));
        buffer = next;
        filled -= cut;
        settled += cut;
    }

    /** The lengths of the buffer's segments; at the object's end, what is left over is one too. */
    private int[] cuts(boolean atEnd) {
        int[] lengths = new int[filled / Segmenter.MIN_LENGTH + 1];
        int count = 0;
        for (int start = 0; start < filled; start += lengths[count++]) {
            lengths[count] = context.segmenter().cut(buffer, start, filled);
            if (lengths[count] == 0 && !atEnd) {
                break;
            }
            lengths[count] = lengths[count] == 0 ? filled - start : lengths[count];
        }
        return Arrays.copyOf(lengths, count);
    }

    private void closeReader() {
        if (reader != null) {
            reader.close();
            reader = null;
        }
    }
}
