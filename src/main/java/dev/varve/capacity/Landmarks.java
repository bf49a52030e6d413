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
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;

/** Chooses the paths that a sketch or a report tells apart: the largest, with a preference for those near the root. */
final class Landmarks {
    private static final int MOST = 2000;
    private static final int PAGE = 1024;
    /** A folder competes as an eighth of its size for each level down. */
    private static final double PER_LEVEL = 8;
    /** A file is a place of its own from this share of the volume. */
    private static final double LARGE_FILE = 0.001;

    private final Namespace namespace;
    private final long total;
    private final TreeSet<Candidate> candidates = new TreeSet<>(Comparator.comparingDouble(Candidate::score)
            .reversed()
            .thenComparing(candidate -> candidate.node.path().bytes(), Arrays::compareUnsigned));

    private record Candidate(Node node, int depth, double score) {}

    private Landmarks(Namespace namespace, Node root) throws IOException {
        this.namespace = namespace;
        this.total = namespace.holdings().totals(root).dataBytes();
        candidates.add(new Candidate(root, 0, 0));
    }

    static List<VolumePath> choose(Namespace namespace) throws IOException {
        Landmarks landmarks = new Landmarks(namespace, namespace.lookup(VolumePath.ROOT));
        List<VolumePath> chosen = new ArrayList<>();
        while (chosen.size() < MOST && !landmarks.candidates.isEmpty()) {
            Candidate next = requireNonNull(landmarks.candidates.pollFirst());
            try {
                if (next.node.type() == FileType.FOLDER) {
                    landmarks.open(next);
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

    /** Only the first page of a folder is searched for large files, which keeps this far cheaper than a walk. */
    private void open(Candidate folder) throws IOException {
        long subfolders = namespace.stat(folder.node).links() - 2;
        boolean withFiles = namespace.holdings().totals(folder.node).dataBytes() >= LARGE_FILE * total;
        List<Entry> page = subfolders > 0 || withFiles ? namespace.list(folder.node, null, PAGE) : List.of();
        while (!page.isEmpty()) {
            for (Entry entry : page) {
                subfolders -= entry.type() == FileType.FOLDER ? 1 : 0;
                if (entry.type() == FileType.FOLDER || (withFiles && entry.type() == FileType.FILE)) {
                    offer(new Node(folder.node.path().child(entry.name()), entry.inode(), entry.type()), folder.depth);
                }
            }
            withFiles = false;
            page = subfolders > 0
                    ? namespace.list(folder.node, page.get(page.size() - 1).name(), PAGE)
                    : List.of();
        }
    }

    private void offer(Node node, int depth) throws IOException {
        Totals totals;
        try {
            totals = namespace.holdings().totals(node);
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_FOUND) {
                throw e;
            }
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
