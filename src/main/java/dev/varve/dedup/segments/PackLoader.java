package dev.varve.dedup.segments;

import dev.varve.VarveException;
import dev.varve.fingerprint.Merkle;
import dev.varve.index.Delta;
import dev.varve.index.Projection;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Projects packs into the index: the locations and keys of their segments. */
public final class PackLoader {
    private final Packs packs;
    private final Projection projection;
    private final Kernel kernel = Kernel.best();
    private final Merkle merkle = new Merkle(kernel);

    public PackLoader(Packs packs, Projection projection) {
        this.packs = packs;
        this.projection = projection;
    }

    /**
     * What the projection needs to agree with a pack. Load packs in ascending order: of two versions of a segment, the
     * one written later counts.
     *
     * @param state null if the pack has been deleted
     * @param fresh whether the projection holds nothing of this or any later pack
     */
    public Delta load(long pack, @Nullable PackState state, boolean fresh) throws IOException {
        Delta delta = new Delta();
        for (Frame frame : state == null ? packs.frames(pack, Long.MAX_VALUE) : state.frames(packs)) {
            List<Hints> hints = state == null ? List.of() : hints(frame);
            List<Location> locations = frame.locations();
            for (int i = 0; i < locations.size(); i++) {
                Location location = locations.get(i);
                SegmentInfo segment = location.segment();
                byte[] value = fresh ? null : projection.location(segment.number());
                Location known = value == null ? null : Location.decode(segment.number(), value);
                if (state == null || state.isDropped(segment.number())) {
                    if (known != null && known.frame().pack() == pack) {
                        delta.deleteLocation(segment.number());
                    }
                } else if (known == null || known.frame().pack() <= pack) {
                    delta.putLocation(segment.number(), location.encode());
                    SegmentKeys.forEach(segment.number(), segment.fingerprint(), hints.get(i), delta::putHint);
                }
            }
        }
        return delta;
    }

    /** A frame's hints. A pack without a table has lost them, but they follow from each segment's own bytes. */
    public List<Hints> hints(Frame frame) throws IOException {
        if (!frame.hints().isEmpty()) {
            return frame.hints();
        }
        List<Hints> hints = new ArrayList<>();
        try {
            byte[] bodies = packs.read(frame.ref());
            for (Location location : frame.locations()) {
                Body body = new Body(location.segment(), bodies, location.offset());
                byte[] bytes = body.ownBytesInPlace();
                hints.add(SegmentKeys.ofOwnBytes(
                        kernel, new Piece(bytes, 0, merkle.segment(bytes, 0, bytes.length)), body.recipe()));
            }
            return hints;
        } catch (VarveException e) {
            Failures.passUnlessDamage(e);
            return Collections.nCopies(frame.segments().size(), Hints.NONE);
        }
    }
}
