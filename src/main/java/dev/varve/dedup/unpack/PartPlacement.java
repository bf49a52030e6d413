package dev.varve.dedup.unpack;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.unpack.Stretches.Place;
import dev.varve.dedup.unpack.Stretches.Point;
import dev.varve.storage.Failures;
import dev.varve.vector.Tokens;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Says which stretches need some bytes of the text, the corrections or the restart points, for a report of damage. */
record PartPlacement(UnpackedObject object, Stretches stretches, StoredObject.Part part)
        implements StoredObject.Placement {
    @Override
    public long fileStart(long offset) throws IOException {
        Place place = placeOf(offset);
        return place == null
                ? 0
                : place.from().file()
                        + (place.isVerbatim() ? offset - place.from().text() : 0);
    }

    @Override
    public long fileEnd(long end) throws IOException {
        Place place = placeOf(end - 1);
        if (place != null && place.isVerbatim()) {
            return place.from().file() + end - place.from().text();
        }
        // The text is also the history of what follows.
        Place last = isText() ? placeOf(end - 1 + Tokens.WINDOW) : place;
        return last == null ? object.restStart() : (last.isVerbatim() ? last.from() : last.to()).file();
    }

    private boolean isText() {
        return part.equals(object.parts().get(0));
    }

    /** Null if any stretch may need it. */
    private @Nullable Place placeOf(long offset) throws IOException {
        if (part.equals(object.parts().get(2))) {
            return null;
        }
        return Failures.unlessDamaged(() -> stretches.find(isText() ? Point::text : Point::corrections, offset));
    }
}
