package dev.varve.pack;

import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Appends compressed frames to the open pack, closes it when it is full, and starts the next. After a failed write
 * the same call may be repeated. Not thread-safe, but {@link Batch#sync} may run beside it.
 */
final class PackAppender {
    /** Bounds the table, which is built in memory, when data compresses very well. */
    private static final long MAX_BODY_BYTES = 256 << 20;

    private final Packs packs;
    private final long targetSize;
    private final PackWriter.Listener listener;
    private final List<Frame> frames = new ArrayList<>();
    private final List<Storage.Appender> closed = new ArrayList<>();
    private Storage.@Nullable Appender file;
    private FrameLevels levels = new FrameLevels();
    private long id;
    private long bodyBytes;
    private int segments;
    private boolean dirty;

    /** The files written to since the previous batch was taken. */
    record Batch(List<Storage.Appender> closed, Storage.@Nullable Appender open) {
        void sync() throws IOException {
            try {
                for (Storage.Appender file : closed) {
                    file.sync();
                }
                if (open != null) {
                    open.sync();
                }
            } finally {
                for (Storage.Appender file : closed) {
                    file.close();
                }
            }
        }
    }

    PackAppender(Packs packs, long targetSize, PackWriter.Listener listener) {
        this.targetSize = targetSize;
        this.packs = packs;
        this.listener = listener;
    }

    void append(byte[] envelope, List<SegmentInfo> directory, List<Hints> hints, int level) throws IOException {
        if (file != null
                && (file.length() >= targetSize
                        || bodyBytes >= MAX_BODY_BYTES
                        || segments + directory.size() > PackWriter.MAX_SEGMENTS_PER_PACK)) {
            closePack();
        }
        if (file == null) {
            id = listener.nextPackId();
            file = packs.file(id).create();
        }
        Frame frame = new Frame(write(file, envelope, Frame.TAG), directory, hints, packs.mark);
        dirty = true;
        frames.add(frame);
        segments += directory.size();
        bodyBytes += frame.bodyLength();
        listener.written(frame);
        if (level > 0) {
            levels.set(frame.ref(), level);
            listener.recompressed(id, levels);
        }
    }

    void closePack() throws IOException {
        if (file == null || frames.isEmpty()) {
            return;
        }
        write(file, PackTable.encode(frames), PackTable.TAG);
        listener.closed(id, file.length(), packs.mark);
        packs.redundancy.closed(id);
        closed.add(file);
        file = null;
        frames.clear();
        levels = new FrameLevels();
        bodyBytes = 0;
        segments = 0;
    }

    boolean isOpen() {
        return !frames.isEmpty();
    }

    Batch takeBatch() {
        Batch batch = new Batch(List.copyOf(closed), dirty ? file : null);
        closed.clear();
        dirty = false;
        return batch;
    }

    /** Lets go of the files as they are. */
    void abandon() throws IOException {
        for (Storage.Appender other : closed) {
            other.close();
        }
        if (file != null) {
            file.close();
        }
    }

    private FrameRef write(Storage.Appender open, byte[] envelope, int tag) throws IOException {
        EnvelopeFile pack = packs.file(id);
        long offset = Math.max(Framing.HEADER_SIZE, open.length());
        byte[] wrapped = pack.wrap(envelope, tag, offset);
        pack.append(open, wrapped);
        return new FrameRef(id, offset, wrapped.length);
    }
}
