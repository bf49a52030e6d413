package dev.varve.dedup;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Change;
import dev.varve.segment.Segmenter;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes a {@link PlainObject}: it cuts the bytes into segments and hands those to an {@link Ingest}. */
final class PlainWriter implements ObjectWriter {
    private static final int FIRST_BUFFER = 16 << 10;
    private static final Extent ZERO_SEGMENT = new Extent(Extent.ZEROS, 0, Segmenter.MAX_LENGTH, 1);

    private final ObjectStore store;
    private final Ingest ingest;
    private final boolean asksAdmission;
    /** The bytes from the last cut that was made, up to {@link #length}. */
    private byte[] buffer = new byte[0];

    private int filled;
    private long length;
    private boolean finished;
    private @Nullable PlainReader reader;

    private PlainWriter(ObjectStore store, boolean asksAdmission) {
        this.store = store;
        this.asksAdmission = asksAdmission;
        this.ingest = new Ingest(store);
        store.roots().add(ingest);
    }

    static PlainWriter of(ObjectStore store) {
        return new PlainWriter(store, true);
    }

    /** A writer for bytes that have been admitted already. */
    static PlainWriter ofPart(ObjectStore store) {
        return new PlainWriter(store, false);
    }

    @Override
    public long length() {
        return length;
    }

    @Override
    public long write(ByteSource source, long limit) throws IOException {
        long done = 0;
        int admitted = 0;
        while (done < limit) {
            int room = makeRoom(limit - done);
            if (asksAdmission) {
                // What a short read left over of the last admission still holds.
                store.admission.admit(Math.max(0, room - admitted));
            }
            int count = source.read(buffer, filled, room);
            if (count <= 0) {
                break;
            }
            admitted = room - count;
            filled += count;
            length += count;
            done += count;
        }
        return done;
    }

    @Override
    public void writeZeros(long count) throws IOException {
        if (count > MAX_LENGTH - length) {
            throw tooLarge();
        }
        long written = 0;
        while (written < count) {
            long left = count - written;
            // Once a segment starts among the zeros, it and all after it are zeros of the greatest length.
            if (filled <= written && left + filled >= 2L * Segmenter.MAX_LENGTH) {
                long repeat = (left + filled) / Segmenter.MAX_LENGTH;
                ingest.addKnown(ZERO_SEGMENT, repeat, true);
                long skipped = repeat * Segmenter.MAX_LENGTH - filled;
                length += skipped;
                written += skipped;
                filled = 0;
            } else {
                int room = makeRoom(Math.min(left, Segmenter.MAX_LENGTH));
                Arrays.fill(buffer, filled, filled + room, (byte) 0);
                filled += room;
                length += room;
                written += room;
                if (left - room >= 2L * Segmenter.MAX_LENGTH) {
                    passWholeSegments();
                }
            }
        }
    }

    @Override
    public void copy(ObjectReader base, long end) throws IOException {
        while (length < end) {
            Extent extent = ((PlainReader) base).extentAt(length);
            long inSegment = (length - extent.start()) % extent.length();
            if (inSegment == 0 && filled > 0) {
                passWholeSegments();
            }
            // The base's last segment ends where the base does, which need not be a cut.
            long whole = (Math.min(Math.min(end, extent.end()), base.length() - 1) - length) / extent.length();
            if (inSegment == 0 && filled == 0 && whole > 0) {
                ingest.addKnown(extent, whole, false);
                length += whole * extent.length();
            } else if (extent.isZeros()) {
                writeZeros(Math.min(end, extent.end()) - length);
            } else {
                write(
                        (into, at, count) -> base.read(length, into, at, count),
                        Math.min(end - length, extent.length() - inSegment));
            }
        }
    }

    @Override
    public long settledLength() {
        return length - filled;
    }

    @Override
    public void overwrite(long position, ByteSource source, int count) throws IOException {
        checkOpen();
        int at = Objects.checkFromIndexSize(Math.toIntExact(position - settledLength()), count, filled);
        source.readFully(buffer, at, count);
    }

