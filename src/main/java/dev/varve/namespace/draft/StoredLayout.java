package dev.varve.namespace.draft;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.Page;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import java.io.IOException;
import java.util.List;

/**
 * The holes of a stored object: the ranges where each of its parts has only segments of zeros. It reads segment lists,
 * never content. The caller keeps the object from being collected.
 */
record StoredLayout(ObjectTable objects, StoredObject object) implements Layout {
    @Override
    public long size() {
        return object.length();
    }

    @Override
    public long nextData(long position) throws IOException {
        if (object.zeroBytes() == 0) {
            return position;
        }
        long data = size();
        for (StoredObject.Part part : object.parts()) {
            long found = skip(part, offsetIn(part, position), true);
            data = found < part.object().length() ? Math.min(data, part.fileStart(found)) : data;
        }
        return Math.max(position, data);
    }

    @Override
    public long nextHole(long position) throws IOException {
        if (object.zeroBytes() == 0) {
            return Math.max(position, size());
        }
        long hole = position;
        for (long before = -1; hole != before; ) {
            before = hole;
            for (StoredObject.Part part : object.parts()) {
                long data = skip(part, offsetIn(part, hole), true);
                if (data < part.object().length() && part.fileStart(data) <= hole) {
                    hole = part.fileEnd(skip(part, data, false));
                }
            }
        }
        return hole;
    }

    /** Where the bytes of a part start that the file needs from a position on. */
    private static long offsetIn(StoredObject.Part part, long position) {
        return Math.max(0, position - part.start()) / part.fileStep() * part.step();
    }

    /** Where, from an offset on, a part's run of zeros or of other segments ends. */
    private long skip(StoredObject.Part part, long offset, boolean zeros) throws IOException {
        long at = offset;
        for (Page page = new Page(List.of()); at < part.object().length(); ) {
            page = page.holds(at) ? page : objects.page(part.object(), at);
            Extent extent = page.at(at);
            if (extent.isZeros() != zeros) {
                break;
            }
            at = extent.end();
        }
        return at;
    }
}
