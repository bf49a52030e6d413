package dev.varve.dedup.split;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.write.Admission;
import dev.varve.dedup.write.ByteSource;
import dev.varve.dedup.write.Lane;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.dedup.write.PlainWriter;
import dev.varve.dedup.write.Savings;
import dev.varve.dedup.write.WriteContext;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.index.Change;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes a {@link SplitObject}: it splits whole groups and hands their high and low bits to a plain writer each.
 * Bytes are admitted as they arrive here, so a full disk never stops one part after the other has moved on.
 */
public final class SplitWriter extends ObjectWriter {

    private final WriteContext context;
    private final Lane lane;
    private final Split split;
    private final Splitter splitter;
    private final int group;

    private final PlainWriter high;
    private final PlainWriter low;
    /** Has the incomplete group of the object last given out. */
    private @Nullable PlainWriter rest;
    /** Keeps the object last given out from collection. */
    private Runnable unpin = () -> {};

    private byte[] highBuffer = new byte[0];
    private byte[] lowBuffer = new byte[0];
    private Savings savings = new Savings();
    /** The failure after which the parts may be out of step. */
    private @Nullable IOException failure;

    /** Brings one part to a length. */
    private interface Extension {
        void to(PlainWriter part, long length) throws IOException;
    }

    /** The admission is null for bytes that have been admitted already. */
    public SplitWriter(WriteContext context, @Nullable Admission admission, Split split) {
        super(admission, split.batchGroups() * split.groupBytes());
        this.context = context;
        lane = new Lane(context);
        this.split = split;
        splitter = new Splitter(split);
        group = split.groupBytes();

        high = new PlainWriter(context, null, lane);
        low = new PlainWriter(context, null, lane);
    }

    @Override
    public void writeZeros(long count) throws IOException {
        checkFits(count);
        long end = length() + count;
        if (count >= 2L * capacity) {
            bufferZeros(nextGroupStart());
            passOn();
            extendParts(end / group, (part, length) -> part.writeZeros(length - part.length()));
        }
        bufferZeros(end);
    }

    @Override
    public void copy(ObjectReader original, long end) throws IOException {
        ByteSource source = (into, at, count) -> original.read(length(), into, at, count);
        if (nextGroupStart() / group < end / group) {
            SplitReader from = (SplitReader) original;
            write(source, nextGroupStart() - length());
            passOn();
            extendParts(end / group, (part, length) -> part.copy(part == high ? from.high : from.low, length));
        }
        write(source, end - length());
    }

    @Override
    protected void readSettled(long position, byte[] into, int offset, int count) throws IOException {
        for (int done = 0; done < count; ) {
            long first = (position + done) / group;
            int skip = (int) (position + done - first * group);
            int size = Math.min(count - done, capacity - skip);
            int wanted = (skip + size + group - 1) / group;
            byte[] joined = new byte[wanted * group];
            reserve(wanted);
            high.read(first * split.highBytes(), highBuffer, 0, wanted * split.highBytes());
            low.read(first * split.lowBytes(), lowBuffer, 0, wanted * split.lowBytes());
            splitter.join(highBuffer, lowBuffer, wanted, joined);
            System.arraycopy(joined, skip, into, offset + done, size);
            done += size;
        }
    }

    @Override
    protected byte[] allocate(int size) {
        return new byte[size];
    }

    @Override
    public void settle() throws IOException {
        checkRunning();
        high.settle();
        low.settle();
    }

    @Override
    public StoredObject snapshot() throws IOException {
        if (length() == 0) {
            return StoredObject.EMPTY;
        }
        PlainWriter end = passAll();
        return assemble(high.snapshot(), low.snapshot(), end.snapshot(), true);
    }

    @Override
    public StoredObject finish() throws IOException {
        PlainWriter end = passAll();
        ended = true;
        if (length() == 0) {
            return StoredObject.EMPTY;
        }
        StoredObject object = assemble(high.finish(), low.finish(), end.finish(), false);
        savings = high.savings()
                .withoutPadding(high.length(), object.parts().get(0).padding());
        context.index().apply(savings.addTo(high.savings().subtractFrom(new Change())));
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
        context.index().apply(savings.subtractFrom(new Change()));
        high.abandon();
        low.abandon();
    }

    @Override
    public void close() {
        ended = true;
        unpin.run();
        high.close();
        low.close();
        closeRest();
    }

    private StoredObject assemble(PlainObject ofHigh, PlainObject ofLow, PlainObject end, boolean provisional)
            throws IOException {
        Fingerprint print = ObjectHasher.ofParts(
                List.of(ofHigh.fingerprint(), ofLow.fingerprint(), end.fingerprint()), split.encode());
        ReadContext store = context.reading();
        StoredObject object = null;
        while (object == null) {
            ObjectTable.Lookup found = store.objects().lookUp(print);
            object = found.publish(() -> pin(store.objects()
                    .put(
                            found,
                            provisional,
                            number -> new SplitObject(number, print, split, ofHigh, ofLow, end, provisional))));
        }
        return object;
    }

    private StoredObject pin(StoredObject object) {
        unpin.run();
        unpin = context.reading().roots().pin(object);
        return object;
    }

    private long nextGroupStart() {
        return (length() + group - 1) / group * group;
    }

    private void bufferZeros(long end) throws IOException {
        while (length() < end) {
            bufferSomeZeros(end - length());
        }
    }

    /** Hands on the buffer's whole groups, and returns a new writer with a copy of what is left. */
    private PlainWriter passAll() throws IOException {
        passOn();
        closeRest();
        rest = new PlainWriter(context, null, lane);
        rest.write(buffer, 0, filled);
        return rest;
    }

    @Override
    protected void passOn() throws IOException {
        int count = filled / group;
        reserve(count);
        splitter.split(buffer, count, highBuffer, lowBuffer);
        extendParts(
                settled / group + count,
                (part, length) -> part.write(part == high ? highBuffer : lowBuffer, 0, (int) (length - part.length())));
        filled -= count * group;
        System.arraycopy(buffer, count * group, buffer, 0, filled);
    }

    private void extendParts(long total, Extension extension) throws IOException {
        checkRunning();
        try {
            extension.to(high, total * split.highBytes());
            extension.to(low, total * split.lowBytes());
            settled = total * group;
        } catch (IOException | RuntimeException | Error e) {
            failure = e instanceof IOException io ? io : new IOException("internal error: " + e, e);
            throw e;
        }
    }

    private void reserve(int count) {
        if (lowBuffer.length < count * split.lowBytes()) {
            highBuffer = new byte[count * split.highBytes()];
            lowBuffer = new byte[count * split.lowBytes()];
        }
    }

    private void closeRest() {
        if (rest != null) {
            rest.close();
        }
    }

    @Override
    protected void checkRunning() throws IOException {
        super.checkRunning();
        if (failure != null) {
            throw Failures.again(failure);
        }
    }
}
