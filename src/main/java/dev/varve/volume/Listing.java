package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A folder's entries, fetched a page at a time. For one thread. */
final class Listing extends Spliterators.AbstractSpliterator<FileInfo> {
    private static final int PAGE = 256;

    private final Namespace namespace;
    private final Node folder;
    private Iterator<Entry> page;
    private @Nullable Name last;

    /** Fails at once if the node is no folder. */
    Listing(Namespace namespace, Node folder) throws IOException {
        super(Long.MAX_VALUE, ORDERED | NONNULL);
        this.namespace = namespace;
        this.folder = folder;
        this.page = namespace.list(folder, null, PAGE).iterator();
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
        while (true) {
            if (!page.hasNext()) {
                page = namespace.list(folder, last, PAGE).iterator();
            }
            if (!page.hasNext()) {
                return null;
            }
            Entry entry = page.next();
            last = entry.name();
            try {
                return FileInfo.of(namespace, new Node(folder.path().child(entry.name()), entry.inode(), entry.type()));
            } catch (VarveException e) {
                // What was deleted since it was listed is simply not there.
                if (e.reason() != Reason.NOT_FOUND) {
                    throw e;
                }
            }
        }
    }
}
