package dev.varve.storage.s3;

import java.time.Duration;

/**
 * How long a call may take.
 *
 * @param withoutData for a call that moves no data, with all its attempts
 * @param slowestRate a transfer gets a second more for each this many bytes
 */
record Patience(Duration withoutData, long slowestRate) {
    Patience(Duration withoutData) {
        this(withoutData, 64 << 10);
    }

    Duration forCall(long bytes) {
        return withoutData.plus(toMove(bytes));
    }

    /** How long one attempt may go without a sign of life while so many bytes may still be on their way. */
    Duration forSilence(long bytes) {
        return withoutData.dividedBy(2).plus(toMove(bytes));
    }

    private Duration toMove(long bytes) {
        return Duration.ofMillis(bytes * 1000 / slowestRate);
    }
}
