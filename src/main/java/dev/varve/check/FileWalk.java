package dev.varve.check;

import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import dev.varve.namespace.tree.WatchedWalk;
import dev.varve.namespace.versions.VersionList;
import dev.varve.storage.Action;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Visits the files at and beneath some paths. If entries move out of its way meanwhile, it walks again to find them. */
final class FileWalk {
    private static final int MAX_PASSES = 5;

    private final Namespace namespace;
    private final Index index;
    private final List<Node> tops = new ArrayList<>();
    private final List<VolumePath> roots = new ArrayList<>();

    interface Visitor {
        /** Each name of a file is visited; {@code first} is set for only one of them. */
        void visit(VolumePath path, Inode file, boolean first) throws IOException;
    }

    /** Fails if one of the paths neither exists nor has former versions. */
    FileWalk(Namespace namespace, Index index, List<VolumePath> paths) throws IOException {
        this.namespace = namespace;
        this.index = index;
        Set<VolumePath> distinct = new LinkedHashSet<>(paths);
        for (VolumePath path : distinct) {
            Node node = namespace.versions().lookupUnlessFormer(path);
            boolean covered = false;
            for (VolumePath above = path; !above.isRoot() && !covered; above = above.parent()) {
                covered = distinct.contains(above.parent());
            }
            if (!covered) {
                roots.add(path);
            }
            if (!covered && node != null) {
                tops.add(node);
            }
        }
    }

    /** Runs {@code poll} at every step. Returns false if entries kept moving, so that a file may have been missed. */
    boolean forEach(Action poll, Visitor visitor) throws IOException {
        NumberSet met = new NumberSet();
        boolean complete = true;
        for (Node top : tops) {
            boolean missed = true;
            for (int pass = 0; missed && pass < MAX_PASSES; pass++) {
                try (WatchedWalk walk = namespace.watchedWalk(top)) {
                    for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
                        poll.run();
                        Inode file = step.node().type() == FileType.FILE
                                ? inode(step.node().inode())
                                : null;
                        boolean first = file != null && met.add(file.number());
                        if (file != null && (first || (pass == 0 && file.links() > 1))) {
                            visitor.visit(step.node().path(), file, first);
                        }
                    }
                    missed = !walk.missed().isEmpty();
                }
            }
            complete &= !missed;
        }
        return complete;
    }

    /** Visits the former versions of files, some perhaps twice. */
    void forEachFormer(Action poll, VersionList.Visitor visitor) throws IOException {
        for (VolumePath root : roots) {
            namespace.versions().forEachFormerFile(root, poll, visitor);
        }
    }

    /** Whether a file has been neither deleted nor given other content since it was visited. */
    boolean isCurrent(Inode file) throws IOException {
        Inode now = inode(file.number());
        return now != null && now.object() == file.object();
    }

    private @Nullable Inode inode(long number) throws IOException {
        byte[] row = index.get(Table.INODE.key(number));
        return row == null ? null : Inode.decode(number, row);
    }
}
