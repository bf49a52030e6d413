package dev.varve.cli.command;

import dev.varve.engine.VolumeStats;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;

/** Numbers and times for people to read. It avoids {@link java.util.Formatter}, which is slow to load. */
public final class Words {
    private static final String UNITS = "KMGTPE";

    private Words() {}

    /** Such as {@code 12 B} or {@code 1.5 GiB}. */
    public static String size(long bytes) {
        if (bytes < 1024) {
            return bytes + " B";
        }
        int unit = 0;
        double amount = bytes / 1024.0;
        for (; amount >= 1023.95; unit++) {
            amount /= 1024;
        }
        return tenths(Math.round(amount * 10)) + " " + UNITS.charAt(unit) + "iB";
    }

    /** Rounded down, so that only all is 100%. */
    public static String percent(long part, long whole) {
        return tenths(whole == 0 ? 0 : (long) ((double) part / whole * 1000)) + "%";
    }

    public static String count(long count, String one, String many) {
        return count + " " + (count == 1 ? one : many);
    }

    public static String entries(long count) {
        return count(count, "entry", "entries");
    }

    /** In UTC, to the second. */
    public static String time(Instant time) {
        return time.truncatedTo(ChronoUnit.SECONDS).toString();
    }

    /** Rounded down to its largest unit, such as {@code 5 hours}. */
    public static String duration(long seconds) {
        if (seconds >= 86_400) {
            return count(seconds / 86_400, "day", "days");
        }
        if (seconds >= 3600) {
            return count(seconds / 3600, "hour", "hours");
        }
        return seconds >= 60 ? count(seconds / 60, "minute", "minutes") : count(seconds, "second", "seconds");
    }

    public static String padLeft(Object value, int width) {
        String text = value.toString();
        return " ".repeat(Math.max(0, width - text.length())) + text;
    }

    public static String padRight(Object value, int width) {
        String text = value.toString();
        return text + " ".repeat(Math.max(0, width - text.length()));
    }

    /** The savings by level, in the order in which they are sought. */
    public static Map<String, Long> levels(VolumeStats.Saved saved) {
        Map<String, Long> levels = new LinkedHashMap<>();
        levels.put("object", saved.object());
        levels.put("segment", saved.segment());
        levels.put("block", saved.block());
        levels.put("deviation", saved.deviation());
        levels.put("zero", saved.zero());
        levels.put("compression", saved.compression());
        return levels;
    }

    /** How a key of {@link #levels} is shown to people. */
    public static String levelName(String level) {
        return level.equals("compression") ? level : level + "s";
    }

    /** A line of a table with a label and a value. */
    public static String row(String label, Object value) {
        return padRight(label, 14) + padLeft(value, 11);
    }

    private static String tenths(long tenths) {
        return tenths / 10 + "." + tenths % 10;
    }
}
