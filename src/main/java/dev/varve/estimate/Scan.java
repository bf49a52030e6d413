package dev.varve.estimate;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.storage.LongMap;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The second phase. It fingerprints one shard on all cores and counts the copies of the sample; it compresses nothing.
 */
final class Scan {
    private final Sources sources;
    private final Sample sample;
    private final Shard shard;
    private final Merkle merkle = new Merkle(Kernel.best());
    /** A key to its place in the sample, from 1. */
    private final LongMap places;

    private final LongMap filters;
    private final AtomicLongArray copies;
    private final AtomicLong done = new AtomicLong();
    /** The files that were not even opened. */
    @GuardedBy("this")
    private final Tally unopened = new Tally();

    Scan(Sources sources, Sample sample, Shard shard) throws IOException {
        this.sources = sources;
        this.sample = sample;
        this.shard = shard;
        this.places = sources.scratch().newMap();
        this.filters = sources.scratch().newMap();
        this.copies = new AtomicLongArray(sample.keys().length);
        for (int i = 0; i < sample.keys().length; i++) {
            places.putIfAbsent(sample.keys()[i], i + 1L);
        }
        for (int i = 0; i < sample.filters().length; i += 2) {
            filters.putIfAbsent(sample.filters()[i], sample.filters()[i + 1]);
        }
    }

    Counts run(long spanLength) throws IOException {
        boolean whole = sample.settings().method() == Method.FILES;
        Spans spans = new Spans(sources, shard, whole ? Long.MAX_VALUE : spanLength, this::mustOpen);
        Tally total = new Tally();
        for (Counter counter : spans.run(Counter::new)) {
            total.add(counter.tally);
        }
        synchronized (this) {
            total.add(unopened);
        }
        long[] counted = new long[copies.length()];
        Arrays.setAll(counted, copies::get);
        return new Counts(sample.id(), shard, spans.listing(), total, counted);
    }

    private synchronized boolean mustOpen(Listed file) {
        if (sample.settings().method() != Method.FILES) {
            return true;
        }
        long sampled = filters.get(file.version());
        if (sampled != 0) {
            count(sampled);
        } else if (filters.get(WholeFile.lengthKey(file.size)) != 0) {
            return true;
        }
        unopened.files++;
        unopened.logicalBytes += file.size;
        advance(file.size);
        return false;
    }

    private void count(long key) {
        long place = places.get(key);
        if (place != 0) {
            copies.incrementAndGet((int) place - 1);
        }
    }

    private void advance(long bytes) {
        sources.progress("scan", done.addAndGet(bytes), sample.census().logicalBytes() / shard.of());
    }

    private final class Counter implements Spans.Worker {
        final Tally tally = new Tally();
        private final SegmentReader cursor = sample.settings().cursor();
        private final WholeFile wholeFile = new WholeFile();

        @Override
        public void read(Spans.Span span) throws IOException {
            SourceFile file = span.file();
            if (sample.settings().method() != Method.FILES) {
                countBlocks(span);
            } else if (filters.get(wholeFile.headKey(file)) != 0) {
                count(wholeFile.contentKey(file, Scan.this::advance));
            } else {
                advance(file.size);
            }
            tally.files += span.index() == 0 ? 1 : 0;
            tally.logicalBytes += span.to() - span.from();
            tally.bytesRead += file.bytesRead();
        }

        private void countBlocks(Spans.Span span) throws UnreadableException {
            long object = span.file().size;
            cursor.start(span.file(), span.from(), span.to());
            while (cursor.advance(span.file(), true)) {
                for (SegmentPrint print : cursor.prints(merkle)) {
                    if (!print.isAllZero()) {
                        object = Keys.mix(object, print.fingerprint().key());
                        countSegment(print);
                    }
                }
                advance(cursor.covered());
            }
            if (span.index() == 0 && span.to() > 0) {
                tally.objects.add(Keys.mix(0, object));
            }
        }

        private void countSegment(SegmentPrint print) {
            tally.references++;
            tally.segments.add(print.fingerprint().key());
            for (int block = 0; block < print.blocks(); block++) {
                if (!print.isZero(block)) {
                    count(print.blockKey(block));
                    if (print.length() >= Merkle.BLOCK) {
                        tally.blocks.add(print.blockKey(block));
                    }
                }
            }
        }
    }
}
