package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.fuse.NodeTable.Place;
import dev.varve.fuse.NodeTable.Row;
import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Action;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the entries that the kernel's nodes stand for. A node's number is its inode's, so all names of a file share one
 * node, with its cache and locks, and a replaced file shares nothing with its successor.
 *
 * <p>Commands change the volume without the kernel's knowledge. Where that has made a node out of date, the answer is
 * ESTALE, upon which the kernel looks the whole path up again.
 */
final class Nodes {
    /** More folders than this above a node mean that the remembered places form a cycle. */
    private static final int MAX_DEPTH = 1 << 16;

    private static final Node ROOT = new Node(VolumePath.ROOT, Inode.ROOT, FileType.FOLDER);

    private final Namespace namespace;
    private final NodeTable table;
    private final PastNodes past;

    /** Whether nodes are also reached by {@link FileHandles}, with no name. */
    private final boolean exportable;

    Nodes(Namespace namespace, long memory, boolean exportable) {
        this.exportable = exportable;
        this.namespace = namespace;
        this.table = new NodeTable(memory);
        this.past = new PastNodes(namespace);
    }

    /** The attributes of a folder's entry, which the kernel is about to be given; null if there is no such entry. */
    @Nullable
    Inode lookUp(long folder, Name name) throws IOException {
        if (name.equals(Listing.SELF) || name.equals(Listing.PARENT)) {
            return byHandle(name.equals(Listing.SELF) ? folder : parentOf(folder));
        }
        if (PastNodes.covers(folder)) {
            return past.lookUp(folder, name);
        }
        for (Entry entry = namespace.find(folder, name); entry != null; entry = namespace.find(folder, name)) {
            Inode inode = give(folder, entry);
            if (inode != null) {
                return inode;
            }
            // Unless it was deleted or replaced this instant, its inode is lost, which this reports.
            if (isAt(entry.inode(), new Place(folder, name))) {
                return give(folder, name, namespace.stat(node(folder).child(entry)));
            }
        }
        if (namespace.findInode(folder) == null) {
            throw stale();
        }
        return past.lookUp(folder, name);
    }

    /** Some of a folder's entries after a name, with the numbers of their nodes; none only at the end. */
    List<Entry> list(long number, Node folder, @Nullable Name after, int limit) throws IOException {
        return PastNodes.covers(number) ? past.list(number, after, limit) : namespace.list(folder, after, limit);
    }

    /** The attributes of an entry that the kernel is about to be given; null, and it is not, if they are gone. */
    @Nullable
    Inode give(long folder, Entry entry) throws IOException {
        if (PastNodes.covers(folder)) {
            return past.find(entry);
        }
        Inode inode = namespace.findInode(entry.inode());
        return inode == null ? null : give(folder, entry.name(), inode);
    }

    /** Notes that the kernel is about to be given an entry, and returns its attributes. */
    Inode give(long folder, Name name, Inode inode) {
        table.put(inode, new Place(folder, name), 1);
        return inode;
    }

    void forget(long number, long lookups) {
        table.forget(number, lookups);
    }

    /** For when the kernel holds no nodes any more. */
    void close() {
        table.clear();
    }

    /** A node's attributes, even if it was deleted while open. */
    Inode stat(long number) throws IOException {
        if (PastNodes.covers(number)) {
            return past.stat(number);
        }
        Inode inode = namespace.findInode(number);
        if (inode == null) {
            return stat(node(number));
        }
        Row row = inode.type() == FileType.FILE ? null : table.get(number);
        if (row != null) {
            row.shown = inode;
        }
        return inode;
    }

    /** The same, for a reply that gives them to the kernel. */
    Inode show(long number) throws IOException {
        Inode inode = stat(number);
        Row row = table.get(number);
        if (row != null) {
            row.show(inode);
        }
        return inode;
    }

    /** Whether the size that the kernel has cached of a file is certain to be its present one. */
    boolean kernelKnowsSize(Inode inode) {
        Row row = table.get(inode.number());
        return row != null && row.isUnchangedSinceShown(inode);
    }

    /** Changes the attributes of a node that is deleted, and has nothing left but those. */
    void changeDeleted(long number, AttributeChange wanted) throws IOException {
        Inode inode = stat(number);
        inode.set(wanted);
        inode.setChanged(namespace.clock().now());
    }

    /** A node, with the path by which it was last reached. That may no longer lead to it. */
    Node node(long number) throws IOException {
        if (PastNodes.covers(number)) {
            return past.node(number);
        }
        if (number == Inode.ROOT) {
            return ROOT;
        }
        Row row = table.get(number);
        if (row != null) {
            return new Node(path(row.place), number, row.type);
        }
        Inode inode = namespace.findInode(number);
        if (inode == null) {
            throw stale();
        }
        return new Node(path(locate(inode)), number, inode.type());
    }

    /**
     * A node that is to be opened or linked. If a command has taken its name, the caller must get what has that name
     * now. But a caller that comes back with the same node has it by a descriptor, and does get it.
     */
    Node current(long number, Request request) throws IOException {
        Node node = node(number);
        Row row = table.get(number);
        // A caller that came by a file handle has no name to look up again.
        if (row == null || (exportable && findNamed(number) != null)) {
            return node;
        }
        Place place = row.place;
        if (!row.nameless && !isAt(number, place) && row.toldStale != request.callingThread()) {
            row.toldStale = request.callingThread();
            throw stale();
        }
        row.toldStale = -1;
        return node;
    }

