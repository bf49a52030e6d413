package dev.varve.namespace.draft;

/** The counts of an open file. They are reached only through {@link OpenFiles}, under the tree's lock. */
final class Opened {
    final OpenInode shared;
    int handles;
    int writers;

    /** Whether it has been neither closed nor synced since it was created, so that a crash removes it. */
    boolean unfinished;

    Opened(long number) {
        shared = new OpenInode(number);
    }
}
