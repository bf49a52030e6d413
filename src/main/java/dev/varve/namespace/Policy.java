package dev.varve.namespace;

import java.util.List;

/**
 * When a volume's files seal and lock by themselves.
 *
 * @param retain zero if files do not lock by themselves
 * @param lockExclude globs for the names that do not lock until renamed
 */
public record Policy(Span grace, Span retain, Span lockAfter, List<String> lockExclude) {
    /** The glob matches rsync's temporary names, such as {@code .report.pdf.Xa81Zq}. */
    public static final Policy DEFAULT =
            new Policy(new Span(5, 's'), Span.ZERO, new Span(5, 'm'), List.of(".*.??????"));

    boolean retains() {
        return retain.amount() > 0;
    }
}
