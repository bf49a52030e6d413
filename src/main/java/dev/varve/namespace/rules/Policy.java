package dev.varve.namespace.rules;

import java.util.List;

/**
 * When a volume's files seal and lock by themselves.
 *
 * @param retain zero if files do not lock by themselves
 * @param lockExclude globs for the names that neither lock nor leave versions until renamed
 * @param versions how long a former version is kept; zero if none is
 * @param sealIdle zero if a draft never seals while it is open
 */
public record Policy(Span grace, Span retain, Span lockAfter, List<String> lockExclude, Span versions, Span sealIdle) {
    /** The names that programs give their own temporary files, lock files and caches. */
    private static final List<String> LITTER = List.of(
            // rsync, as in .report.pdf.Xa81Zq
            ".*.??????",
            // Microsoft Office
            "~$*",
            "~*.tmp",
            "ppt*.tmp",
            "[0-9A-F]".repeat(8) + ".tmp",
            "*.laccdb",
            // LibreOffice
            ".~lock.*#",
            "lu*.tmp",
            // Explorer
            "[Tt]humbs.db",
            "ehthumbs.db",
            "[Dd]esktop.ini",
            // Finder
            ".DS_Store",
            "._*");

    /** For new volumes only: each volume's own policy is written out in its configuration. */
    public static final Policy DEFAULT = new Policy(new Span(5, 's'), Span.ZERO, new Span(5, 'm'), LITTER);

    public Policy(Span grace, Span retain, Span lockAfter, List<String> lockExclude) {
        this(grace, retain, lockAfter, lockExclude, Span.ZERO, Span.ZERO);
    }

    public boolean keepsVersions() {
        return versions.amount() > 0;
    }

    boolean retains() {
        return retain.amount() > 0;
    }
}
