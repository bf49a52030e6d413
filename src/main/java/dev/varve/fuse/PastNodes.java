package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Dates;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The read-only folders {@code .varve/at/DATE}, which show the tree of any moment. A node's number there holds the number
 * of its DATE's view and that of its inode, so nothing need be remembered of the nodes that the kernel holds. It also
 * differs from the present inode's, or tools would take the two for one file. Thread-safe.
 */
final class PastNodes {
    private static final long MARK = 1L << 62;
    private static final int INODE_BITS = 38;
    private static final long INODE_MASK = (1L << INODE_BITS) - 1;
    private static final long LAST_VIEW = (MARK >> INODE_BITS) - 1;

    /** The two folders above the views. They count as view 0. */
    private static final long TOP = MARK | 1;

    private static final long AT = MARK | 2;
    private static final Name TOP_NAME = new Name(".varve".getBytes(UTF_8));
    private static final Name AT_NAME = new Name("at".getBytes(UTF_8));

    /** The nodes of a view that makes way give ESTALE, upon which the kernel looks the whole path up again. */
    private static final int KEPT_VIEWS = 8192;

    private final Namespace namespace;

    @GuardedBy("this")
    private final Map<Long, View> views = new LinkedHashMap<>(16, 0.75f, true);

    @GuardedBy("this")
    private final Map<Name, Long> viewsByName = new HashMap<>();

    @GuardedBy("this")
    private long lastView;

    private record View(Name date, Instant time) {}

    PastNodes(Namespace namespace) {
        this.namespace = namespace;
    }

    static boolean covers(long id) {
        return (id & MARK) != 0;
    }

    /** Whether a request would change a node here, or give one another name. */
    static boolean isChangedBy(Request request) {
        return switch (request.opcode()) {
            case Opcode.LINK, Opcode.RENAME, Opcode.RENAME2 -> covers(request.subject()) || covers(request.longAt(0));
            case Opcode.SETATTR,
                    Opcode.SETXATTR,
                    Opcode.REMOVEXATTR,
                    Opcode.CREATE,
                    Opcode.MKNOD,
                    Opcode.MKDIR,
                    Opcode.SYMLINK,
                    Opcode.UNLINK,
                    Opcode.RMDIR -> covers(request.subject());
            default -> false;
        };
    }

    /** For a folder here, or a name that a present folder does not have. Null if there is no such entry. */
    @Nullable
    Inode lookUp(long folder, Name name) throws IOException {
        if (!covers(folder)) {
            boolean top = folder == Inode.ROOT
                    && name.equals(TOP_NAME)
                    && namespace.versions().areKept();
            return top ? stat(TOP) : null;
        }
        if (folder == TOP) {
            return name.equals(AT_NAME) ? stat(AT) : null;
        }
        if (folder == AT) {
            long root = rootOf(name);
            return root == 0 ? null : stat(root);
        }
        Node node = namespace.versions().find(node(folder, FileType.FOLDER), name);
        return node == null ? null : find(idOf(folder, node.inode()), node.type());
    }

    /** The attributes of an entry that {@link #list} gave, or null if they are gone. */
    @Nullable
    Inode find(Entry entry) throws IOException {
        return find(entry.inode(), entry.type());
    }

    Inode stat(long id) throws IOException {
        // A folder differs from other entries only in that something is shown even if its attributes are gone.
        Inode inode = find(id, FileType.FILE);
        inode = inode == null ? find(id, FileType.FOLDER) : inode;
        if (inode == null) {
            throw new Errors.Rejection(Errno.ESTALE);
        }
        return inode;
    }

    Node node(long id) throws IOException {
        return node(id, stat(id).type());
    }

    /** Some of a folder's entries after a name, with the numbers of their nodes; none only at the end. */
    List<Entry> list(long folder, @Nullable Name after, int limit) throws IOException {
        if (folder == TOP) {
            return after == null ? List.of(new Entry(AT_NAME, AT, FileType.FOLDER)) : List.of();
        }
        List<Entry> entries = new ArrayList<>();
        if (folder == AT) {
            for (LocalDate day :
                    namespace.versions().days(after == null ? null : LocalDate.parse(after.toString()), limit)) {
                Name name = Name.of(day.toString());
                entries.add(new Entry(name, rootOf(name), FileType.FOLDER));
            }
            return entries;
        }
        for (Entry entry : namespace.list(node(folder, FileType.FOLDER), after, limit)) {
            entries.add(new Entry(entry.name(), idOf(folder, entry.inode()), entry.type()));
        }
        return entries;
    }

    /** For the entry "..". The history does not say where a folder was, and the kernel goes by its own knowledge. */
    static long parentOf(long folder) {
        if (folder == TOP || folder == AT) {
            return folder == TOP ? Inode.ROOT : TOP;
        }
        return (folder & INODE_MASK) == Inode.ROOT ? AT : (folder & ~INODE_MASK) | Inode.ROOT;
    }

    private @Nullable Inode find(long id, FileType type) throws IOException {
        if (id == TOP || id == AT) {
            Inode root = namespace.stat(namespace.lookup(VolumePath.ROOT));
            Inode folder = new Inode(id, FileType.FOLDER, 0555, new Caller(root.uid(), root.gid()), root.modified());
            folder.setChanged(root.changed());
            // With a count of 1, tools do not conclude from it how many subfolders there are.
            folder.setLinks(1);
            folder.detach(Map.of());
            return folder;
        }
        Node node = node(id, type);
        Inode inode = Failures.unless(Reason.NOT_FOUND, () -> namespace.stat(node));
        if (inode == null) {
            return null;
        }
        Inode shown = Inode.decode(id, inode.encode());
        shown.detach(requireNonNull(inode.detachedXattrs()));
        return shown;
    }

    /** The path serves only for messages. */
    private Node node(long id, FileType type) throws IOException {
        VolumePath at = VolumePath.ROOT.child(TOP_NAME).child(AT_NAME);
        if (id == TOP || id == AT) {
            return new Node(at, Inode.ROOT, type, 0);
        }
        View view;
        synchronized (this) {
            view = views.get((id & ~MARK) >>> INODE_BITS);
        }
        if (view == null) {
            throw new Errors.Rejection(Errno.ESTALE);
        }
        long inode = id & INODE_MASK;
        return new Node(at.child(view.date).child(Name.of("(inode " + inode + ")")), inode, type, Moment.of(view.time));
    }

    /** The node of a date's root, or 0 if the name is no date. Each spelling has its own, as a folder has one name. */
    private long rootOf(Name date) throws IOException {
        Instant time = Failures.unless(Reason.INVALID, () -> Dates.parse(new String(date.bytes(), UTF_8)));
        return time == null ? 0 : MARK | viewOf(date, time) << INODE_BITS | Inode.ROOT;
    }

    private synchronized long viewOf(Name date, Instant time) throws VarveException {
        Long known = viewsByName.get(date);
        if (known != null) {
            return known;
        }
        // A number is never used again, since the kernel may still hold nodes of its former view.
        if (lastView == LAST_VIEW) {
            throw new VarveException(Reason.BUSY, "too many dates have been looked up in .varve/at; mount again");
        }
        views.put(++lastView, new View(date, time));
        viewsByName.put(date, lastView);
        if (views.size() > KEPT_VIEWS) {
            viewsByName.remove(
                    requireNonNull(views.remove(views.keySet().iterator().next())).date);
        }
        return lastView;
    }

    private static long idOf(long folder, long inode) throws Errors.Rejection {
        if (inode > INODE_MASK) {
            throw new Errors.Rejection(Errno.EIO);
        }
        return (folder & ~INODE_MASK) | inode;
    }
}
