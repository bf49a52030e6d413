package dev.varve.check;

import java.util.List;

/**
 * The totals of a check.
 *
 * @param files the files that were checked; none in a scrub, which goes by packs
 * @param bytes the content verified, each segment counting once
 * @param packs the packs that were verified or found damaged; none in a check of paths
 * @param packsLeft the packs that a scrub had no time for
 * @param findings all findings, those of damaged files included
 * @param advice what repair did and what is left to do, one line each
 */
public record CheckReport(
        long files,
        long segments,
        long bytes,
        long packs,
        long packsLeft,
        long findings,
        long damagedFiles,
        List<String> advice) {
    public CheckReport withAdvice(List<String> other) {
        return new CheckReport(files, segments, bytes, packs, packsLeft, findings, damagedFiles, other);
    }

    public boolean isClean() {
        return findings == 0;
    }
}
