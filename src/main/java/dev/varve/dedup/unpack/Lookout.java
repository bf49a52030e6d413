package dev.varve.dedup.unpack;

import dev.varve.container.Found;
import dev.varve.container.Scanner;
import dev.varve.container.View;
import org.jspecify.annotations.Nullable;

/** Watches a file's bytes go by until its first deflate stream. It copies only a header that a cut divides. */
final class Lookout {
    final Scanner scanner = new Scanner();

    /** Bytes that have gone by, and that the scanner is still waiting on. */
    private @Nullable Backlog carried;

    /** The first stream that starts in the view, or null. The next view starts at {@code passing} or later. */
    @Nullable
    Found look(View fresh, long passing) {
        View view = fresh;
        if (carried != null && carried.end() == fresh.start()) {
            carried.add(fresh.array(), fresh.offset(), (int) (fresh.end() - fresh.start()));
            view = carried.view(carried.start(), fresh.isLast());
        }
        Found found = scanner.next(view);
        while (found != null && found.start() < fresh.start()) {
            scanner.failed(found.start());
            found = scanner.next(view);
        }
        long position = scanner.position();
        carried = null;
        if (found == null && position >= view.start() && position < passing) {
            carried = new Backlog(position);
            carried.add(view.array(), view.index(position), (int) (passing - position));
        }
        return found;
    }
}
