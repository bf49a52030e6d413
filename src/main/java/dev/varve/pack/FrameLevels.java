package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.SlowCompressor;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The levels to which the frames of one pack have been recompressed, or at which that was found to gain nothing. Any
 * other frame has level 0. Not thread-safe.
 */
public final class FrameLevels {
    /** The level from each of these offsets up to the next. */
    private final NavigableMap<Long, Integer> changes = new TreeMap<>();

    public boolean isEmpty() {
        return changes.isEmpty();
    }

    public int of(FrameRef frame) {
        return at(frame.offset());
    }

    public void set(FrameRef frame, int level) {
        long end = frame.offset() + frame.length();
        int after = at(end);
        changes.subMap(frame.offset(), true, end, true).clear();
        if (at(frame.offset()) != level) {
            changes.put(frame.offset(), level);
        }
        if (after != level) {
            changes.put(end, after);
        }
    }

    /** The size of the frames that have this level, which is positive, or a higher one. */
    public long bytesFrom(int level) {
        long bytes = 0;
        for (long offset : changes.keySet()) {
            bytes += (at(offset - 1) >= level ? offset : 0) - (at(offset) >= level ? offset : 0);
        }
        return bytes;
    }

    public byte[] encode() {
        Encoder out = new Encoder().varint(changes.size());
        long previous = 0;
        for (Map.Entry<Long, Integer> change : changes.entrySet()) {
            out.varint(change.getKey() - previous).varint(change.getValue());
            previous = change.getKey();
        }
        return out.toBytes();
    }

    public static FrameLevels decode(byte[] value) throws VarveException {
        FrameLevels levels = new FrameLevels();
        Decoder in = new Decoder(value);
        long offset = 0;
        for (int left = in.count(); left > 0; left--) {
            offset += in.varint();
            levels.changes.put(offset, in.upTo(SlowCompressor.MAX_LEVEL));
        }
        return levels;
    }

    private int at(long offset) {
        Map.Entry<Long, Integer> change = changes.floorEntry(offset);
        return change == null ? 0 : change.getValue();
    }
}
