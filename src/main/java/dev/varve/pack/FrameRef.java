package dev.varve.pack;

import org.jspecify.annotations.Nullable;

/** Where a frame is; {@code length} covers its whole envelope. */
public record FrameRef(long pack, long offset, int length) {
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof FrameRef that && pack == that.pack && offset == that.offset;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(pack * 0x9e37_79b9_7f4a_7c15L + offset);
    }

    @Override
    public String toString() {
        return "the frame at " + offset + " of " + Packs.name(pack);
    }
}
