package dev.varve.namespace;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Samples;
import dev.varve.index.Change;
import dev.varve.index.Table;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.ledger.Totals;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Decoder;
import java.io.IOException;

/** Reads the capacity ledger, and puts it right after a collection. Thread-safe. */
public final class Holdings {
    private final Tree tree;

    /** Receives how many names in a folder lead to an object or an inode, in the order of the latter's numbers. */
    public interface Visitor {
        /** {@code size} is that of an inode, and 0 for an object. */
        void visit(long number, long folder, long names, long size) throws IOException;
    }

    Holdings(Tree tree) {
        this.tree = tree;
    }

    public Samples samples() {
        return tree.samples;
    }

    /** An entry and all beneath it. */
    public Totals totals(Node node) throws IOException {
        synchronized (tree) {
            Totals own = node.path().isRoot() ? Totals.NONE : Totals.of(tree.inode(node));
            return node.type() == FileType.FOLDER ? own.plus(tree.totals.beneath(node.inode())) : own;
        }
    }

    /** 0 for the root, and for a folder that is gone. */
    public long parent(long folder) throws IOException {
        return tree.totals.parent(folder);
    }

    /** Visits the holders of the objects of one rank. */
    public void forEachHolder(int rank, Visitor visitor) throws IOException {
        forEach(Samples.prefix(Table.HOLDER, rank), visitor);
    }

    /** Visits the holders of the inodes with several names. */
    public void forEachLink(Visitor visitor) throws IOException {
        forEach(Table.LINK.prefix(), visitor);
    }

    /** Files an inode under the rank that its object has now. */
    public void rerank(long number) throws IOException {
        Inode seen = tree.findInode(number);
        tree.prepare(seen == null ? null : tree.content(seen));
        synchronized (tree) {
            Inode inode = tree.findInode(number);
            StoredObject content = inode == null ? null : tree.content(inode);
            if (inode != null && content != null && samples().rank(content) != inode.rank()) {
                Change change = new Change();
                tree.ledger.setContent(inode, content, change);
                tree.index.apply(change.put(inode.key(), inode.encode()));
            }
        }
        // This may wait for a commit, so the lock must be free meanwhile.
        tree.admission.admitSmall();
    }

    /** The same for a former version. */
    public void rerank(State seen) throws IOException {
        StoredObject content = tree.content(seen.inode());
        int rank = content == null ? 0 : samples().rank(content);
        synchronized (tree) {
            State state = tree.history.reread(seen);
            if (state != null && content != null && rank != state.inode().rank()) {
                Change change = new Change();
                tree.history.rerank(state, content, rank, change);
                tree.index.apply(change);
            }
        }
        tree.admission.admitSmall();
    }

    private void forEach(byte[] prefix, Visitor visitor) throws IOException {
        tree.index.forEach(prefix, row -> {
            Decoder in = new Decoder(row.value());
            visitor.visit(Samples.objectOf(row), row.second(), in.varint(), in.varint());
        });
    }
}
