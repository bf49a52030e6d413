package dev.varve.estimate;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Works out an {@link Analysis}. One pass fingerprints the sources in three ways and logs the fingerprints on disk;
 * then each level is sorted in turn, from the top. Memory does not depend on the size of the sources.
 */
public final class Analyzer {
    private static final List<Analysis.Scheme> SCHEMES =
            List.of(Analysis.Scheme.FIXED, Analysis.Scheme.VARIABLE, Analysis.Scheme.ALIGNED);

    private final Sources sources;
    private final List<SegmentLog> logs;
    private final long expectedBytes;
    private final Merkle merkle = new Merkle(Kernel.best());
    private final Fingerprint hole = merkle.zeros(SegmentReader.FIXED);
    private final AtomicLong done = new AtomicLong();

    @GuardedBy("this")
    private final Sorter objects;

    @GuardedBy("this")
    private final Map<Long, Unfinished> unfinished = new HashMap<>();

    @GuardedBy("this")
    private long files;

    @GuardedBy("this")
    private long logicalBytes;

    /** The fingerprints of a file's spans, which come in any order. */
    private static final class Unfinished {
        final SortedMap<Integer, Fingerprint> spans = new TreeMap<>();
        int ended;
    }

    private Analyzer(Sources sources, List<SegmentLog> logs, Sorter objects) throws IOException {
        this.sources = sources;
        this.logs = logs;
        this.objects = objects;
        this.expectedBytes = Census.of(sources).logicalBytes();
    }

    public static Analysis analyze(Sources sources) throws IOException {
        return analyze(sources, Spans.LENGTH);
    }

    static Analysis analyze(Sources sources, long spanLength) throws IOException {
        Scratch scratch = sources.scratch();
        try (SegmentLog fixed = new SegmentLog(scratch);
                SegmentLog variable = new SegmentLog(scratch);
                SegmentLog aligned = new SegmentLog(scratch);
                Sorter objects = new Sorter(scratch, 4)) {
            return new Analyzer(sources, List.of(fixed, variable, aligned), objects).run(spanLength);
        }
    }

    private Analysis run(long spanLength) throws IOException {
        Spans spans = new Spans(sources, Shard.ALL, spanLength, file -> true);
        spans.run(SpanReader::new);
        return sort(spans.files());
    }

    private synchronized Analysis sort(long filesListed) throws IOException {
        Survivors survivors = new Survivors(sources.scratch(), filesListed);
        Duplicates duplicates = new Duplicates();
        objects.drain(record -> {
            if (duplicates.isFirst(record, record[2])) {
                survivors.add(record[3]);
            }
        });
        Analysis.Level top = duplicates.level(duplicates.sorted());

        done.set(0);
        List<Callable<Analysis.Outcome>> descents = new ArrayList<>();
        for (int i = 0; i < SCHEMES.size(); i++) {
            Analysis.Scheme scheme = SCHEMES.get(i);
            LevelSorter descent =
                    new LevelSorter(sources.scratch(), logs.get(i), survivors, bytes -> advance("sort", bytes));
            descents.add(() -> descent.run(scheme, top));
        }
        List<Analysis.Outcome> outcomes = new ArrayList<>();
        outcomes.add(
                new Analysis.Outcome(Analysis.Scheme.WHOLE_FILE, top, Analysis.Level.UNUSED, Analysis.Level.UNUSED, 0));
        outcomes.addAll(Spans.inParallel(descents));
        return new Analysis(files, logicalBytes, outcomes);
    }

    private void advance(String phase, long bytes) {
        sources.progress(phase, done.addAndGet(bytes) / SCHEMES.size(), expectedBytes);
    }

    /** A file with a span that could not be read never becomes an object, and so no level counts any of it. */
    private synchronized void end(Spans.Span span, @Nullable Fingerprint fingerprint) throws IOException {
        Unfinished file = unfinished.computeIfAbsent(span.fileNumber(), number -> new Unfinished());
        file.ended++;
        if (fingerprint != null) {
            file.spans.put(span.index(), fingerprint);
        }
        if (file.ended == span.parts()) {
            unfinished.remove(span.fileNumber());
        }
        if (file.spans.size() == span.parts()) {
            long size = span.file().size;
            files++;
            logicalBytes += size;
            if (size > 0) {
                ObjectHasher hasher = new ObjectHasher();
                file.spans.values().forEach(part -> hasher.add(part, 1));
                Fingerprint whole = hasher.fingerprint();
                objects.add(whole.word0(), whole.word1(), size, span.fileNumber());
            }
        }
    }

    /** Reads a span once for each scheme; all but the first find it in the page cache. */
    private final class SpanReader implements Spans.Worker {
        private final List<SegmentReader> cursors =
                List.of(new SegmentReader(SegmentReader.FIXED), new SegmentReader(1), new SegmentReader(64));

        @Override
        public void read(Spans.Span span) throws IOException {
            Fingerprint fingerprint = null;
            try {
                // The fixed grid's segments identify a file as well as any, and do not cross spans.
                ObjectHasher hasher = new ObjectHasher();
                for (int i = 0; i < cursors.size(); i++) {
                    log(span, cursors.get(i), logs.get(i), i == 0 ? hasher : null);
                }
                fingerprint = hasher.fingerprint();
            } finally {
                end(span, fingerprint);
            }
        }

        private void log(Spans.Span span, SegmentReader cursor, SegmentLog log, @Nullable ObjectHasher hasher)
                throws IOException {
            cursor.start(span.file(), span.from(), span.to());
            while (cursor.advance(span.file(), true)) {
                List<SegmentPrint> prints = cursor.prints(merkle);
                log.addZeros(span.fileNumber(), cursor.holeSegments * SegmentReader.FIXED);
                log.add(span.fileNumber(), prints);
                if (hasher != null) {
                    hasher.add(hole, cursor.holeSegments);
                    prints.forEach(print -> hasher.add(print.fingerprint(), 1));
                }
                advance("read", cursor.covered());
            }
        }
    }
}
