package dev.varve.dedup.unpack;

import dev.varve.container.Found;
import dev.varve.container.Scanner;
import dev.varve.container.View;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.split.Split;
import dev.varve.dedup.split.SplitWriter;
import dev.varve.dedup.write.CuttingWriter;
import dev.varve.dedup.write.Lane;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.dedup.write.PlainWriter;
import dev.varve.dedup.write.Savings;
import dev.varve.dedup.write.WriteContext;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Action;
import dev.varve.storage.Failures;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Writes content that may have deflate streams. Until the first one turns up, it only watches: its buffers go to a plain
 * writer without being copied, and if none ever does, that writer's object is the result. From the first stream on, an
 * {@link UnpackedDraft} takes the bytes, and what the plain writer has is the start of its text.
 */
public final class UnpackingWriter extends CuttingWriter {
    private final Split otherwise;
    private final Lane lane;
    private final PlainWriter plain;
    private final Lookout lookout = new Lookout();

    // At most one of these two takes the plain writer's place.
    private @Nullable SplitWriter split;
    private @Nullable UnpackedDraft unpacked;

    /** The failure after which the parts may be out of step. */
    private @Nullable IOException failure;

    public UnpackingWriter(WriteContext context, Unpacking kind) {
        super(context, context.admission());
        otherwise = kind.otherwise();
        lane = new Lane(context);
        plain = new PlainWriter(context, null, lane);
    }

    /** The original may be of any kind, and is read whole. */
    @Override
    public void copy(ObjectReader original, long end) throws IOException {
        original.transfer(length(), end - length(), new ObjectReader.Sink() {
            @Override
            public void bytes(byte[] array, int offset, int length) throws IOException {
                write(array, offset, length);
            }

            @Override
            public void zeros(long length) throws IOException {
                writeZeros(length);
            }
        });
    }

    @Override
    public void settle() throws IOException {
        guarded(() -> {
            if (unpacked != null) {
                unpacked.settle(buffer, cuts(true));
            }
            passive().settle();
        });
    }

    @Override
    public StoredObject snapshot() throws IOException {
        if (length() == 0) {
            return StoredObject.EMPTY;
        }
        passOn();
        StoredObject[] object = {StoredObject.EMPTY};
        guarded(() -> object[0] = snapshotWithTail());
        return object[0];
    }

    @Override
    public StoredObject finish() throws IOException {
        checkRunning();
        ended = true;
        look(filled, true);
        if (unpacked != null) {
            return unpacked.finish(buffer, cuts(true));
        } else if (split != null) {
            split.write(buffer, 0, filled);
            return split.finish();
        }
        return plain.finishWith(buffer, filled);
    }

    @Override
    public Savings savings() {
        return unpacked != null ? unpacked.savings() : passive().savings();
    }

    @Override
    public void uncount() {
        if (unpacked != null) {
            unpacked.uncount();
        } else {
            passive().uncount();
        }
    }

    @Override
    public void close() {
        ended = true;
        if (unpacked != null) {
            unpacked.close();
        }
        passive().close();
        plain.close();
    }

    @Override
    protected void addSegments(int[] lengths) throws IOException {
        guarded(() -> {
            int count = sum(lengths);
            look(count, false);
            if (unpacked != null) {
                unpacked.add(buffer, lengths);
                context.reading().buffers().give(buffer);
            } else if (split != null) {
                split.write(buffer, 0, count);
                context.reading().buffers().give(buffer);
            } else {
                plain.adopt(buffer, lengths);
            }
        });
    }

    @Override
    protected void addZeroSegments(long repeat) throws IOException {
        guarded(() -> {
            chooseSplit(new View(buffer, 0, settled, settled, true));
            if (unpacked != null) {
                unpacked.addZeroSegments(repeat);
            } else {
                passive().writeZeros(repeat * Segmenter.MAX_LENGTH);
            }
        });
    }

    @Override
    protected void readSettled(long position, byte[] into, int offset, int count) throws IOException {
        checkRunning();
        if (unpacked != null) {
            UnpackedDraft draft = unpacked;
            guarded(draft::catchUp);
            draft.read(position, into, offset, count);
        } else {
            passive().read(position, into, offset, count);
        }
    }

    @Override
    protected void checkRunning() throws IOException {
        super.checkRunning();
        if (failure != null) {
            throw Failures.again(failure);
        }
    }

    private ObjectWriter passive() {
        return split != null ? split : plain;
    }

    private StoredObject snapshotWithTail() throws IOException {
        if (unpacked != null) {
            return unpacked.snapshot(buffer, filled);
        }
        if (split != null) {
            // Cuts mean nothing to a split, so it can keep the tail.
            split.write(buffer, 0, filled);
            settled += filled;
            filled = 0;
            return split.snapshot();
        }
        plain.write(buffer, 0, filled);
        StoredObject object = plain.snapshot();
        plain.shorten(settled);
        return object;
    }

    /** Looks at the buffer, whose first {@code passing} bytes are about to be passed on. */
    private void look(int passing, boolean atEnd) throws IOException {
        View view = new View(buffer, 0, settled, settled + filled, atEnd);
        chooseSplit(view);
        Found first = unpacked == null && split == null ? lookout.look(view, settled + passing) : null;
        if (first != null) {
            unpacked = new UnpackedDraft(context, lane, plain, lookout.scanner, first);
        }
    }

    private void chooseSplit(View view) {
        if (settled == 0 && !otherwise.isNone() && !Scanner.isCompressed(view)) {
            split = new SplitWriter(context, null, otherwise);
        }
    }

    private void guarded(Action action) throws IOException {
        checkRunning();
        try {
            action.run();
        } catch (IOException | RuntimeException | Error e) {
            failure = e instanceof IOException io ? io : new IOException("internal error: " + e, e);
            throw e;
        }
    }
}
