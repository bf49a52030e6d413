package dev.varve.cli.retention;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Arguments;
import dev.varve.namespace.path.Name;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;

/** Reads dates in ISO 8601. A retention cannot be shortened afterwards, so nothing is guessed. */
final class Dates {
    private Dates() {}

    /** A date with a time and an offset, or a date alone, which stands for the end of that day in UTC. */
    static Instant parse(String text) throws VarveException {
        String date = text.strip();
        try {
            if (date.length() == "2031-12-31".length()) {
                return LocalDate.parse(date).plusDays(1).atStartOfDay().toInstant(ZoneOffset.UTC);
            }
            return OffsetDateTime.parse(date.replace(' ', 'T')).toInstant();
        } catch (DateTimeException e) {
            throw new VarveException(
                    Reason.INVALID,
                    "'" + Name.display(Arguments.bytes(text))
                            + "' is ambiguous or no date: write 2031-12-31 (the end of that day, UTC),"
                            + " 2031-12-31T18:00:00Z or 2031-12-31T18:00:00+01:00",
                    e);
        }
    }
}
