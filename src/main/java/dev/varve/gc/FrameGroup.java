package dev.varve.gc;

import dev.varve.pack.ColdFrame;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import java.util.ArrayList;
import java.util.List;

/** Consecutive frames whose needed segments are to become one frame. */
final class FrameGroup {
    private final int frameBytes;
    private final int level;
    private final List<Frame> frames = new ArrayList<>();
    private final List<Location> segments = new ArrayList<>();
    private final List<Hints> hints = new ArrayList<>();
    private int bodyBytes;
    private long contentBytes;
    private double storedBytes;
    private boolean whole = true;

    /** The needed segments of one frame, with their hints. */
    record Part(Frame frame, List<Location> segments, List<Hints> hints) {
        boolean isWhole() {
            return segments.size() == frame.segments().size();
        }

        int bodyBytes() {
            return segments.stream().mapToInt(at -> at.segment().bodyLength()).sum();
        }
    }

    FrameGroup(int frameBytes, int level) {
        this.frameBytes = frameBytes;
        this.level = level;
    }

    /**
     * A reader of a late generation has a frame of each earlier one in memory. So frames of deviations, whose few bytes
     * serve a long stretch of a file, end at a quarter of the size.
     */
    boolean takes(Part part, int partLevel) {
        return frames.isEmpty()
                || (partLevel == level
                        && bodyBytes + part.bodyBytes() <= frameBytes
                        && segments.size() + part.segments().size() <= ColdFrame.MAX_SEGMENTS
                        && (bodyBytes < frameBytes / 4 || contentBytes < 2L * frameBytes));
    }

    void add(Part part) {
        frames.add(part.frame());
        segments.addAll(part.segments());
        hints.addAll(part.hints());
        bodyBytes += part.bodyBytes();
        whole &= part.isWhole();
        for (Location location : part.segments()) {
            contentBytes += location.segment().length();
            storedBytes += location.storedBytes();
        }
    }

    int level() {
        return level;
    }

    List<Frame> frames() {
        return frames;
    }

    List<Location> segments() {
        return segments;
    }

    List<Hints> hints() {
        return hints;
    }

    int bodyBytes() {
        return bodyBytes;
    }

    /** What the segments take now. */
    long storedBytes() {
        return Math.round(storedBytes);
    }

    /** Whether the frames hold nothing else. */
    boolean isWhole() {
        return whole;
    }
}
