package dev.varve.volume;

import dev.varve.VarveException.Reason;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.Node;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Spliterators;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A folder's entries, fetched a page at a time. For one thread. */
final class Listing extends Spliterators.AbstractSpliterator<FileInfo> {

    private final Namespace namespace;
    private final Node folder;
    private final Cursor<Entry> entries;

    /** Fails at once if the node is no folder. */
    Listing(Namespace namespace, Node folder) throws IOException {
        super(Long.MAX_VALUE, ORDERED | NONNULL);
        this.namespace = namespace;
        this.folder = folder;
        this.entries = namespace.entries(folder);
        namespace.list(folder, null, 1);
    }

    @Override
    public boolean tryAdvance(Consumer<? super FileInfo> action) {
        FileInfo next;
        try {
            next = next();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (next != null) {
            action.accept(next);
        }
        return next != null;
    }

    private @Nullable FileInfo next() throws IOException {
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            Node node = folder.child(entry);
            // What was deleted since it was listed is simply not there.
            FileInfo info = Failures.unless(Reason.NOT_FOUND, () -> FileInfo.of(namespace, node));
            if (info != null) {
                return info;
            }
        }
        return null;
    }
}
