package dev.varve.dedup.write;

import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.PlainReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.segments.Extent;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.index.Change;
import dev.varve.segment.Segmenter;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Writes a {@link PlainObject}: it cuts the bytes into segments and hands those to an {@link Ingest}. */
public final class PlainWriter extends CuttingWriter {

    private static final Extent ZERO_SEGMENT = new Extent(Extent.ZEROS, 0, Segmenter.MAX_LENGTH, 1);

    private final ReadContext store;
    private final Ingest ingest;
    private @Nullable PlainReader reader;

    /** The admission is null for a part of a composite, whose bytes have been admitted already. */
    public PlainWriter(WriteContext context, @Nullable Admission admission, Lane lane) {
        super(context, admission);
        store = context.reading();
        ingest = new Ingest(context, lane);
    }

    /** Takes over an array that starts with whole segments. The buffer must be empty. */
    public void adopt(byte[] segments, int[] lengths) throws IOException {
        ingest.add(new Batch(store.merkle(), segments, lengths));
        settled += sum(lengths);
    }

    /** Takes over an array with the last bytes, and finishes. The buffer must be empty. */
    public PlainObject finishWith(byte[] last, int count) throws IOException {
        buffer = last;
        filled = count;
        return finish();
    }

    /** A hasher of its own that has been given the segments passed on. */
    public ObjectHasher hasherSoFar() throws IOException {
        return settled == 0 ? new ObjectHasher() : ingest.hasherSoFar();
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
    protected void addSegments(int[] lengths) throws IOException {
        ingest.add(new Batch(store.merkle(), buffer, lengths));
    }

    @Override
    protected void addZeroSegments(long repeat) throws IOException {
        ingest.addKnown(ZERO_SEGMENT, repeat, true);
    }

    private void closeReader() {
        if (reader != null) {
            reader.close();
            reader = null;
        }
    }
}
