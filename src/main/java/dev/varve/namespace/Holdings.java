package dev.varve.namespace;

import dev.varve.dedup.Samples;
import dev.varve.dedup.StoredObject;
import dev.varve.index.Change;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.storage.Decoder;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Reads the capacity sketch that the name space keeps, and puts it right after a collection or a loss. Thread-safe. */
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
        return tree.ledger.samples;
    }

    /** An entry and all beneath it. */
    public Totals totals(Node node) throws IOException {
        synchronized (tree) {
            Totals own = node.path().isRoot() ? Totals.NONE : Totals.of(tree.inode(node));
            return node.type() == FileType.FOLDER
                    ? own.plus(tree.ledger.folders().beneath(node.inode()))
                    : own;
        }
    }

    /** 0 for the root, and for a folder that is gone. */
    public long parent(long folder) throws IOException {
        synchronized (tree) {
            return tree.ledger.folders().parent(folder);
        }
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
        synchronized (tree) {
            Inode inode = tree.findInode(number);
            StoredObject content = inode == null ? null : tree.content(inode);
            if (inode != null && content != null && samples().rank(content) != inode.rank) {
                Change change = new Change();
                tree.ledger.setContent(inode, content, change);
                tree.applyStep(change.put(inode.key(), inode.encode()));
            }
        }
    }

    /** Counts all names afresh. They must form a tree, and the caller holds its lock. */
    void rebuild() throws IOException {
        for (Table table : List.of(Table.FOLDER, Table.HOLDER, Table.LINK)) {
            tree.index.forEach(table.prefix(), row -> tree.applyStep(new Change().delete(row.key())));
        }
        NumberSet counted = new NumberSet();
        Walk walk = new Walk(tree, tree.lookup(VolumePath.ROOT));
        Deque<Long> folders = new ArrayDeque<>();
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            if (step.leaving()) {
                folders.pop();
                continue;
            }
            if (!folders.isEmpty()) {
                Inode inode = tree.inode(step.node());
                inode.home = counted.add(inode.number()) ? 0 : inode.home;
                Change change = new Change();
                tree.ledger.enter(folders.element(), inode, change);
                tree.applyStep(change.put(inode.key(), inode.encode()));
            }
            if (step.node().type() == FileType.FOLDER) {
                folders.push(step.node().inode());
            }
        }
    }

    private void forEach(byte[] prefix, Visitor visitor) throws IOException {
        tree.index.forEach(prefix, row -> {
            Decoder in = new Decoder(row.value());
            visitor.visit(Samples.objectOf(row), row.second(), in.varint(), in.varint());
        });
    }
}
