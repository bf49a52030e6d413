package dev.varve.namespace.draft;

import java.time.Duration;

/** The counts of an open file. They are reached only through {@link OpenFiles}, under the tree's lock. */
final class Opened {
    /** FUSE tells of a close twice. The second, final notice does not come while a duplicate descriptor is open. */
    private static final Duration NOTICE = Duration.ofMillis(250);
    /** Once it has come, the draft is being stored, which takes long if it has to be unpacked again. */
    private static final Duration STORING = Duration.ofSeconds(30);

    final OpenInode shared;
    int handles;
    int writers;

    /** Whether it has been neither closed nor synced since it was created, so that a crash removes it. */
    boolean unfinished;

    Opened(long number) {
        shared = new OpenInode(number);
    }

    /** Whether every writer seems to have closed the file, and a wait of so many nanoseconds for that should go on. */
    boolean isWorthAwaiting(long waited) {
        return writers > 0
                && writers == shared.closing.size()
                && waited < (shared.closing.stream().allMatch(OpenFile::isClosed) ? STORING : NOTICE).toNanos();
    }
}
