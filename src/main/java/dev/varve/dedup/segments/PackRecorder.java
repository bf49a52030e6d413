package dev.varve.dedup.segments;

import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameLevels;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Location;
import dev.varve.pack.PackWriter;

/** Enters in the index what the pack writer has written, for the next commit to journal. */
public final class PackRecorder implements PackWriter.Listener {
    private final Index index;

    public PackRecorder(Index index) {
        this.index = index;
    }

    @Override
    public long nextPackId() {
        return index.add(Counter.LAST_PACK, 1);
    }

    @Override
    public void written(Frame frame) {
        FrameRef ref = frame.ref();
        PackState pack = new PackState(ref.pack(), ref.offset() + ref.length(), false, frame.mark());
        index.edit(delta -> {
            delta.put(pack.key(), pack.encode());
            for (Location location : frame.locations()) {
                delta.putLocation(location.segment().number(), location.encode());
            }
        });
        index.add(Counter.SAVED_COMPRESSION, Math.max(0, frame.bodyLength() - ref.length()));
    }

    @Override
    public void recompressed(long pack, FrameLevels levels) {
        index.apply(new Change().put(Setting.LEVELS.key(pack), levels.encode()));
    }

    @Override
    public void closed(long pack, long length, long mark) {
        PackState state = new PackState(pack, length, true, mark);
        index.apply(new Change().put(state.key(), state.encode()));
    }
}
