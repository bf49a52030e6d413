package dev.varve.namespace.tree;

import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Entry;
import dev.varve.storage.Action;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.LongStream;

/** Counts the names of inodes in bounded memory: a batch of inodes at a time, each by one pass over all entries. */
final class NameCounts {
    private final Index index;
    private final NumberSet several;
    private final int batch;
    private final Action poll;
    private long[] inodes = new long[0];
    private int[] counts = new int[0];

    /** {@code several} has the inodes with more than one name. A batch takes 12 bytes for each. */
    NameCounts(Index index, NumberSet several, int batch, Action poll) {
        this.poll = poll;
        this.index = index;
        this.several = several;
        this.batch = batch;
    }

    /** For an inode that has a name. Ask in ascending order. */
    long of(long inode) throws IOException {
        if (!several.contains(inode)) {
            return 1;
        }
        if (Arrays.binarySearch(inodes, inode) < 0) {
            countFrom(inode);
        }
        return counts[Arrays.binarySearch(inodes, inode)];
    }

    private void countFrom(long first) throws IOException {
        inodes = LongStream.iterate(first, number -> number >= 0, several::after)
                .limit(batch)
                .toArray();
        counts = new int[inodes.length];
        index.forEach(Table.ENTRY.prefix(), row -> {
            poll.run();
            int place = Arrays.binarySearch(inodes, Entry.decode(row).inode());
            if (place >= 0) {
                counts[place]++;
            }
        });
    }
}
