package dev.varve.storage;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** Steps through an ordered sequence that is fetched a page at a time, so that no lock is held between pages. */
public final class Cursor<T> {
    /** How many items are fetched ahead at a time. */
    private static final int AHEAD = 4096;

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

    /** Makes one item of another. */
    public interface Mapping<T, R> {
        R apply(T item) throws IOException;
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

    /** The items that are left, each mapped when it is asked for. */
    public <R> Cursor<R> map(Mapping<T, R> mapping) {
        return new Cursor<>(unused -> {
            T item = next();
            return item == null ? List.of() : List.of(mapping.apply(item));
        });
    }

    /** The items that are left. If they are many, another thread fetches the next while the caller works on some. */
    public Cursor<T> ahead() {
        return new Cursor<>(new Pages<>() {
            private FutureTask<List<T>> coming = new FutureTask<>(() -> next(AHEAD));

            @Override
            public List<T> after(@Nullable T unused) throws IOException {
                List<T> items = Tasks.finish(coming);
                coming = new FutureTask<>(() -> next(AHEAD));
                if (items.size() == AHEAD) {
                    Tasks.daemon("varve-scan", coming).start();
                }
                return items;
            }
        });
    }

    /** Visits all items that are left. */
    public void forEach(Visitor<T> visitor) throws IOException {
        for (T item = next(); item != null; item = next()) {
            visitor.visit(item);
        }
    }
}
