package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.fingerprint.Merkle;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.LongStream;

/**
 * The first phase. It draws bytes uniformly from the sources, and so blocks or files in proportion to their size, and
 * notes each one's key and how well it compresses. It reads only around the draws.
 */
final class Sampler {
    /** The heap that a distinct drawn block takes, in the phase that needs most. */
    private static final int BYTES_PER_HIT = 100;

    private final Sources sources;
    private final Settings settings;
    private final Census census;
    private final Contexts contexts;
    private final Draws draws;
    private final SegmentReader cursor;
    private final Merkle merkle = new Merkle(Kernel.best());
    private final WholeFile wholeFile = new WholeFile();
    private final List<Hit> hits = new ArrayList<>();
    private final LongStream.Builder filters = LongStream.builder();
    private long passed;
    private long bytesRead;

    /** A block that was drawn {@code times}; the key is its own or its file's. */
    private record Hit(long key, int times, float density, int context) {}

    private Sampler(Sources sources, Settings settings, Census census, Contexts contexts) {
        this.sources = sources;
        this.settings = settings;
        this.census = census;
        this.contexts = contexts;
        this.draws = new Draws(settings.accuracy().sampleSize(), census.dataBytes(), settings.seed());
        this.cursor = settings.cursor();
    }

    static Sample run(Sources sources, Settings settings) throws IOException {
        Census census = Census.of(sources);
        long size = settings.accuracy().sampleSize();
        long needed = BYTES_PER_HIT * Math.min(size, census.dataBytes() / Merkle.BLOCK + census.entries());
        if (needed > Runtime.getRuntime().maxMemory() * 3 / 4) {
            throw new VarveException(
                    Reason.TOO_LARGE,
                    "a sample of " + size + " does not fit in memory; set VARVE_MEMORY=" + (((3 * needed) >> 30) + 1)
                            + "G, or allow a larger error");
        }
        try (Contexts contexts = new Contexts(settings, sources.scratch());
                SourceWalk walk = new SourceWalk(sources)) {
            Sampler sampler = new Sampler(sources, settings, census, contexts);
            for (Listed file = walk.nextFile(); file != null; file = walk.nextFile()) {
                sampler.visit(file);
            }
            return sampler.finish();
        }
    }

    private void visit(Listed listed) throws IOException {
        // As in the census, a file with holes that cannot be opened has no bytes to draw from.
        long unvisited = listed.stat.mayHaveHoles() ? 0 : listed.size;
        if (listed.size > 0 && (listed.stat.mayHaveHoles() || draws.peek() < listed.size || contexts.wantsMore())) {
            int earlier = hits.size();
            try (SourceFile file = listed.open()) {
                unvisited = 0;
                drawFrom(file);
                if (settings.method() == Method.FILES && hits.size() > earlier) {
                    keyByFile(listed, file, hits.subList(earlier, hits.size()));
                }
                bytesRead += file.bytesRead();
            } catch (UnreadableException e) {
                sources.report(e);
                hits.subList(earlier, hits.size()).clear();
            }
        }
        draws.pass(unvisited);
        passed += listed.size;
        sources.progress("sample", passed, census.logicalBytes());
    }

    private void drawFrom(SourceFile file) throws IOException {
        FileDraws picks = new FileDraws(draws, file);
        try {
            cursor.start(file, 0, file.size);
            while (picks.peek() != Draws.NONE || contexts.wantsMore()) {
                if (!contexts.wantsMore()) {
                    cursor.approach(file, picks.peek());
                    sources.progress("sample", passed + picks.peek(), census.logicalBytes());
                }
                // Only a hole at the file's end gives a batch without segments.
                if (!cursor.advance(file, false) || cursor.count == 0) {
                    break;
                }
                for (int i = 0; i < cursor.count; i++) {
                    drawFromSegment(picks, cursor.startOf(i), cursor.offsets[i], cursor.lengths[i]);
                }
            }
        } finally {
            picks.takeBefore(file.size);
        }
    }

    private void drawFromSegment(FileDraws picks, long start, int offset, int length) throws IOException {
        // These fell into a hole, and cost nothing.
        picks.takeBefore(start);
        boolean drawn = picks.peek() < start + length;
        int context = drawn || contexts.wantsMore() ? contexts.offer(cursor.data, offset, length, drawn) : 0;
        while (picks.peek() < start + length) {
            int block = (int) (picks.peek() - start) / Merkle.BLOCK * Merkle.BLOCK;
            int size = Math.min(Merkle.BLOCK, length - block);
            int times = picks.takeBefore(start + block + size);
            int at = offset + block;
            if (!Contexts.isZero(cursor.data, at, size)) {
                long key = settings.method() == Method.FILES
                        ? 0
                        : merkle.segment(cursor.data, at, size).blockKey(0);
                hits.add(new Hit(key, times, (float) Context.density(cursor.data, at, size), context));
            }
        }
    }

    private void keyByFile(Listed listed, SourceFile file, List<Hit> own) throws UnreadableException {
        long head = wholeFile.headKey(file);
        long key = wholeFile.contentKey(file, bytes -> {});
        own.replaceAll(hit -> new Hit(key, hit.times, hit.density, hit.context));
        filters.add(WholeFile.lengthKey(file.size)).add(1);
        filters.add(head).add(1);
        // So the scan need not read this very file again.
        filters.add(listed.version()).add(key);
    }

    private Sample finish() throws IOException {
        double[] exponents = contexts.finish();
        hits.sort(Comparator.comparingLong(Hit::key));
        long[] keys = new long[hits.size()];
        long[] costs = new long[hits.size()];
        int count = 0;
        for (Hit hit : hits) {
            if (count == 0 || keys[count - 1] != hit.key) {
                keys[count++] = hit.key;
            }
            costs[count - 1] += Math.round(Math.pow(hit.density, exponents[hit.context]) * hit.times * Sample.WHOLE);
        }
        return new Sample(
                settings,
                census,
                new Sample.Effort(bytesRead, contexts.count()),
                Arrays.copyOf(keys, count),
                Arrays.copyOf(costs, count),
                filters.build().toArray());
    }
}
