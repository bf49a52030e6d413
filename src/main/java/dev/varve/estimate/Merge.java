package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The last phase: adds up the shards' counts and draws the conclusion. It holds one shard at a time. */
final class Merge {
    private static final int MAX_LISTED = 10;
    /** Several times the error of counting distinct keys. */
    private static final double METADATA_ERROR = 0.04;

    private final Sample sample;
    private final long sampleId;
    private final long[] copies;
    private final Tally tally = new Tally();
    private final Map<Integer, String> origins = new HashMap<>();
    private int shards;
    private boolean changed;

    Merge(Sample sample) {
        this.sample = sample;
        this.sampleId = sample.id();
        this.copies = new long[sample.keys().length];
    }

    /** {@code origin} names the counts in a refusal. */
    Merge add(Counts counts, String origin) throws VarveException {
        if (counts.sampleId() != sampleId || counts.copies().length != copies.length) {
            throw refusal(origin + ": was scanned with another sample");
        }
        if (shards != 0 && counts.shard().of() != shards) {
            throw refusal(
                    origin + ": is shard " + counts.shard() + ", but the files before it are of " + shards + " shards");
        }
        String earlier = origins.putIfAbsent(counts.shard().number(), origin);
        if (earlier != null) {
            throw refusal(origin + ": shard " + counts.shard() + " was given already, as " + earlier);
        }
        shards = counts.shard().of();
        changed |= counts.listing() != sample.census().listing();
        tally.add(counts.tally());
        for (int i = 0; i < copies.length; i++) {
            copies[i] += counts.copies()[i];
        }
        return this;
    }

    Estimate estimate() throws VarveException {
        checkComplete();
        // Each of a key's copies bears an equal share of its cost.
        double found = 0;
        double drawn = 0;
        double lost = 0;
        for (int i = 0; i < copies.length; i++) {
            drawn += (double) sample.costs()[i];
            lost += copies[i] == 0 ? (double) sample.costs()[i] : 0;
            found += copies[i] == 0 ? 0 : (double) sample.costs()[i] / (double) copies[i];
        }
        if (lost > drawn / 2) {
            throw refusal(
                    "the scan did not find most of the sample: it read other sources, or they have changed since");
        }
        Accuracy accuracy = sample.settings().accuracy();
        double population = (double) sample.census().dataBytes();
        double unit = population / (double) accuracy.sampleSize() / Sample.WHOLE;
        // What changed after it was drawn is taken to be new, though it may as well be gone.
        double data = (found + lost) * unit;
        double planned = population * accuracy.tolerance();
        double margin = Math.max(planned, data * accuracy.error());
        long metadata = sample.settings().method() == Method.VARVE ? Overhead.of(sample.census(), tally) : 0;
        return new Estimate(
                sample.settings(),
                tally.files,
                tally.logicalBytes,
                Math.round(data) + metadata,
                (long) (Math.max(0, found * unit - margin) + metadata * (1 - METADATA_ERROR)),
                (long) Math.ceil(Math.max(data, Math.min(population, data + margin)) + metadata * (1 + METADATA_ERROR)),
                metadata,
                planned > data * accuracy.error(),
                population == 0 ? 1 : population / data,
                sample.effort().bytesRead(),
                tally.bytesRead,
                sample.effort().contexts(),
                warnings(lost > 0));
    }

    private List<String> warnings(boolean lost) {
        long unread = sample.census().logicalBytes() - tally.logicalBytes;
        if (!changed && unread > 0) {
            return List.of("the scan could not read " + unread + " of the bytes listed, and left them out");
        }
        return changed || lost
                ? List.of("the sources changed between the sample and the scan, so the interval may not hold")
                : List.of();
    }

    private void checkComplete() throws VarveException {
        int missing = shards - origins.size();
        if (shards == 0) {
            throw refusal("there are no counts to merge");
        }
        if (missing > 0) {
            String listed = IntStream.rangeClosed(1, shards)
                    .filter(number -> !origins.containsKey(number))
                    .limit(MAX_LISTED)
                    .mapToObj(number -> number + "/" + shards)
                    .collect(Collectors.joining(", "));
            throw refusal("missing the counts of " + (missing == 1 ? "shard " : "shards ") + listed
                    + (missing > MAX_LISTED ? " and " + (missing - MAX_LISTED) + " more" : ""));
        }
    }

    private static VarveException refusal(String message) {
        return new VarveException(Reason.INVALID, message);
    }
}
