package dev.varve.dedup;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Change;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes a {@link SplitObject}: it splits whole groups and hands their bases and low bits to a plain writer each.
 * Bytes are admitted as they arrive here, so a full disk never stops one part after the other has moved on.
 */
final class SplitWriter implements ObjectWriter {
    private static final int FIRST_BUFFER = 16 << 10;

    private final ObjectStore store;
    private final Split split;
    private final Splitter splitter;
    private final int group;
    private final int capacity;
    private final PlainWriter bases;
    private final PlainWriter low;
    /** Has the incomplete group of the object last given out. */
    private @Nullable PlainWriter rest;
    /** Keeps the object last given out from collection. */
    private Runnable unpin = () -> {};

    /** The groups that the parts have. */
    private long groups;
    /** The bytes after those groups. */
    private byte[] buffer = new byte[0];

    private int filled;
    private byte[] basesBuffer = new byte[0];
    private byte[] lowBuffer = new byte[0];
    private Savings savings = new Savings();
    /** Why nothing more can be done: the writer has ended, or its parts may be out of step. */
    private @Nullable IOException stopped;

    /** Brings one part to a length. */
    private interface Extension {
        void to(PlainWriter part, long length) throws IOException;
    }

    SplitWriter(ObjectStore store, Split split) {
        this.store = store;
        this.split = split;
        splitter = new Splitter(split);
        group = split.groupBytes();
        capacity = split.batchGroups() * group;
        bases = PlainWriter.ofPart(store);
        low = PlainWriter.ofPart(store);
    }

    @Override
    public long length() {
        return settledLength() + filled;
    }

    @Override
    public long settledLength() {
        return groups * group;
    }

    @Override
    public long write(ByteSource source, long limit) throws IOException {
        long done = 0;
        int admitted = 0;
        while (done < limit) {
            int room = makeRoom(limit - done);
            // What a short read left over of the last admission still holds.
            store.admission.admit(Math.max(0, room - admitted));
            int count = source.read(buffer, filled, room);
            if (count <= 0) {
                break;
            }
            admitted = room - count;
            filled += count;
            done += count;
        }
        return done;
    }

    @Override
    public void writeZeros(long count) throws IOException {
        if (count > MAX_LENGTH - length()) {
            throw PlainWriter.tooLarge();
        }
        long end = length() + count;
        if (count >= 2L * capacity) {
            bufferZeros(nextGroupStart());
            passWholeGroups();
            extendParts(end / group, (part, length) -> part.writeZeros(length - part.length()));
        }
        bufferZeros(end);
    }

    @Override
    public void copy(ObjectReader base, long end) throws IOException {
        ByteSource source = (into, at, count) -> base.read(length(), into, at, count);
        if (nextGroupStart() / group < end / group) {
            SplitReader from = (SplitReader) base;
            write(source, nextGroupStart() - length());
            passWholeGroups();
            extendParts(end / group, (part, length) -> part.copy(part == bases ? from.bases : from.low, length));
        }
        write(source, end - length());
    }

    @Override
    public void overwrite(long position, ByteSource source, int count) throws IOException {
        checkRunning();
        int at = Objects.checkFromIndexSize(Math.toIntExact(position - settledLength()), count, filled);
        source.readFully(buffer, at, count);
    }

    @Override
    public void shorten(long end) {
        filled = Objects.checkIndex(Math.toIntExact(end - settledLength()), filled + 1);
    }

    @Override
    public int read(long position, byte[] into, int offset, int count) throws IOException {
        int total = (int) Math.max(0, Math.min(count, length() - position));
        int done = 0;
        while (done < total && position + done < settledLength()) {
            long first = (position + done) / group;
            int skip = (int) (position + done - first * group);
            int size = (int) Math.min(Math.min(total - done, capacity - skip), settledLength() - position - done);
            int wanted = (skip + size + group - 1) / group;
            byte[] joined = new byte[wanted * group];
            reserve(wanted);
            bases.read(first * split.basesBytes(), basesBuffer, 0, wanted * split.basesBytes());
            low.read(first * split.lowBytes(), lowBuffer, 0, wanted * split.lowBytes());
            splitter.join(basesBuffer, lowBuffer, wanted, joined);
            System.arraycopy(joined, skip, into, offset + done, size);
            done += size;
        }
        if (done < total) {
            System.arraycopy(buffer, (int) (position + done - settledLength()), into, offset + done, total - done);
        }
        return total;
    }

