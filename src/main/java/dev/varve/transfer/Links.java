package dev.varve.transfer;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Remembers where the first name of each file with several went, until all its names have come by. */
public final class Links<T> {
    private static final int MIN_CAPACITY = 100_000;

    /** What one file takes here, with a path of usual length. */
    private static final int FILE_BYTES = 400;

    private final Map<TreeEntry.Identity, Seen<T>> waiting = new HashMap<>();
    private final long capacity;
    private final Problem.Listener problems;
    private boolean overflowed;

    private record Seen<T>(T first, long namesLeft) {}

    Links(long capacity, Problem.Listener problems) {
        this.capacity = capacity;
        this.problems = problems;
    }

    /** For the sink that makes the links. It may take half the heap, and reports when that is not enough. */
    static <T> Links<T> forWriter(Problem.Listener problems) {
        return new Links<>(Math.max(MIN_CAPACITY, Runtime.getRuntime().maxMemory() / 2 / FILE_BYTES), problems);
    }

    /** For a stage before the writer. It holds no more files than the writer, so the writer knows each of them too. */
    public static <T> Links<T> forSender() {
        return new Links<>(MIN_CAPACITY, problem -> {});
    }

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

    public void remember(TreeEntry entry, T first) throws IOException {
        TreeEntry.Identity identity = entry.identity();
        if (identity == null || overflowed) {
            return;
        }
        if (waiting.size() < capacity) {
            waiting.put(identity, new Seen<>(first, identity.links() - 1));
        } else {
            overflowed = true;
            problems.problem(new Problem(
                    "more than " + capacity + " files have hard links still to come, so those of further files become"
                            + " separate files; a larger VARVE_MEMORY keeps them linked",
                    false));
        }
    }
}
