package dev.varve.estimate;

import java.util.List;

/**
 * What the sources would take up. The interval covers the error of sampling.
 *
 * @param logicalBytes the sizes of all files that could be read, a file with several names counting once
 * @param storedBytes includes {@code metadataBytes}
 * @param widened whether the data shrinks by more than the ratio planned for, so that the interval is wider than asked
 * @param ratio of the bytes sampled from, which leave out holes, to what they shrink to; infinite if that is nothing
 * @param contexts how many frames' worth of data were compressed
 * @param warnings one line each
 */
public record Estimate(
        Settings settings,
        long files,
        long logicalBytes,
        long storedBytes,
        long storedLow,
        long storedHigh,
        long metadataBytes,
        boolean widened,
        double ratio,
        long sampleBytesRead,
        long scanBytesRead,
        long contexts,
        List<String> warnings) {}
