package dev.varve.check;

import java.util.List;

/**
 * The totals of a check.
 *
 * @param bytes the content verified, each segment counting once
 * @param findings all findings, those of damaged files included
 * @param advice what repair did and what is left to do, one line each
 */
public record CheckReport(
        long files, long segments, long bytes, long findings, long damagedFiles, List<String> advice) {
    public boolean isClean() {
        return findings == 0;
    }
}
