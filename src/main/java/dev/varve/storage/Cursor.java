package dev.varve.storage;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Steps through an ordered sequence that is fetched a page at a time, so that no lock is held between pages. */
public final class Cursor<T> {
    private final Pages<T> pages;
    private Iterator<T> page = Collections.emptyIterator();
    private @Nullable T last;

    /** The source of a sequence. */
    public interface Pages<T> {
        /** Some of the items after {@code last}, or of the first if that is null; none only at the end. */
        List<T> after(@Nullable T last) throws IOException;
    }

    /** Receives items in order. */
    public interface Visitor<T> {
        void visit(T item) throws IOException;
    }

    public Cursor(Pages<T> pages) {
        this.pages = pages;
    }

    public static <T> Cursor<T> of(Iterable<T> items) {
        Cursor<T> cursor = new Cursor<>(last -> List.of());
        cursor.page = items.iterator();
        return cursor;
    }

    /** The next item, or null after the last. */
    public @Nullable T next() throws IOException {
        if (!page.hasNext()) {
            page = pages.after(last).iterator();
        }
        T item = page.hasNext() ? page.next() : null;
        last = item == null ? last : item;
        return item;
    }

    /** The item that was returned last, or null before the first. */
    public @Nullable T last() {
        return last;
    }

    /** The next items, at most {@code limit}; none only after the last. */
    public List<T> next(int limit) throws IOException {
        List<T> items = new ArrayList<>();
        for (T item = next(); item != null; item = items.size() < limit ? next() : null) {
            items.add(item);
        }
        return items;
    }

    /** Visits all items that are left. */
    public void forEach(Visitor<T> visitor) throws IOException {
        for (T item = next(); item != null; item = next()) {
            visitor.visit(item);
        }
    }
}
