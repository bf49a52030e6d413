package dev.varve.capacity;

import dev.varve.dedup.sample.Sampling;

/** An estimate in bytes. The truth lies below {@code low}, or above {@code high}, at most once in 2,000 times each. */
public record Bounded(long bytes, long low, long high) {
    private static final double SURPRISE = Math.log(2000);
    private static final int HALVINGS = 60;

    /**
     * Bounds a sum of independent samples, none above {@code threshold}. By Chernoff's bound, a sum with mean m strays
     * as far as x with probability under exp(-(x ln(x/m) - x + m)), both in units of the threshold; the interval holds
     * every mean for which that is not too small.
     */
    static Bounded of(double sampled, long threshold) {
        long bytes = Math.round(sampled);
        if (threshold == Sampling.ALL) {
            return new Bounded(bytes, bytes, bytes);
        }
        double seen = sampled / threshold;
        double far = seen + 2 * SURPRISE + Math.sqrt(2 * SURPRISE * seen);
        return new Bounded(bytes, (long) (edge(seen, 0) * threshold), (long) Math.ceil(edge(seen, far) * threshold));
    }

    Bounded plus(long known) {
        return new Bounded(bytes + known, low + known, high + known);
    }

    /** Whether the truth is within this share of the estimate. */
    boolean isWithin(double share) {
        return high - bytes <= share * bytes;
    }

    /** The last plausible mean on the way from what was seen to {@code far}. */
    private static double edge(double seen, double far) {
        double inside = seen;
        double outside = far;
        for (int i = 0; i < HALVINGS; i++) {
            double mean = (inside + outside) / 2;
            if ((seen == 0 ? 0 : seen * Math.log(seen / mean)) - seen + mean < SURPRISE) {
                inside = mean;
            } else {
                outside = mean;
            }
        }
        return outside;
    }
}
