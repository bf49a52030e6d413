package dev.varve.estimate;

import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Distributes the sources' files over one thread per core. A large file is divided into several spans. */
final class Spans {
    /** A multiple of the fixed grid. */
    static final long LENGTH = 32 << 20;

    private static final int MAX_PER_FILE = 1 << 14;
    private static final int MAX_THREADS = 16;

    private final Sources sources;
    private final Shard shard;
    private final long spanLength;
    private final Predicate<Listed> wanted;

    private @Nullable Listed current;
    private long files;
    private int nextSpan;
    private long listing;
    private boolean failed;

    /**
     * A range of an open file.
     *
     * @param fileNumber counts the files from 0, in the order of the walk
     * @param index which of the file's {@code parts} spans it is
     */
    record Span(Listed listed, SourceFile file, long fileNumber, int index, int parts, long from, long to) {}

    /** One thread's part of the work. */
    interface Worker {
        void read(Span span) throws IOException;
    }

    /** {@code wanted} is asked once for each file whose first span is the shard's, and may spare it being opened. */
    Spans(Sources sources, Shard shard, long spanLength, Predicate<Listed> wanted) {
        this.sources = sources;
        this.shard = shard;
        this.spanLength = spanLength;
        this.wanted = wanted;
    }

    /** Fewer than the cores if their buffers would crowd the heap. */
    static int threads() {
        Runtime runtime = Runtime.getRuntime();
        return (int)
                Math.max(1, Math.min(Math.min(MAX_THREADS, runtime.availableProcessors()), runtime.maxMemory() >> 25));
    }

    /** Has every span read, and returns the workers. */
    <W extends Worker> List<W> run(Supplier<W> factory) throws IOException {
        List<W> workers = Stream.generate(factory).limit(threads()).toList();
        try (SourceWalk walk = new SourceWalk(sources)) {
            inParallel(workers.stream()
                    .<Callable<Boolean>>map(worker -> () -> work(walk, worker))
                    .toList());
        }
        return workers;
    }

    /** Runs tasks at once, and lets all end before it returns or throws. */
    static <T> List<T> inParallel(List<Callable<T>> tasks) throws IOException {
        ExecutorService pool = Tasks.pool("varve-estimate", tasks.size());
        try {
            List<T> results = new ArrayList<>();
            for (Future<T> future : tasks.stream().map(pool::submit).toList()) {
                results.add(Tasks.await(future));
            }
            return results;
        } finally {
            Tasks.stop(pool);
        }
    }

    /** As in {@link Census}, over all shards. */
    synchronized long listing() {
        return listing;
    }

    synchronized long files() {
        return files;
    }

    private boolean work(SourceWalk walk, Worker worker) throws IOException {
        try {
            for (Span span = next(walk); span != null; span = next(walk)) {
                try (SourceFile closing = span.file) {
                    worker.read(span);
                } catch (UnreadableException e) {
                    sources.report(e);
                }
            }
            return true;
        } catch (IOException | RuntimeException | Error e) {
            synchronized (this) {
                failed = true;
            }
            throw e;
        }
    }

    private synchronized @Nullable Span next(SourceWalk walk) throws IOException {
        while (!failed) {
            Listed file = current;
            if (file == null) {
                file = walk.nextFile();
                if (file == null) {
                    break;
                }
                files++;
                listing += Census.listingTerm(file);
                nextSpan = 0;
            }
            long length = (file.size / MAX_PER_FILE / spanLength + 1) * spanLength;
            int parts = (int) (Math.max(0, file.size - 1) / length + 1);
            int index = nextSpan++;
            current = nextSpan < parts ? file : null;
            try {
                if (shard.owns(file, index) && (index > 0 || wanted.test(file))) {
                    long from = index * length;
                    long to = from + Math.min(length, file.size - from);
                    return new Span(file, file.open(), files - 1, index, parts, from, to);
                }
            } catch (UnreadableException e) {
                sources.report(e);
                current = null;
            }
        }
        return null;
    }
}
