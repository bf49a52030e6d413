package dev.varve.namespace.draft;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.write.ByteSource;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.index.Counter;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Failures;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The content of a file that is being written, in layers. From the top: spooled pages; the stream, which covers the
 * file from its start and is being stored as it grows; the original, which is what the file held before; zeros.
 *
 * <p>Writes at or beyond the stream's end go straight to it. Only the others are spooled, and folded in later by
 * streaming again, which takes over unchanged segments without reading them. Not thread-safe.
 */
final class Draft implements Closeable, Layout {
    private static final int SPOOL_CHUNK = 1 << 20;

    private final Tree tree;
    private final Spools spools;
    private final StreamPermits permits;
    private final int streamWeight;
    private final boolean mayStream;
    private StoredObject original;
    private ObjectReader originalReader;
    /** How much of the original has not been cut off. */
    private long originalLength;

    /** How much of the original the stream has taken over. The rest becomes garbage when the stream replaces it. */
    private long taken;
    /** Whether the original was made here, and no file has been given it. */
    private boolean originalUnnamed;

    /** Whether the original is another file's, and has yet to be counted as saved. */
    private boolean originalCopied;

    private @Nullable ObjectWriter stream;
    private @Nullable Spool spool;
    private volatile long size;
    private final WrittenRanges written = new WrittenRanges();
    /** How much of the content that the draft began with is not holes. After a truncation it may be too much. */
    private long originalData;

    private volatile long dataBytes;
    /** Set when content was lost on its way into the store. */
    private @Nullable IOException broken;

    Draft(Tree tree, StoredObject original, Spools spools, StreamPermits permits) {
        this.tree = tree;
        this.spools = spools;
        this.permits = permits;
        this.streamWeight = StreamPermits.weight(original.kind(), tree.store.defaultKind());
        this.mayStream = permits.kept.tryAcquire(streamWeight);
        this.original = original;
        this.originalReader = tree.store.newReader(original);
        this.originalLength = original.length();
        this.size = originalLength;
        this.originalData = original.length() - original.zeroBytes();
        countData();
    }

    /** For any thread. */
    @Override
    public long size() {
        return size;
    }

    /** At least the size without the holes. For any thread. */
    long dataBytes() {
        return dataBytes;
    }

    @Override
    public long nextData(long position) throws IOException {
        long stored = position < originalLength ? layoutOf(original).nextData(position) : originalLength;
        return Math.min(written.next(position), stored < originalLength ? stored : Long.MAX_VALUE);
    }

    @Override
    public long nextHole(long position) throws IOException {
        long hole = position;
        for (long before = -1; hole != before; ) {
            before = hole;
            hole = written.end(hole);
            hole = hole < originalLength
                    ? Math.min(originalLength, layoutOf(original).nextHole(hole))
                    : hole;
        }
        return hole;
    }

    void write(long offset, ByteSource source, int count) throws IOException {
        checkIntact();
        long end = offset + count;
        if (count > 0) {
            written.add(offset, end);
            countData();
        }
        for (long at = offset; at < end; ) {
            boolean spooled = spool != null && spool.holds(at);
            long stop = Math.min(end, spool == null ? end : spooled ? spool.heldEnd(at) : spool.nextHeld(at));
            if (spooled || !mayStream || (stream != null && at < stream.settledLength())) {
                stop = Math.min(stop, at + SPOOL_CHUNK);
                spool(at, source, (int) (stop - at));
            } else if (stream != null && at < stream.length()) {
                stop = Math.min(stop, stream.length());
                stream.overwrite(at, source, (int) (stop - at));
            } else {
                append(at, source, stop - at);
            }
            at = stop;
            size = Math.max(size, at);
        }
    }