    @Override
    public void settle() throws IOException {
        checkRunning();
        bases.settle();
        low.settle();
    }

    @Override
    public StoredObject snapshot() throws IOException {
        if (length() == 0) {
            return StoredObject.EMPTY;
        }
        PlainWriter end = passAll();
        return assemble(bases.snapshot(), low.snapshot(), end.snapshot(), true);
    }

    @Override
    public StoredObject finish() throws IOException {
        PlainWriter end = passAll();
        stopped = closed();
        if (length() == 0) {
            return StoredObject.EMPTY;
        }
        SplitObject object = assemble(bases.finish(), low.finish(), end.finish(), false);
        savings = bases.savings().withoutPadding(bases.length(), object.padding());
        store.index.apply(savings.addTo(bases.savings().subtractFrom(new Change())));
        savings.add(low.savings());
        savings.add(end.savings());
        return object;
    }

    @Override
    public Savings savings() {
        return savings;
    }

    @Override
    public void uncount() {
        store.index.apply(savings.subtractFrom(new Change()));
        bases.abandon();
        low.abandon();
    }

    @Override
    public void close() {
        stopped = closed();
        unpin.run();
        bases.close();
        low.close();
        closeRest();
    }

    private SplitObject assemble(StoredObject ofBases, StoredObject ofLow, StoredObject end, boolean provisional)
            throws IOException {
        return store.locked(() -> {
            SplitObject object = store.objects().putSplit(split, ofBases, ofLow, end, provisional);
            unpin.run();
            unpin = store.roots().pin(object);
            return object;
        });
    }

    private long nextGroupStart() {
        return (length() + group - 1) / group * group;
    }

    private void bufferZeros(long end) throws IOException {
        while (length() < end) {
            int room = makeRoom(end - length());
            Arrays.fill(buffer, filled, filled + room, (byte) 0);
            filled += room;
        }
    }

    /** Makes room in the buffer for some of {@code wanted} bytes, and returns for how many. */
    private int makeRoom(long wanted) throws IOException {
        checkRunning();
        if (length() >= MAX_LENGTH) {
            throw PlainWriter.tooLarge();
        }
        if (filled == capacity) {
            passWholeGroups();
        } else if (filled == buffer.length) {
            long expected = wanted > MAX_LENGTH ? FIRST_BUFFER : wanted;
            buffer = Arrays.copyOf(buffer, (int) Math.min(capacity, Math.max(4L * filled, filled + expected)));
        }
        return (int) Math.min(wanted, buffer.length - filled);
    }

    /** Hands on the buffer's whole groups, and returns a new writer with a copy of what is left. */
    private PlainWriter passAll() throws IOException {
        passWholeGroups();
        closeRest();
        rest = PlainWriter.ofPart(store);
        rest.write(buffer, 0, filled);
        return rest;
    }

    private void passWholeGroups() throws IOException {
        int count = filled / group;
        reserve(count);
        splitter.split(buffer, count, basesBuffer, lowBuffer);
        extendParts(
                groups + count,
                (part, length) ->
                        part.write(part == bases ? basesBuffer : lowBuffer, 0, (int) (length - part.length())));
        filled -= count * group;
        System.arraycopy(buffer, count * group, buffer, 0, filled);
    }

    private void extendParts(long total, Extension extension) throws IOException {
        checkRunning();
        try {
            extension.to(bases, total * split.basesBytes());
            extension.to(low, total * split.lowBytes());
            groups = total;
        } catch (IOException | RuntimeException | Error e) {
            stopped = e instanceof IOException io ? io : new IOException("internal error: " + e, e);
            throw e;
        }
    }

    private void reserve(int count) {
        if (lowBuffer.length < count * split.lowBytes()) {
            basesBuffer = new byte[count * split.basesBytes()];
            lowBuffer = new byte[count * split.lowBytes()];
        }
    }

    private void closeRest() {
        if (rest != null) {
            rest.close();
        }
    }

    private void checkRunning() throws IOException {
        if (stopped != null) {
            throw Failures.again(stopped);
        }
    }

    private static VarveException closed() {
        return new VarveException(Reason.CLOSED, "the writer is closed");
    }
}
