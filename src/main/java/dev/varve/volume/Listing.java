package dev.varve.volume;

import dev.varve.VarveException.Reason;
import dev.varve.control.At;
import dev.varve.control.Described;
import dev.varve.control.Query;
import dev.varve.control.Session;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Streams whose items are fetched as they are consumed. A failure then is an {@link UncheckedIOException}. */
final class Listing {
    private Listing() {}

    /** A folder's entries, or all beneath it, that come after a path. It fails at once if there is no such folder. */
    static Stream<FileInfo> of(Session session, VolumePath path, At at, VolumePath after, boolean recursive)
            throws IOException {
        if (!after.startsWith(path)) {
            throw after.failure(Reason.INVALID, "a listing of " + path + " can only go on after a path beneath that");
        }
        Node folder = session.call(new Query.Folder(path, at));
        Cursor<Node> nodes = new Cursor<>(
                last -> session.call(new Query.Entries(folder, last == null ? after : last.path(), recursive)));
        return stream(new Cursor<Described>(unused -> describeNext(session, nodes)).map(FileInfo::new));
    }

    static <T> Stream<T> stream(Cursor<T> items) {
        Spliterator<T> source =
                new Spliterators.AbstractSpliterator<>(Long.MAX_VALUE, Spliterator.ORDERED | Spliterator.NONNULL) {
                    @Override
                    public boolean tryAdvance(Consumer<? super T> action) {
                        T next;
                        try {
                            next = items.next();
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                        if (next != null) {
                            action.accept(next);
                        }
                        return next != null;
                    }
                };
        return StreamSupport.stream(source, false);
    }

    /** An entry is described as late as possible, unless that would cost a round trip for each. */
    private static List<Described> describeNext(Session session, Cursor<Node> nodes) throws IOException {
        while (true) {
            List<Node> some = nodes.next(session.isOwner() ? 1 : Query.PAGE);
            List<Described> found = some.isEmpty() ? List.of() : session.call(new Query.Describe(some));
            if (some.isEmpty() || !found.isEmpty()) {
                return found;
            }
        }
    }
}
