package dev.varve.transfer.generation;

import dev.varve.namespace.rules.Span;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Which generations of a series stay. Each rule chooses by itself, and what any of them chooses is kept.
 *
 * @param last this many of the newest
 * @param daily the newest of each day, for this many days that have one; likewise for ISO weeks, months and years
 * @param within those less than this long before the newest, or before now if that is earlier
 */
public record KeepRules(int last, int daily, int weekly, int monthly, int yearly, Span within) {
    public boolean keepsNothing() {
        return (last | daily | weekly | monthly | yearly) == 0 && within.amount() == 0;
    }

    /** For each time, of which the newest comes first, the rules that keep it. */
    List<List<String>> reasons(List<OffsetDateTime> times, Instant now) {
        List<List<String>> reasons = new ArrayList<>();
        Instant newest = times.get(0).toInstant();
        Instant end = newest.isBefore(now) ? newest : now;
        for (OffsetDateTime time : times) {
            List<String> own = new ArrayList<>();
            if (reasons.size() < last) {
                own.add("last");
            }
            if (within.amount() > 0 && within.after(time.toInstant()).isAfter(end)) {
                own.add("within " + within);
            }
            reasons.add(own);
        }
        keep("daily", daily, day -> day, times, reasons);
        keep("weekly", weekly, day -> day.with(DayOfWeek.MONDAY), times, reasons);
        keep("monthly", monthly, day -> day.withDayOfMonth(1), times, reasons);
        keep("yearly", yearly, day -> day.withDayOfYear(1), times, reasons);
        return reasons;
    }

    /** {@code period} gives the first day of a day's period. */
    private static void keep(
            String rule,
            int count,
            UnaryOperator<LocalDate> period,
            List<OffsetDateTime> times,
            List<List<String>> reasons) {
        Set<LocalDate> seen = new HashSet<>();
        for (int at = 0; at < times.size() && seen.size() < count; at++) {
            if (seen.add(period.apply(times.get(at).toLocalDate()))) {
                reasons.get(at).add(rule);
            }
        }
    }
}
