package dev.varve.volume.check;

import dev.varve.index.Projection;
import dev.varve.index.Row;
import java.io.IOException;
import java.util.Collections;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Steps through a projection's rows in key order, a page at a time. */
final class Rows {
    private static final int PAGE = 2048;

    private final Projection projection;
    private Iterator<Row> page = Collections.emptyIterator();
    private byte @Nullable [] last;

    /** Starts after a key, or with null at the first row. */
    Rows(Projection projection, byte @Nullable [] after) {
        this.projection = projection;
        this.last = after;
    }

    /** The next row, or null after the last. */
    @Nullable
    Row next() throws IOException {
        if (!page.hasNext()) {
            page = projection.rowsAfter(last, PAGE).iterator();
        }
        Row row = page.hasNext() ? page.next() : null;
        last = row == null ? last : row.key();
        return row;
    }
}