    @Override
    public void shorten(long end) {
        filled = Objects.checkIndex(Math.toIntExact(end - settledLength()), filled + 1);
        length = end;
    }

    @Override
    public int read(long position, byte[] into, int offset, int count) throws IOException {
        long cut = settledLength();
        int total = (int) Math.max(0, Math.min(count, length - position));
        int stored = (int) Math.max(0, Math.min(total, cut - position));
        if (stored > 0) {
            ingest.drain();
            if (reader == null || reader.length() < position + stored) {
                closeReader();
                reader = new PlainReader(store, ingest::page, cut, () -> {});
            }
            reader.read(position, into, offset, stored);
        }
        if (stored < total) {
            System.arraycopy(buffer, (int) (position + stored - cut), into, offset + stored, total - stored);
        }
        return total;
    }

    @Override
    public void settle() throws IOException {
        ingest.await();
    }

    @Override
    public StoredObject snapshot() throws IOException {
        if (length == 0) {
            return StoredObject.EMPTY;
        }
        passWholeSegments();
        return ingest.snapshot(filled == 0 ? null : new Batch(store.merkle, buffer, new int[] {filled}));
    }

    @Override
    public StoredObject finish() throws IOException {
        checkOpen();
        finished = true;
        if (length == 0) {
            return StoredObject.EMPTY;
        }
        StoredObject object = ingest.finish(new Batch(store.merkle, buffer, cuts(true)));
        store.buffers.give(buffer);
        buffer = new byte[0];
        return object;
    }

    @Override
    public Savings savings() {
        return ingest.savings();
    }

    @Override
    public void uncount() {
        store.index.apply(savings().subtractFrom(new Change()));
        abandon();
    }

    void abandon() {
        ingest.abandon();
    }

    @Override
    public void close() {
        finished = true;
        closeReader();
        ingest.close();
        store.roots().remove(ingest);
    }

    /** Makes room in the buffer for some of {@code wanted} bytes, and returns for how many. */
    private int makeRoom(long wanted) throws IOException {
        checkOpen();
        if (length >= MAX_LENGTH) {
            throw tooLarge();
        }
        if (filled == Buffers.SIZE) {
            passWholeSegments();
        } else if (filled == buffer.length) {
            // A caller that does not know how much is coming gets a small buffer first.
            long expected = wanted > MAX_LENGTH ? FIRST_BUFFER : wanted;
            byte[] larger = store.buffers.take((int) Math.min(Buffers.SIZE, Math.max(4L * filled, filled + expected)));
            System.arraycopy(buffer, 0, larger, 0, filled);
            buffer = larger;
        }
        return (int) Math.min(wanted, buffer.length - filled);
    }

    /** Hands on the buffer's whole segments and keeps the rest. */
    private void passWholeSegments() throws IOException {
        int[] lengths = cuts(false);
        if (lengths.length == 0) {
            return;
        }
        int cut = 0;
        for (int segment : lengths) {
            cut += segment;
        }
        byte[] next = store.buffers.take(buffer.length);
        System.arraycopy(buffer, cut, next, 0, filled - cut);
        ingest.add(new Batch(store.merkle, buffer, lengths));
        buffer = next;
        filled -= cut;
    }

    /** The lengths of the buffer's segments; at the object's end, what is left over is one too. */
    private int[] cuts(boolean atEnd) {
        int[] lengths = new int[filled / Segmenter.MIN_LENGTH + 1];
        int count = 0;
        for (int start = 0; start < filled; start += lengths[count++]) {
            lengths[count] = store.segmenter.cut(buffer, start, filled);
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

    private void checkOpen() throws VarveException {
        if (finished) {
            throw new VarveException(Reason.CLOSED, "the writer is closed");
        }
    }

    static VarveException tooLarge() {
        return new VarveException(Reason.TOO_LARGE, "a file cannot be larger than 256 TiB");
    }
}
