package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Unknown;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How to rebuild a segment: runs that cover it from start to end. Immutable. */
public final class Recipe {
    /** The format's limit on the segments that one recipe copies from. Each may cost a reader one more frame. */
    public static final int MAX_SOURCES = 16;

    /** How many sources a deviation is planned with. Only whole blocks and a draft's growing tail may go beyond it. */
    public static final int PLANNED_SOURCES = 8;

    private static final int OP_BITS = 3;
    private static final int OP_OWN = 0;
    private static final int OP_COPY = 1;
    /** A copy with the source and shift of the copy before it: the usual step after a few changed bytes. */
    private static final int OP_RESUME = 2;

    private static final int OP_ZERO = 3;
    private static final int OP_LOST = 4;

    private final List<Run> runs;

    /** Found when it is first asked for. Threads that race for it find the same. */
    private volatile @Nullable List<Long> sources;

    private Recipe(List<Run> runs) {
        this.runs = runs;
    }

    /** Completes sorted, disjoint runs to a recipe: gaps become {@code filler}, and runs that continue are joined. */
    public static Recipe of(List<Run> sorted, int length, Run.Kind filler) {
        List<Run> runs = new ArrayList<>(2 * sorted.size() + 1);
        int position = 0;
        for (Run run : sorted) {
            if (run.start() < position || run.end() > length) {
                throw new IllegalArgumentException("runs overlap or overflow: " + run);
            }
            join(runs, Run.of(filler, position, run.start() - position));
            join(runs, run);
            position = run.end();
        }
        join(runs, Run.of(filler, position, length - position));
        return new Recipe(runs);
    }

    private static void join(List<Run> runs, Run next) {
        if (next.length() == 0) {
            return;
        }
        Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
        if (last != null && last.kind() == next.kind() && (next.kind() != Run.Kind.COPY || inStep(last, next))) {
            int length = last.length() + next.length();
            runs.set(runs.size() - 1, new Run(last.kind(), last.start(), length, last.source(), last.sourceStart()));
        } else {
            runs.add(next);
        }
    }

    private static boolean inStep(Run a, Run b) {
        return a.source() == b.source() && a.sourceStart() - a.start() == b.sourceStart() - b.start();
    }

    public List<Run> runs() {
        return runs;
    }

    public int bytes(Run.Kind kind) {
        int total = 0;
        for (Run run : runs) {
            total += run.kind() == kind ? run.length() : 0;
        }
        return total;
    }

    /** The segments copied from, in order of first use. */
    public List<Long> sources() {
        List<Long> known = sources;
        if (known == null) {
            known = List.copyOf(findSources());
            sources = known;
        }
        return known;
    }

    private List<Long> findSources() {
        List<Long> sources = new ArrayList<>();
        long last = 0;
        for (Run run : runs) {
            if (run.kind() == Run.Kind.COPY && run.source() != last) {
                last = run.source();
                if (!sources.contains(last)) {
                    sources.add(last);
                }
            }
        }
        return sources;
    }

    /** Writes a segment's body: the runs, then its own bytes, taken from the segment at {@code data[offset]}. */
    public void encode(byte[] data, int offset, Encoder out) {
        List<Long> sources = sources();
        Run previous = null;
        for (Run run : runs) {
            int op = switch (run.kind()) {
                case OWN -> OP_OWN;
                case ZERO -> OP_ZERO;
                case LOST -> OP_LOST;
                case COPY -> previous != null && inStep(previous, run) ? OP_RESUME : OP_COPY;
            };
            out.varint((long) run.length() << OP_BITS | op);
            if (op == OP_COPY) {
                int shift = previous == null ? 0 : previous.sourceStart() - previous.start();
                out.varint(sources.indexOf(run.source())).signed(run.sourceStart() - run.start() - shift);
                previous = run;
            }
        }
        for (Run run : runs) {
            if (run.kind() == Run.Kind.OWN) {
                out.raw(data, offset + run.start(), run.length());
            }
        }
    }

    /** Reads the runs of a body, leaving {@code in} at the own bytes. */
    static Recipe decode(Decoder in, SegmentInfo segment) throws VarveException {
        List<Run> runs = new ArrayList<>();
        long source = 0;
        long shift = 0;
        for (int position = 0; position < segment.length(); ) {
            long word = in.varint();
            long size = word >>> OP_BITS;
            int op = (int) (word & ((1 << OP_BITS) - 1));
            if (op > OP_LOST) {
                throw Unknown.tag("recipe op " + op);
            }
            if (size == 0 || size > segment.length() - position) {
                throw Decoder.malformed("recipe: run length");
            }
            int length = (int) size;
            if (op == OP_COPY) {
                source = segment.sources().get(in.upTo(segment.sources().size() - 1));
                shift += in.signed();
            }
            switch (op) {
                case OP_OWN -> runs.add(Run.of(Run.Kind.OWN, position, length));
                case OP_ZERO -> runs.add(Run.of(Run.Kind.ZERO, position, length));
                case OP_LOST -> runs.add(Run.of(Run.Kind.LOST, position, length));
                default -> {
                    if (source == 0 || shift < -position || shift > Segmenter.MAX_LENGTH - position - length) {
                        throw Decoder.malformed("recipe: copy");
                    }
                    runs.add(Run.copy(position, length, source, (int) (position + shift)));
                }
            }
            position += length;
        }
        return new Recipe(runs);
    }
}
