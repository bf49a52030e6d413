package dev.varve.estimate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.namespace.path.Excludes;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The files, folders and block devices of the host to look at, and where to report on them. Thread-safe. */
public final class Sources {
    private static final int MAX_REMEMBERED = 100_000;

    private final List<byte[]> paths;
    private final Excludes excludes;
    private final Scratch scratch;
    private final Observer observer;
    private final Set<Long> reported = new HashSet<>();

    public Sources(List<byte[]> paths, Scratch scratch, Observer observer) {
        this(paths, Excludes.NONE, scratch, observer);
    }

    public Sources(List<byte[]> paths, Excludes excludes, Scratch scratch, Observer observer) {
        this.paths = List.copyOf(paths);
        this.excludes = excludes;
        this.scratch = scratch;
        this.observer = observer;
    }

    List<byte[]> paths() {
        return paths;
    }

    Excludes excludes() {
        return excludes;
    }

    Scratch scratch() {
        return scratch;
    }

    void progress(String phase, long done, long total) {
        observer.progress(phase, total < 0 ? done : Math.min(done, total), total);
    }

    /** Reports a problem once, though every pass meets it. */
    synchronized void report(UnreadableException problem) {
        String message = String.valueOf(problem.getMessage());
        long key = Keys.mix(0, message.getBytes(UTF_8));
        if (!reported.contains(key)) {
            if (reported.size() < MAX_REMEMBERED) {
                reported.add(key);
            }
            observer.problem(message);
        }
    }
}