    /** Makes a range read as zeros. The size stays. */
    void zero(long offset, long limit) throws IOException {
        ByteSource zeros = (into, place, count) -> {
            Arrays.fill(into, place, place + count, (byte) 0);
            return count;
        };
        long end = Math.min(limit, size);
        for (long at = nextData(offset); at < end; at = nextData(at)) {
            for (long stop = Math.min(end, nextHole(at)); at < stop; ) {
                int count = (int) Math.min(stop - at, SPOOL_CHUNK);
                write(at, zeros, count);
                at += count;
            }
        }
    }

    /**
     * Copies a range of a stored object to the same offset here, by making that object the original. This works for a
     * copy that goes from front to back into a file without data, even if it skips holes. Returns false for any other.
     */
    boolean share(StoredObject source, long offset, long end) throws IOException {
        checkIntact();
        boolean begun = source.number() == original.number();
        long held = begun ? originalLength : 0;
        if (stream != null
                || spool != null
                || (!begun && nextData(0) < size)
                || (offset > held && layoutOf(source).nextData(held) < offset)) {
            return false;
        }
        if (!begun) {
            drop(originalUnnamed ? original.length() : 0);
            originalUnnamed = false;
            useOriginal(source);
            originalCopied = true;
        }
        originalLength = Math.max(held, end);
        originalData = Math.min(originalLength, source.length() - source.zeroBytes());
        size = Math.max(size, end);
        countData();
        return true;
    }

    /** Returns fewer than {@code count} bytes only at the end. */
    int read(long offset, byte[] into, int start, int count) throws IOException {
        checkIntact();
        int total = (int) Math.max(0, Math.min(count, size - offset));
        long end = offset + total;
        for (long at = offset; at < end; ) {
            int place = start + (int) (at - offset);
            long stop = Math.min(end, spool == null ? end : spool.nextHeld(at));
            if (spool != null && stop == at) {
                stop = Math.min(end, spool.heldEnd(at));
                spool.read(at, into, place, (int) (stop - at));
            } else if (stream != null && at < stream.length()) {
                stop = at + stream.read(at, into, place, (int) (stop - at));
            } else if (at < originalLength) {
                stop = at + originalReader.read(at, into, place, (int) (Math.min(stop, originalLength) - at));
                if (!mayStream) {
                    originalReader.shed();
                }
            } else {
                Arrays.fill(into, place, place + (int) (stop - at), (byte) 0);
            }
            at = stop;
        }
        return total;
    }

    void truncate(long length) throws IOException {
        checkIntact();
        if (length == 0) {
            closeStream();
        } else if (stream != null && length < stream.length()) {
            if (length >= stream.settledLength()) {
                stream.shorten(length);
            } else {
                finishStream(stream);
            }
        }
        if (spool != null && length < size) {
            spool.truncate(length);
        }
        originalLength = Math.min(originalLength, length);
        size = length;
        written.truncate(length);
        originalData = Math.min(originalData, length);
        countData();
    }

    /**
     * Does now whatever could fail later, when nobody is left to tell: it folds the spool in, streams what is still
     * needed of the original, and waits for the stream.
     */
    void settle() throws IOException {
        checkIntact();
        if (mayStream) {
            streamAll();
        } else if (spool != null || !isUnchanged()) {
            permits.turns.acquireUninterruptibly();
            try {
                streamAll();
            } finally {
                permits.turns.release();
            }
        }
    }

    private void streamAll() throws IOException {
        if (spool != null) {
            fold(spool);
        }
        if (isUnchanged()) {
            return;
        }
        if (mayStream) {
            advance(Math.max(stream == null ? 0 : stream.length(), originalLength))
                    .settle();
        } else {
            finishStream(advance(size));
        }
    }

    /** Stores the content as it stands, for good if {@code last}, or else provisionally so that writing can go on. */
    StoredObject store(boolean last) throws IOException {
        settle();
        if (isUnchanged() && !(last && original.isProvisional())) {
            tree.index.add(Counter.SAVED_OBJECT, originalCopied ? original.length() : 0);
            originalCopied = false;
            originalUnnamed = false;
            return original;
        }
        ObjectWriter whole = advance(size);
        if (!last && mayStream) {
            return whole.snapshot();
        }
        finishStream(whole);
        originalUnnamed = false;
        return original;
    }

