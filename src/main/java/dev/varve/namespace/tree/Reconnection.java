package dev.varve.namespace.tree;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;

/**
 * Makes the name space a tree again after journal records were lost. It keeps every inode: one without a name gets
 * one in {@code /lost+found}, and a lost folder is made anew around its entries.
 */
final class Reconnection {

    private static final int COUNTED_AT_ONCE = 1 << 18;
    /**
     * The root's link count is too high by this much until the last step. So if the work is cut short, the next check
     * finds fault with the names, and the next repair does it all again.
     */
    private static final long UNFINISHED = 1 << 20;

    private final Tree tree;
    private final Index index;
    private final Caller caller;
    private final Action poll;
    private final NumberSet reached = new NumberSet();
    /** The inodes that have more than one name. */
    private final NumberSet several = new NumberSet();

    private long adopted;

    Reconnection(Tree tree, Caller caller, Action poll) {
        this.tree = tree;
        this.index = tree.index;
        this.caller = caller;
        this.poll = poll;
    }

    /** Returns how many entries were put in {@code /lost+found}. */
    long run() throws IOException {
        synchronized (tree) {
            try {
                ensureFolder(Inode.ROOT);
                addToRootLinks(UNFINISHED);
                NumberSet named = checkEntries();
                reached.add(Inode.ROOT);
                visit(Inode.ROOT);
                // Those without any name go first, so that what lies beneath them keeps its place. The rest is in
                // cycles.
                adoptAllBut(named);
                adoptAllBut(new NumberSet());
                recount();
                tree.folders.clear();
                rebuildLedger();
                recountFormerVersions();
                addToRootLinks(-UNFINISHED);
                return adopted;
            } finally {
                tree.forgetFolders();
            }
        }
    }

    /** The samples are stale from the first step on. */
    @GuardedBy("tree")
    private void addToRootLinks(long amount) throws IOException {
        Inode root = requireNonNull(tree.findInode(Inode.ROOT));
        root.setLinks(root.links() + amount);
        tree.applyStep(new Change().put(root.key(), root.encode()).add(Counter.STALE_SAMPLES, 1));
    }

    /** Makes lost folders anew and deletes the names of other lost inodes. Returns the inodes that had a name. */
    @GuardedBy("tree")
    private NumberSet checkEntries() throws IOException {
        NumberSet named = new NumberSet();
        Cursor<Row> rows = index.rows(Table.ENTRY.prefix());
        for (Row row = rows.next(); row != null; row = rows.next()) {
            poll.run();
            Entry entry = Entry.decode(row);
            ensureFolder(row.number());
            if (entry.type() == FileType.FOLDER) {
                ensureFolder(entry.inode());
            } else if (tree.findInode(entry.inode()) == null) {
                tree.applyStep(new Change().delete(row.key()));
            }
            named.add(entry.inode());
        }
        return named;
    }

    @GuardedBy("tree")
    private void ensureFolder(long number) throws IOException {
        if (tree.findInode(number) == null) {
            Change change = new Change();
            tree.save(new Inode(number, FileType.FOLDER, 0700, caller, tree.clock.now()), change);
            tree.applyStep(change);
        }
    }

    /** Notes the names beneath a folder, level by level, and takes away every name of a folder but the first. */
    private void visit(long start) throws IOException {
        NumberSet level = new NumberSet();
        level.add(start);
        while (level.size() > 0) {
            NumberSet below = new NumberSet();
            for (long folder : level) {
                visitEntries(folder, below);
            }
            level = below;
        }
    }

    private void visitEntries(long folder, NumberSet subfolders) throws IOException {
        tree.entries(folder).forEach(entry -> {
            poll.run();
            boolean first = reached.add(entry.inode());
            if (entry.type() != FileType.FOLDER && !first) {
                several.add(entry.inode());
            } else if (!first) {
                tree.applyStep(new Change().delete(Entry.key(folder, entry.name())));
            } else if (entry.type() == FileType.FOLDER) {
                subfolders.add(entry.inode());
            }
        });
    }

    @GuardedBy("tree")
    private void adoptAllBut(NumberSet spared) throws IOException {
        Cursor<Row> rows = index.rows(Table.INODE.prefix());
        for (Row row = rows.next(); row != null; row = rows.next()) {
            poll.run();
            Inode inode = Inode.decode(row.number(), row.value());
            boolean deletedButOpen = inode.links() == 0 && tree.pinned.containsKey(inode.number());
            if (!spared.contains(inode.number()) && !deletedButOpen && reached.add(inode.number())) {
                adopt(inode);
            }
        }
    }

