package dev.varve.dedup.unpack;

import dev.varve.container.Chunks;
import dev.varve.container.Found;
import dev.varve.container.Scanner;
import dev.varve.container.View;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.deflate.Describer;
import dev.varve.deflate.Span;
import dev.varve.deflate.SpanReader;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Divides a file into stretches as its bytes arrive: it inflates the streams that the scanner finds, a span at a time,
 * and keeps whatever lies between them as it is. For one thread at a time.
 */
final class Unpacker implements ObjectReader.Sink {
    /** The bytes that inflating may read and write: this many, and {@link #EXPANSION} for each byte of the file so far. */
    static final long ALLOWANCE = 16 << 20;

    static final int EXPANSION = 64;

    /** What an attempt and a block cost besides their bytes, so that masses of tiny ones use the allowance up too. */
    private static final int ATTEMPT = 4096;

    private static final int BLOCK = 1024;

    /** A stream with less text is not worth its description. */
    private static final int MIN_TEXT = 128;

    /** A run of zeros of this length ends any stream, and is not looked at. */
    private static final int HOLE = 4 << 20;

    private final ReadContext store;
    private final Scanner scanner;
    private final StretchWriter out;
    private final Describer describer = new Describer(Kernel.best());
    private final SpanReader reader = new SpanReader();

    /** It starts with the open stretch, which reaches to {@link #position}. */
    private final Backlog backlog;

    private long position;
    private List<Proof.Member> members = new ArrayList<>();

    /** Stands for the memory that the open stretch takes. */
    private int weight;

    /** Where the next span of the current stream starts, if there is a stream. */
    private @Nullable Found next;

    private Proof.Stream stream = new Proof.Stream();
    private boolean atFirstSpan = true;
    private long spent;

    /** Begins at {@code start}, with a scanner that has just found the {@code first} stream there or later. */
    Unpacker(ReadContext store, Scanner scanner, Found first, long start, StretchWriter out) {
        this.store = store;
        this.scanner = scanner;
        this.out = out;
        backlog = new Backlog(start);
        position = start;
        next = first;
    }

    /** The bytes that have not gone to the stretch writer yet. */
    View waiting() {
        return backlog.view(backlog.start(), false);
    }

    @Override
    public void bytes(byte[] array, int offset, int length) throws IOException {
        backlog.add(array, offset, length);
        advance(false);
    }

    @Override
    public void zeros(long length) throws IOException {
        byte[] some = new byte[(int) Math.min(length, HOLE / 16)];
        long fed = length < HOLE ? length : some.length;
        for (long left = fed; left > 0; left -= some.length) {
            bytes(some, 0, (int) Math.min(left, some.length));
        }
        if (fed < length) {
            flush();
            out.addZeros(length - fed);
            position += length - fed;
            backlog.dropTo(position);
        }
    }

    /** Writes all bytes so far, as if the file ended here. */
    void flush() throws IOException {
        advance(true);
        out.drain();
    }

    /** At the end it keeps its turn until the last stretch is on its way, since that is all the work of a small file. */
    private void advance(boolean atEnd) throws IOException {
        store.buffers().unpacking.acquireUninterruptibly();
        try {
            for (boolean more = true; more; ) {
                if (next == null) {
                    next = scanner.next(backlog.view(position, atEnd));
                }
                keepUpTo(Math.min(backlog.end(), next != null ? next.start() : scanner.position()));
                more = next != null && (atEnd || backlog.end() >= enoughFor(next));
                if (next != null && more) {
                    readSpan(next);
                }
            }
            if (atEnd) {
                endStretch();
            }
        } finally {
            reader.shed();
            store.buffers().unpacking.release();
        }
    }

    private static long enoughFor(Found at) {
        return Math.min(at.limit(), at.start() + (at.chunk() == Found.WHOLE ? SpanReader.LOOKAHEAD : Chunks.LOOKAHEAD));
    }

    private void readSpan(Found at) throws IOException {
        if (stream.givenUp || at.start() >= backlog.end() || spent + reader.work() > ALLOWANCE + EXPANSION * position) {
            giveUp();
            return;
        }
        View view = backlog.view(position, true);
        Chunks chunks = at.chunk() == Found.WHOLE ? null : new Chunks(view, position, at.chunk(), SpanReader.SLACK);
        Span span = chunks != null
                ? reader.next(chunks.bytes(), 0, chunks.length())
                : reader.next(view.array(), view.offset(), view.index(Math.min(view.end(), enoughFor(at))));
        // A later span's joining is paid for by the span before it, which was large.
        spent += ATTEMPT + (chunks != null && atFirstSpan ? chunks.length() : 0);
        spent += span == null ? 0 : BLOCK * span.blockCount();
        if (span == null || span.packedLength() == 0) {
            giveUp();
            return;
        }
        List<Integer> headers = chunks == null ? List.of() : chunks.headersWithin(span.packedLength());
        Proof.Member member = new Proof.Member(stream, span, (int) (position - backlog.start()), headers);
        int length = member.end() - member.offset();
        position += length;
        if (!atFirstSpan || !reader.isAtEnd() || span.textLength() >= MIN_TEXT) {
            members.add(member);
        }
        weight += Math.max(
                        Math.max(span.textLength(), 2 * length),
                        4 * span.tokens().list().length)
                + BLOCK * span.blockCount();
        if (reader.isAtEnd()) {
            scanner.passed(position + (reader.endsInsideByte() ? 1 : 0));
            endStream();
        } else {
            next = new Found(
                    position, at.limit(), chunks == null ? Found.WHOLE : chunks.leftAfter(span.packedLength()));
            atFirstSpan = false;
        }
        // The next span's history must be what comes just before its stretch.
        if (next != null || weight >= SpanReader.TARGET) {
            endStretch();
        }
    }

    private void giveUp() {
        scanner.failed(position);
        endStream();
    }

    private void endStream() {
        next = null;
        stream = new Proof.Stream();
        atFirstSpan = true;
        reader.reset();
    }

    /** Takes the bytes up to a position into the stretch as they are. */
    private void keepUpTo(long end) throws IOException {
        while (position < end) {
            int count = (int) Math.min(end - position, SpanReader.TARGET - weight);
            position += count;
            weight += count;
            if (weight >= SpanReader.TARGET) {
                endStretch();
            }
        }
    }

    private void endStretch() throws IOException {
        if (position > backlog.start()) {
            out.add(new Proof(store.merkle(), describer, backlog.take(position), members));
        }
        members = new ArrayList<>();
        weight = 0;
    }
}
