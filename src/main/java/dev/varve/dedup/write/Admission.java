package dev.varve.dedup.write;

import java.io.IOException;

/** The volume's say in whether a change may begin, and its way of making changes durable. */
public interface Admission {
    /**
     * Admits about this many bytes of new content, or a change that adds metadata. It may wait for a commit, so the
     * caller must not hold the store's lock.
     */
    void admit(long bytes) throws IOException;

    /** Admits a change that takes next to no space, such as a deletion. A full disk does not prevent it. */
    void admitSmall() throws IOException;

    /** Whether the disk is so nearly full that writers should keep as little as they can in memory. */
    boolean isTight();

    /** Makes every change so far durable. */
    void sync() throws IOException;
}