    @GuardedBy("tree")
    private void adopt(Inode inode) throws IOException {
        Inode home = lostAndFound();
        Name name = Name.of("#" + inode.number());
        for (int again = 2; Entry.find(index, home.number(), name) != null; again++) {
            name = Name.of("#" + inode.number() + "." + again);
        }
        Change change = new Change();
        tree.enter(home, name, inode, change);
        tree.applyStep(change);
        adopted++;
        if (inode.type() == FileType.FOLDER) {
            visit(inode.number());
        }
    }

    @GuardedBy("tree")
    private Inode lostAndFound() throws IOException {
        for (String text = "/lost+found"; ; text += "_") {
            VolumePath path = VolumePath.of(text);
            Node there = tree.find(path);
            if (there == null) {
                Change change = new Change();
                Inode root = tree.parent(path);
                Inode folder = tree.newInode(path, FileType.FOLDER, 0700, root, caller, change);
                tree.enter(root, path.name(), folder, change);
                tree.applyStep(change);
                reached.add(folder.number());
                return folder;
            }
            if (there.type() == FileType.FOLDER) {
                return tree.inode(there);
            }
        }
    }

    /** Sets link counts, the sizes of extended attributes, and the totals to what the rows show. */
    private void recount() throws IOException {
        NameCounts names = new NameCounts(index, several, COUNTED_AT_ONCE, poll);
        Change totals = new Change();
        for (Counter counter : List.of(Counter.FILES, Counter.FOLDERS, Counter.LOGICAL_BYTES)) {
            totals.add(counter, -index.count(counter));
        }
        index.forEach(Table.INODE.prefix(), row -> {
            poll.run();
            Inode inode = Inode.decode(row.number(), row.value());
            boolean folder = inode.type() == FileType.FOLDER;
            inode.setLinks(folder ? 2 : reached.contains(inode.number()) ? names.of(inode.number()) : 0);
            if (folder) {
                tree.entries(inode.number()).forEach(entry -> {
                    poll.run();
                    inode.setLinks(inode.links() + (entry.type() == FileType.FOLDER ? 1 : 0));
                });
                inode.setLinks(inode.links() + (inode.number() == Inode.ROOT ? UNFINISHED : 0));
            }
            tree.xattrs.recount(inode);
            if (!Arrays.equals(inode.encode(), row.value())) {
                tree.applyStep(new Change().put(row.key(), inode.encode()));
            }
            totals.add(Counter.FOLDERS, folder && inode.number() != Inode.ROOT ? 1 : 0)
                    .add(Counter.FILES, inode.type() == FileType.FILE ? 1 : 0)
                    .add(Counter.LOGICAL_BYTES, inode.fileSize());
        });
        tree.applyStep(totals);
    }

    /** Call it after the ledger has been emptied. */
    @GuardedBy("tree")
    private void recountFormerVersions() throws IOException {
        for (Counter counter : List.of(Counter.FORMER_VERSIONS, Counter.FORMER_BYTES)) {
            tree.applyStep(new Change().add(counter, -index.count(counter)));
        }
        Cursor<Row> rows = index.rows(Table.FORMER_INODE.prefix());
        for (Row row = rows.next(); row != null; row = rows.next()) {
            poll.run();
            Change change = new Change();
            tree.history.count(State.inodeIn(row), 1, change);
            tree.applyStep(change);
        }
    }

    /** Counts all names afresh, now that they form a tree. */
    @GuardedBy("tree")
    private void rebuildLedger() throws IOException {
        for (Table table : List.of(Table.FOLDER, Table.HOLDER, Table.LINK)) {
            index.forEach(table.prefix(), row -> {
                poll.run();
                tree.applyStep(new Change().delete(row.key()));
            });
        }
        NumberSet counted = new NumberSet();
        Walk walk = new Walk(tree, tree.lookup(VolumePath.ROOT));
        Deque<Long> folders = new ArrayDeque<>();
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            poll.run();
            if (step.leaving()) {
                folders.pop();
                continue;
            }
            if (!folders.isEmpty()) {
                Inode inode = tree.inode(step.node());
                inode.setHome(counted.add(inode.number()) ? 0 : inode.home());
                Change change = new Change();
                tree.ledger.enter(folders.element(), inode, change);
                tree.applyStep(change.put(inode.key(), inode.encode()));
            }
            if (step.node().type() == FileType.FOLDER) {
                folders.push(step.node().inode());
            }
        }
    }
}
