package dev.varve.transfer;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Remembers where the first name of each file with several went, until all its names have come by. */
public final class Links<T> {
    private final Map<TreeEntry.Identity, Seen<T>> waiting = new HashMap<>();

    private record Seen<T>(T first, long namesLeft) {}

    /** Counts one more name, and returns what was remembered of an earlier one, if anything. */
    public @Nullable T earlier(TreeEntry entry) {
        TreeEntry.Identity identity = entry.identity();
        Seen<T> seen = identity == null ? null : waiting.remove(identity);
        if (seen == null) {
            return null;
        }
        if (seen.namesLeft > 1) {
            waiting.put(identity, new Seen<>(seen.first, seen.namesLeft - 1));
        }
        return seen.first;
    }

    public void remember(TreeEntry entry, T first) {
        TreeEntry.Identity identity = entry.identity();
        if (identity != null) {
            waiting.put(identity, new Seen<>(first, identity.links() - 1));
        }
    }
}
