package dev.varve.transfer.generation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.namespace.path.Name;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The date in a name, such as {@code 2026-12-20}, {@code 20261220T0300} or {@code db_2026_12_20-03_00_01.sql}.
 *
 * @param time as written; in UTC unless the name has an offset
 * @param series the name without its date and time
 */
public record DatedName(OffsetDateTime time, String series) {
    /** Further digits may follow only a compact date, and only as its time. */
    private static final Pattern DATE = Pattern.compile(
            "(?<!\\d)(19[7-9]\\d|2[01]\\d\\d)(?:([-_.])(\\d\\d)\\2(\\d\\d)(?!\\d)|(\\d\\d)(\\d\\d)(?=(?:\\d{4}|\\d{6})?(?!\\d)))");

    /** A fraction counts only before an offset, since {@code .001} is as likely to number the parts of a dump. */
    private static final Pattern TIME = Pattern.compile(
            "[-_. Tt]?([01]\\d|2[0-3])([-_.:h]?)([0-5]\\d)(?:(?:\\2|m)([0-5]\\d)(?:s(?![a-z]))?|m(?![a-z]))?(?!\\d)"
                    + "(?:(?:[.,](\\d{1,9}))?(Z(?![A-Za-z])|\\+\\d\\d(?::?\\d\\d)?(?!\\d)|(?<=:\\d\\d|:\\d\\d[.,]\\d{1,9})-\\d\\d:?\\d\\d(?!\\d)))?");

    /** Nothing says whether the day or the month comes first. */
    private static final Pattern YEAR_LAST =
            Pattern.compile("(?<!\\d)[0-3]?\\d([-_.])[0-3]?\\d\\1(19|20)\\d\\d(?!\\d)");

    /** The same, strictly enough to tell it from a host's number or a version that stands before a date. */
    private static final Pattern DAY_AND_MONTH_BEFORE = Pattern.compile(
            "(?<!\\d)(?=(?:\\d\\d.)?(?:0[1-9]|1[0-2]))(?:0[1-9]|[12]\\d|3[01])([-_.])(?:0[1-9]|[12]\\d|3[01])\\1\\z");

    /** Null if the name has no date, or several. */
    public static @Nullable DatedName of(Name name) {
        String text = text(name);
        List<MatchResult> dates = dates(text);
        if (dates.size() != 1) {
            return null;
        }
        MatchResult date = dates.get(0);
        // In 01-02-2026-03-04, what follows the year is as likely to be a time of day.
        if (DAY_AND_MONTH_BEFORE.matcher(text).region(0, date.start()).find()) {
            return null;
        }
        OffsetDateTime time = day(date).atStartOfDay().atOffset(ZoneOffset.UTC);
        int end = date.end();
        Matcher clock = TIME.matcher(text).region(end, text.length());
        if (clock.lookingAt()) {
            try {
                time = at(time.toLocalDate(), clock);
            } catch (DateTimeException impossibleOffset) {
                return null;
            }
            end = clock.end();
        } else if (end < text.length() && Character.isDigit(text.charAt(end))) {
            return null;
        }
        // No name has a slash, so it can mark the date's place.
        return new DatedName(time, text.substring(0, date.start()) + "/" + text.substring(end));
    }

    /** What the names of one series have in common: all but the date, or all but the numbers if there is no date. */
    public static String seriesOf(Name name) {
        DatedName dated = of(name);
        return dated != null ? dated.series : text(name).replaceAll("[0-9]+", "//");
    }

    /** For a name that gave no date: whether it has one that can be read in several ways, or several. */
    static boolean isAmbiguous(Name name) {
        return dates(text(name)).size() > 1 || YEAR_LAST.matcher(text(name)).find();
    }

    static String text(Name name) {
        return new String(name.bytes(), ISO_8859_1);
    }

    private static List<MatchResult> dates(String text) {
        List<MatchResult> dates = new ArrayList<>();
        for (Matcher found = DATE.matcher(text); found.find(); ) {
            try {
                day(found);
                dates.add(found.toMatchResult());
            } catch (DateTimeException ignored) {
                // It is some other number.
            }
        }
        return dates;
    }

    private static LocalDate day(MatchResult date) {
        int month = date.group(2) == null ? 5 : 3;
        return LocalDate.of(number(date, 1), number(date, month), number(date, month + 1));
    }

    private static OffsetDateTime at(LocalDate day, MatchResult clock) {
        String fraction = Objects.requireNonNullElse(clock.group(5), "");
        int nanos = Integer.parseInt(fraction + "0".repeat(9 - fraction.length()));
        return day.atTime(number(clock, 1), number(clock, 3), number(clock, 4), nanos)
                .atOffset(ZoneOffset.of(Objects.requireNonNullElse(clock.group(6), "Z")));
    }

    private static int number(MatchResult match, int group) {
        return match.group(group) == null ? 0 : Integer.parseInt(match.group(group));
    }
}
