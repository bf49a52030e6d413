package dev.varve.namespace;

import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Row;
import dev.varve.index.Table;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/**
 * Makes the name space a tree again after journal records were lost. It keeps every inode: one without a name gets
 * one in {@code /lost+found}, and a lost folder is made anew around its entries. The caller holds the tree's lock.
 */
final class Reconnection {
    private static final int PAGE = 256;
    private static final int COUNTED_AT_ONCE = 1 << 18;

    private final Tree tree;
    private final Index index;
    private final Caller caller;
    private final NumberSet reached = new NumberSet();
    /** The inodes that have more than one name. */
    private final NumberSet several = new NumberSet();

    private long adopted;

    Reconnection(Tree tree, Caller caller) {
        this.tree = tree;
        this.index = tree.index;
        this.caller = caller;
    }

    /** Returns how many entries were put in {@code /lost+found}. */
    long run() throws IOException {
        NumberSet named = new NumberSet();
        index.forEach(Table.ENTRY.prefix(), row -> {
            Entry entry = Entry.decode(row);
            ensureFolder(row.number());
            if (entry.type() == FileType.FOLDER) {
                ensureFolder(entry.inode());
            } else if (tree.findInode(entry.inode()) == null) {
                tree.applyStep(new Change().delete(row.key()));
            }
            named.add(entry.inode());
        });
        reached.add(Inode.ROOT);
        visit(Inode.ROOT);
        // Those without any name go first, so that what lies beneath them keeps its place. What is left is in a cycle.
        index.forEach(Table.INODE.prefix(), row -> adopt(row, !named.contains(row.number())));
        index.forEach(Table.INODE.prefix(), row -> adopt(row, true));
        recount();
        tree.forgetFolders();
        new Holdings(tree).rebuild();
        tree.applyStep(new Change().add(Counter.STALE_SAMPLES, 1));
        return adopted;
    }

    private void ensureFolder(long number) throws IOException {
        if (tree.findInode(number) == null) {
            Change change = new Change();
            tree.save(Mending.folder(tree, number, 0700, caller), change);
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
        List<Entry> page = tree.entries(folder, null, PAGE);
        for (;
                !page.isEmpty();
                page = tree.entries(folder, page.get(page.size() - 1).name(), PAGE)) {
            for (Entry entry : page) {
                boolean first = reached.add(entry.inode());
                if (entry.type() != FileType.FOLDER && !first) {
                    several.add(entry.inode());
                } else if (!first) {
                    tree.applyStep(new Change().delete(Entry.key(folder, entry.name())));
                } else if (entry.type() == FileType.FOLDER) {
                    subfolders.add(entry.inode());
                }
            }
        }
    }

    private void adopt(Row row, boolean eligible) throws IOException {
        Inode inode = Inode.decode(row.number(), row.value());
        if (!eligible || (inode.links == 0 && tree.open.containsKey(inode.number())) || !reached.add(inode.number())) {
            return;
        }
        Inode home = lostAndFound();
        Name name = Name.of("#" + inode.number());
        for (int again = 2; tree.entry(home.number(), name) != null; again++) {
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
        NameCounts names = new NameCounts(index, several, COUNTED_AT_ONCE);
        Change totals = new Change();
        for (Counter counter : List.of(Counter.FILES, Counter.FOLDERS, Counter.LOGICAL_BYTES)) {
            totals.add(counter, -index.count(counter));
        }
        index.forEach(Table.INODE.prefix(), row -> {
            Inode inode = Inode.decode(row.number(), row.value());
            boolean folder = inode.type() == FileType.FOLDER;
            inode.links = folder ? 2 : reached.contains(inode.number()) ? names.of(inode.number()) : 0;
            if (folder) {
                index.forEach(
                        Table.ENTRY.key(inode.number()),
                        entry -> inode.links += Entry.decode(entry).type() == FileType.FOLDER ? 1 : 0);
            }
            tree.xattrs.recount(inode);
            if (!Arrays.equals(inode.encode(), row.value())) {
                tree.applyStep(new Change().put(row.key(), inode.encode()));
            }
            totals.add(Counter.FOLDERS, folder && inode.number() != Inode.ROOT ? 1 : 0)
                    .add(Counter.FILES, inode.type() == FileType.FILE ? 1 : 0)
                    .add(Counter.LOGICAL_BYTES, inode.size);
        });
        tree.applyStep(totals);
    }
}
