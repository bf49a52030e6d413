package dev.varve.namespace.history;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.rules.Span;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * For how long the past is kept: the tree of each moment, for the longest span that has been in force since. So a shorter
 * setting, or a slip such as {@code 30s} for {@code 30d}, takes nothing from the past that exists. Going by the end of
 * each row alone would not do, since a version would outlast the names that lead to it.
 *
 * @param periods oldest first; the last is the present one
 */
public record Spans(List<Period> periods) {
    /** A span that was in force until a moment, at which the history was whole from another. */
    record Period(long wholeFrom, long until, Span span) {}

    public static Spans read(Index index) throws IOException {
        byte[] value = index.get(Setting.VERSION_SPANS.key());
        List<Period> periods = new ArrayList<>();
        if (value != null) {
            Decoder in = new Decoder(value);
            for (int left = in.count(); left > 0; left--) {
                periods.add(new Period(in.varint(), in.varint(), Span.parseOrForever(new String(in.sized(), UTF_8))));
            }
        }
        return new Spans(periods);
    }

    /** When the time is up for what stood from a moment until an ending. */
    public Instant expiry(long from, Ending ending) {
        Instant latest = periods.isEmpty() ? Instant.MAX : Instant.MIN;
        for (Period period : periods) {
            if (from <= period.until) {
                Instant end =
                        period.span.after(new Ending(Math.min(ending.moment(), period.until), ending.skew()).time());
                latest = end.isAfter(latest) ? end : latest;
            }
        }
        return latest;
    }

    /** Whether a former, longer span has kept a moment's tree whole, while later ones may have expired. */
    public boolean shelters(long moment, Predicate<Instant> hasPassed) {
        return periods.stream()
                .anyMatch(period -> period.until != Moment.PRESENT
                        && period.wholeFrom <= moment
                        && moment <= period.until
                        && !hasPassed.test(period.span.after(Moment.toInstant(moment))));
    }

    /** With another span in force after a moment, at which the history is whole from {@code wholeFrom}. */
    Spans with(Span span, long moment, long wholeFrom) {
        List<Period> next = new ArrayList<>(periods);
        if (!next.isEmpty()) {
            Span before = next.remove(next.size() - 1).span;
            if (before.equals(span)) {
                return this;
            }
            next.add(new Period(wholeFrom, moment, before));
        }
        next.add(new Period(0, Moment.PRESENT, span));
        return new Spans(next);
    }

    byte[] encode() {
        Encoder out = new Encoder().varint(periods.size());
        for (Period period : periods) {
            out.varint(period.wholeFrom)
                    .varint(period.until)
                    .sized(period.span.toSetting().getBytes(UTF_8));
        }
        return out.toBytes();
    }
}
