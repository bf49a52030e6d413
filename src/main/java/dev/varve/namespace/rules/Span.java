package dev.varve.namespace.rules;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.Name;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A duration as users write it: {@code 0}, {@code 30s}, {@code 5m}, {@code 12h}, {@code 30d} or {@code 7y}. */
public record Span(long amount, char unit) {
    public static final Span ZERO = new Span(0, 's');

    /** Longer than any that can be written as a number. */
    public static final Span FOREVER = new Span(10_000, 'y');

    private static final String UNITS = "smhdy";
    private static final long[] SECONDS = {1, 60, 3600, 86_400, 366 * 86_400};
    private static final long MAX_SECONDS = 1000 * SECONDS[4];

    public static Span parse(String text) throws VarveException {
        String trimmed = text.strip();
        // "6M" could as well mean months, and six minutes of retention would be a costly guess.
        if (trimmed.endsWith("M")) {
            throw new VarveException(
                    Reason.INVALID,
                    Name.quote(text) + " is ambiguous: write minutes as 5m, and months as days, like 180d");
        }
        Matcher parts = Pattern.compile("0+|([0-9]{1,11}) *([smhdy])").matcher(trimmed.toLowerCase(Locale.ROOT));
        if (parts.matches()) {
            Span span = parts.group(1) == null
                    ? ZERO
                    : new Span(Long.parseLong(parts.group(1)), parts.group(2).charAt(0));
            if (span.seconds() <= MAX_SECONDS) {
                return span.amount == 0 ? ZERO : span;
            }
        }
        throw new VarveException(
                Reason.INVALID, Name.quote(text) + " is not a duration: write 0, 30s, 5m, 12h, 30d or 7y, up to 1000y");
    }

    /** For a setting that may be {@code off}, which gives {@link #ZERO}. A span of 0 could mean either, and is refused. */
    public static Span parseOrOff(String text) throws VarveException {
        if (text.strip().equalsIgnoreCase("off")) {
            return ZERO;
        }
        Span span = parse(text);
        if (span.equals(ZERO)) {
            throw new VarveException(Reason.INVALID, Name.quote(text) + " is ambiguous: write off, or at least 1s");
        }
        return span;
    }

    /** The same for a setting that may also be {@code forever}. */
    public static Span parseOrForever(String text) throws VarveException {
        return text.strip().equalsIgnoreCase("forever") ? FOREVER : parseOrOff(text);
    }

    /** What {@link #parseOrForever} reads. */
    public String toSetting() {
        return equals(ZERO) ? "off" : equals(FOREVER) ? "forever" : toString();
    }

    /** In milliseconds, a year counting 366 days. */
    public long millis() {
        return seconds() * 1000;
    }

    /** This long after a moment; years are calendar years. */
    public Instant after(Instant start) {
        if (unit != 'y') {
            return start.plusSeconds(seconds());
        }
        OffsetDateTime from = start.atOffset(ZoneOffset.UTC);
        OffsetDateTime end = from.plusYears(amount);
        // From 29 February, rounding down would fall a day short.
        return (end.getDayOfMonth() == from.getDayOfMonth() ? end : end.plusDays(1)).toInstant();
    }

    @Override
    public String toString() {
        return amount == 0 ? "0" : Long.toString(amount) + unit;
    }

    private long seconds() {
        return amount * SECONDS[UNITS.indexOf(unit)];
    }
}
