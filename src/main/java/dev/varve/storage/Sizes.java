package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads sizes as people write them. */
public final class Sizes {
    private static final String UNITS = "kmgtp";

    private Sizes() {}

    /** Above 0, such as {@code 512M} or {@code 1.5GiB}; every unit is a power of 1024. */
    public static long parse(String text) throws VarveException {
        Matcher parts = Pattern.compile("([0-9]+(?:\\.[0-9]+)?) *(?:([kmgtp])(?:i?b)?|b)?")
                .matcher(text.strip().toLowerCase(Locale.ROOT));
        if (parts.matches()) {
            int power = parts.group(2) == null ? 0 : UNITS.indexOf(parts.group(2)) + 1;
            long size = (long) Math.scalb(Double.parseDouble(parts.group(1)), 10 * power);
            if (size > 0) {
                return size;
            }
        }
        throw new VarveException(
                Reason.INVALID, "'" + text.replaceAll("\\p{Cntrl}", "?") + "' is not a size such as 512M or 2GiB");
    }
}
