package dev.varve.namespace.rules;

/**
 * The times at which some of a set of entries may be locked. It errs only towards locked, and needs no update as time
 * passes.
 *
 * @param lockedUntil the latest end of a retention that has begun; {@link Long#MAX_VALUE} for a hold
 * @param dueAt the earliest start of a retention that had not begun, on the clock of elapsed time
 * @param dueUntil the latest end of such a retention
 */
public record LockBound(long lockedUntil, long dueAt, long dueUntil) {
    public static final LockBound NEVER = new LockBound(Long.MIN_VALUE, Long.MAX_VALUE, Long.MIN_VALUE);
    public static final LockBound ALWAYS = new LockBound(Long.MAX_VALUE, Long.MAX_VALUE, Long.MIN_VALUE);

    public LockBound union(LockBound other) {
        return new LockBound(
                Math.max(lockedUntil, other.lockedUntil),
                Math.min(dueAt, other.dueAt),
                Math.max(dueUntil, other.dueUntil));
    }
}
