package dev.varve.estimate;

/**
 * What an estimate promises: with probability {@code confidence} it is within the fraction {@code error} of the truth,
 * provided that the data shrinks by no more than {@code maxRatio} to 1.
 */
public record Accuracy(double error, double confidence, double maxRatio) {
    public static final Accuracy DEFAULT = new Accuracy(0.02, 0.999, 5);
    /** The largest sample that may be asked for. */
    public static final long MAX_SAMPLE = 1_000_000_000;

    /** Each draw lies between 0 and 1, so Hoeffding's inequality gives the number needed, whatever the data's size. */
    public long sampleSize() {
        return (long) Math.ceil(Math.log(2 / (1 - confidence)) / (2 * tolerance() * tolerance()));
    }

    /** The error as a fraction of the bytes sampled from. It holds at any ratio. */
    double tolerance() {
        return error / maxRatio;
    }
}