    @Override
    public void close() throws IOException {
        closeStream();
        drop(originalUnnamed ? original.length() : 0);
        originalReader.close();
        permits.kept.release(mayStream ? streamWeight : 0);
        if (spool != null) {
            spool.close();
        }
    }

    private boolean isUnchanged() {
        return stream == null && size == original.length() && originalLength == size;
    }

    private Layout layoutOf(StoredObject object) {
        return new StoredLayout(tree.store.objects(), object);
    }

    private void countData() {
        dataBytes = originalData + written.bytes();
    }

    private void append(long offset, ByteSource source, long count) throws IOException {
        ObjectWriter writer = advance(offset);
        try {
            if (writer.write(source, count) < count) {
                throw new EOFException("the source ended early");
            }
        } finally {
            // After a partial write the stream must not reach beyond the file.
            size = Math.max(size, writer.length());
        }
    }

    /** Extends the stream to an offset with what lies beneath it. */
    private ObjectWriter advance(long offset) throws IOException {
        if (stream == null) {
            stream = tree.store.newWriter(tree.store.kindAfter(original, originalLength));
        }
        try {
            taken += Math.max(0, Math.min(offset, originalLength) - stream.length());
            stream.copy(originalReader, Math.min(offset, originalLength));
            stream.writeZeros(offset - stream.length());
        } finally {
            size = Math.max(size, stream.length());
        }
        return stream;
    }

    private void spool(long offset, ByteSource source, int count) throws IOException {
        tree.admission.admit(count);
        long first = offset / Spool.PAGE * Spool.PAGE;
        int head = (int) (offset - first);
        byte[] pages = new byte[(head + count + Spool.PAGE - 1) / Spool.PAGE * Spool.PAGE];
        read(first, pages, 0, head);
        read(offset + count, pages, head + count, pages.length - head - count);
        source.readFully(pages, head, count);
        if (spool == null) {
            spool = new Spool(spools);
        }
        spool.write(first, pages);
    }

    /** Streams again, with the spooled pages. If that fails part-way, the layers still add up to the same content. */
    private void fold(Spool pages) throws IOException {
        if (stream != null && pages.nextHeld(0) < stream.length()) {
            finishStream(advance(Math.max(stream.length(), originalLength)));
        }
        for (long at = pages.nextHeld(0); at < size; ) {
            long end = Math.min(size, pages.heldEnd(at));
            ObjectWriter writer = advance(at);
            ByteSource source = (into, place, count) -> {
                pages.read(writer.length(), into, place, count);
                return count;
            };
            writer.write(source, end - at);
            at = end == size ? size : pages.nextHeld(end);
        }
        spool = null;
        pages.close();
    }

    /** Ends the stream, whose content becomes the original. */
    private void finishStream(ObjectWriter finished) throws IOException {
        drop(original.length() - taken);
        originalUnnamed = true;
        try {
            useOriginal(finished.finish());
        } catch (IOException | RuntimeException e) {
            broken = e instanceof IOException io ? io : new IOException("internal error: " + e, e);
            throw broken;
        }
        closeStream();
    }

    private void useOriginal(StoredObject object) {
        originalReader.close();
        original = object;
        originalCopied = false;
        originalReader = tree.store.newReader(object);
        originalLength = object.length();
    }

    private void closeStream() {
        if (stream != null) {
            stream.close();
            stream = null;
            taken = 0;
        }
    }

    /** Counts up to this much of the original as garbage. */
    private void drop(long bytes) {
        tree.index.add(Counter.DROPPED_BYTES, Math.max(0, Math.min(bytes, original.length() - original.zeroBytes())));
    }

    private void checkIntact() throws IOException {
        if (broken != null) {
            throw Failures.again(broken);
        }
    }
}
