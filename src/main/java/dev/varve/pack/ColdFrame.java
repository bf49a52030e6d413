package dev.varve.pack;

import java.util.List;

/**
 * A frame that was compressed before it came to the {@link PackWriter}, so that no commit waits for that.
 *
 * @param level see {@link FrameLevels}
 * @param envelope still to be wrapped
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
public record ColdFrame(List<SegmentInfo> segments, List<Hints> hints, int level, byte[] envelope) {
    /** The most bytes of bodies that the format allows. */
    public static final int MAX_BODY = Frame.MAX_BODY;

    /** This many leave room for their directory beside bodies that do not compress. */
    public static final int MAX_SEGMENTS = 4096;

    /** Of segments whose bodies are in a compressed string. */
    public static ColdFrame of(Packs packs, List<Location> segments, List<Hints> hints, int level, byte[] bodies) {
        List<SegmentInfo> directory = segments.stream().map(Location::segment).toList();
        return new ColdFrame(
                directory, hints, level, packs.beginFrame(directory).raw(bodies).toBytes());
    }
}
