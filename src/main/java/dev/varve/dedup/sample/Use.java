package dev.varve.dedup.sample;

import dev.varve.VarveException;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/**
 * An object's need of something stored: its own record, a segment that it has, or one that such a segment copies from.
 *
 * @param unit a segment's number, or an object's number negated
 * @param count how often the object needs it
 * @param runs how many runs copy from it, or {@link #WHOLE}
 * @param slices which sixty-fourths of it those runs copy
 */
public record Use(long unit, long count, int runs, long slices) {
    /** In place of {@code runs}: the object has the unit itself. */
    public static final int WHOLE = 0;

    static Use whole(long unit, long count) {
        return new Use(unit, count, WHOLE, -1);
    }

    static Use copies(Recipe recipe, SegmentInfo source, long count) {
        int runs = 0;
        long slices = 0;
        for (Run run : recipe.runs()) {
            if (run.kind() == Run.Kind.COPY && run.source() == source.number()) {
                runs++;
                slices |= below(run.sourceStart() + run.length(), source) & ~below(run.sourceStart(), source);
            }
        }
        return new Use(source.number(), count, Math.max(1, runs), slices);
    }

    void encode(Encoder out, long previousUnit) {
        out.signed(unit - previousUnit).varint(count).varint(runs);
        if (runs != WHOLE) {
            out.fixed(slices, Long.BYTES);
        }
    }

    static Use decode(Decoder in, long previousUnit) throws VarveException {
        long unit = previousUnit + in.signed();
        long count = in.varint();
        int runs = in.upTo(Integer.MAX_VALUE);
        return new Use(unit, count, runs, runs == WHOLE ? -1 : in.fixed(Long.BYTES));
    }

    /** The slices before an offset. Rounding to the nearest is unbiased. */
    private static long below(int offset, SegmentInfo source) {
        long slice = Math.round((double) offset * Long.SIZE / source.length());
        return slice >= Long.SIZE ? -1 : (1L << slice) - 1;
    }
}