    /** Corrects the places of a folder and of those above it, after something other than the mount has moved one. */
    void relocate(long folder) throws IOException {
        Set<Long> seen = new HashSet<>();
        for (long number = folder; number != Inode.ROOT && seen.add(number); ) {
            Inode inode = namespace.findInode(number);
            if (inode == null) {
                throw stale();
            }
            Row row = table.get(number);
            Place place = row == null ? null : row.place;
            number = (place != null && isAt(number, place) ? place : locate(inode)).folder();
        }
    }

    /** Returns whether the pages that the kernel has cached of a file are of this content; -1 stands for a draft. */
    boolean noteCachedContent(long number, long object) {
        Row row = table.get(number);
        if (row == null) {
            return false;
        }
        boolean same = object >= 0 && row.cachedObject == object;
        row.cachedObject = object;
        return same;
    }

    /** Notes a rename that the mount has made. */
    void moved(long number, long folder, Name name) throws IOException {
        Inode inode = table.get(number) == null ? null : namespace.findInode(number);
        if (inode != null) {
            table.put(inode, new Place(folder, name), 0);
        }
    }

    /**
     * Runs a deletion or a rename that takes a name from an entry. The kernel may hold the entry without having opened
     * it: through {@code O_PATH}, or between the two requests that look a name up and open it. So a file is kept until
     * the kernel forgets it, and any other entry keeps its attributes.
     */
    void removeName(Node node, Action removal) throws IOException {
        Row row = table.get(node.inode());
        Inode inode = row == null ? null : namespace.findInode(node.inode());
        if (row == null || inode == null) {
            removal.run();
            return;
        }
        OpenFile file = node.type() == FileType.FILE && inode.links() == 1
                ? namespace.files().open(node, false)
                : null;
        boolean wasNameless = row.nameless;
        row.nameless = true;
        try {
            removal.run();
        } catch (IOException | RuntimeException | Error e) {
            row.nameless = wasNameless;
            if (file != null) {
                Errors.status(file::close);
            }
            throw e;
        }
        if (file != null) {
            table.keep(file);
        } else if (node.type() != FileType.FILE) {
            inode.setChanged(namespace.clock().now());
            row.shown = inode;
        }
    }

    /** Gives the kernel the node of a file handle, which it may have forgotten or never had. */
    private Inode byHandle(long number) throws IOException {
        if (PastNodes.covers(number)) {
            return past.stat(number);
        }
        Inode inode = findNamed(number);
        if (inode == null) {
            throw stale();
        }
        if (number != Inode.ROOT) {
            Row row = table.get(number);
            table.put(inode, row == null || row.nameless ? locate(inode) : row.place, 1);
        }
        return inode;
    }

    /** The history does not say where a folder was, so the handle of one in the past lasts only while it is cached. */
    private long parentOf(long folder) throws IOException {
        Inode inode = PastNodes.covers(folder) ? null : findNamed(folder);
        if (inode == null) {
            throw stale();
        }
        return folder == Inode.ROOT ? folder : namespace.holder(inode);
    }

    private @Nullable Inode findNamed(long number) throws IOException {
        Inode inode = namespace.findInode(number);
        return inode == null || inode.links() == 0 ? null : inode;
    }

    private Inode stat(Node node) throws IOException {
        try {
            return namespace.stat(node);
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_FOUND && e.reason() != Reason.NOT_A_FOLDER) {
                throw e;
            }
        }
        Row row = table.get(node.inode());
        Inode shown = row == null ? null : row.shown;
        if (shown == null) {
            throw stale();
        }
        shown.setLinks(0);
        return shown;
    }

    private boolean isAt(long number, Place place) throws IOException {
        Entry entry = namespace.find(place.folder(), place.name());
        return entry != null && entry.inode() == number;
    }

    private VolumePath path(Place place) throws IOException {
        Deque<Name> names = new ArrayDeque<>();
        names.push(place.name());
        for (long folder = place.folder(); folder != Inode.ROOT; ) {
            Row row = table.get(folder);
            Inode inode = row == null ? namespace.findInode(folder) : null;
            if (row == null && inode == null) {
                // It was deleted with its folder, so no path is right.
                names.push(unknownName(folder));
                break;
            }
            Place above = row != null ? row.place : locate(requireNonNull(inode));
            names.push(above.name());
            folder = above.folder();
            if (names.size() > MAX_DEPTH) {
                throw stale();
            }
        }
        Encoder path = new Encoder(128);
        names.forEach(name -> path.fixed('/', 1).raw(name.bytes()));
        return VolumePath.ofStored(path.toBytes());
    }

    /**
     * Finds the place of a node that the table has lost. Finding its name means reading through its folder, which is
     * done only for a folder: any other entry's name serves only for messages.
     */
    private Place locate(Inode inode) throws IOException {
        long folder = namespace.holder(inode);
        Name name = inode.type() == FileType.FOLDER && folder != 0 ? namespace.nameOf(folder, inode.number()) : null;
        Place place = new Place(folder == 0 ? Inode.ROOT : folder, name == null ? unknownName(inode.number()) : name);
        table.put(inode, place, 0);
        return place;
    }

    private static Name unknownName(long number) {
        return new Name(("(inode " + number + ")").getBytes(UTF_8));
    }

    private static Errors.Rejection stale() {
        return new Errors.Rejection(Errno.ESTALE);
    }
}
