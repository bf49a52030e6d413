package dev.varve.namespace.rules;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.Name;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.ResolverStyle;
import java.util.Locale;

/** Reads dates in ISO 8601. A retention cannot be shortened afterwards, so nothing is guessed. */
public final class Dates {
    /** How Windows and Samba name a previous version. */
    private static final String SHADOW_COPY = "'@GMT-'uuuu.MM.dd-HH.mm.ss";

    private Dates() {}

    /** A date with a time and an offset, or a date alone, which stands for the end of that day in UTC. */
    public static Instant parse(String text) throws VarveException {
        String date = text.strip();
        try {
            if (date.length() == "2031-12-31".length()) {
                return LocalDate.parse(date).plusDays(1).atStartOfDay().toInstant(ZoneOffset.UTC);
            }
            if (date.startsWith("@")) {
                DateTimeFormatter format =
                        DateTimeFormatter.ofPattern(SHADOW_COPY, Locale.ROOT).withResolverStyle(ResolverStyle.STRICT);
                return LocalDateTime.parse(date, format).toInstant(ZoneOffset.UTC);
            }
            return OffsetDateTime.parse(date.replace(' ', 'T').replace(',', '.'))
                    .toInstant();
        } catch (DateTimeException e) {
            throw new VarveException(
                    Reason.INVALID,
                    Name.quote(text) + " is ambiguous or no date: write 2031-12-31 (the end of that day, UTC),"
                            + " 2031-12-31T18:00:00Z or 2031-12-31T18:00:00+01:00",
                    e);
        }
    }
}
