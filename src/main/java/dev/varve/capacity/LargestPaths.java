package dev.varve.capacity;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.ledger.Totals;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;

/** Chooses the paths that a sketch or a report tells apart: the largest, with a preference for those near the root. */
final class LargestPaths {
    private static final int MOST = 2000;

    /** Only so many of a folder's entries are searched for large files, which keeps this far cheaper than a walk. */
    private static final int SEARCHED = 1024;
    /** A path's score is its size, divided by this for each level of depth. */
    private static final double PER_LEVEL = 8;
    /** A file is listed on its own if it holds more than this share of the volume. */
    private static final double LARGE_FILE = 0.001;

    private final Namespace namespace;
    private final Action poll;
    private final long total;
    private final TreeSet<Candidate> candidates = new TreeSet<>(Comparator.comparingDouble(Candidate::score)
            .reversed()
            .thenComparing(candidate -> candidate.node.path().bytes(), Arrays::compareUnsigned));

    private record Candidate(Node node, int depth, double score) {}

    private LargestPaths(Namespace namespace, Node root, Action poll) throws IOException {
        this.poll = poll;
        this.namespace = namespace;
        this.total = namespace.holdings().totals(root).dataBytes();
        candidates.add(new Candidate(root, 0, 0));
    }

    static List<VolumePath> choose(Namespace namespace, Action poll) throws IOException {
        LargestPaths largest = new LargestPaths(namespace, namespace.lookup(VolumePath.ROOT), poll);
        List<VolumePath> chosen = new ArrayList<>();
        while (chosen.size() < MOST && !largest.candidates.isEmpty()) {
            Candidate next = requireNonNull(largest.candidates.pollFirst());
            try {
                if (next.node.type() == FileType.FOLDER) {
                    largest.open(next);
                }
                chosen.add(next.node.path());
            } catch (VarveException e) {
                if (e.reason() != Reason.NOT_FOUND) {
                    throw e;
                }
            }
        }
        return chosen;
    }

    private void open(Candidate folder) throws IOException {
        long subfolders = namespace.stat(folder.node).links() - 2;
        boolean withFiles = namespace.holdings().totals(folder.node).dataBytes() >= LARGE_FILE * total;
        Cursor<Entry> entries = namespace.entries(folder.node);
        for (long files = withFiles ? SEARCHED : 0; subfolders > 0 || files > 0; files--) {
            Entry entry = entries.next();
            if (entry == null) {
                break;
            }
            poll.run();
            subfolders -= entry.type() == FileType.FOLDER ? 1 : 0;
            if (entry.type() == FileType.FOLDER || (files > 0 && entry.type() == FileType.FILE)) {
                offer(folder.node.child(entry), folder.depth);
            }
        }
    }

    private void offer(Node node, int depth) throws IOException {
        Totals totals =
                Failures.unless(Reason.NOT_FOUND, () -> namespace.holdings().totals(node));
        if (totals == null) {
            return;
        }
        if (node.type() == FileType.FOLDER || totals.dataBytes() > LARGE_FILE * total) {
            double size = totals.dataBytes() + (double) totals.entries() * Unit.NAME_BYTES;
            candidates.add(new Candidate(node, depth + 1, size / Math.pow(PER_LEVEL, depth)));
        }
        if (candidates.size() > MOST) {
            candidates.pollLast();
        }
    }
}
