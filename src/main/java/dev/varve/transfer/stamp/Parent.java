package dev.varve.transfer.stamp;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.dedup.split.Split;
import dev.varve.engine.Engine;
import dev.varve.engine.KnownDamage;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.storage.Encoder;
import dev.varve.storage.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The previous generation of a running import. It finds the files that are unchanged since then, and holds their
 * content under a ticket until the import takes it. One thread may find while another takes.
 */
public final class Parent implements Closeable {
    /** The answer for a file that must be read. */
    public static final long NO_TICKET = 0;

    /** Tokens do not depend on paths, so those of other imports serve for a parent whose own file is gone. */
    private static final int OTHER_FILES = 16;

    private final Engine engine;
    private final Namespace namespace;
    private final Node top;
    private final @Nullable Split split;
    private final boolean suspect;
    private final List<TokenFile> files = new ArrayList<>();
    private final Tokens tokens;
    private final Map<Long, Match> matches = new ConcurrentHashMap<>();

    @GuardedBy("this")
    private long lastTicket;

    @GuardedBy("this")
    private long lastListed;

    @GuardedBy("this")
    private boolean closed;

    /** What the previous generation has of an unchanged file. Whoever takes it closes its content. */
    public record Match(PinnedContent content, Map<Name, byte[]> xattrs) {}

    private Parent(Engine engine, Node top, @Nullable Split split, List<TokenFolder.Listed> listed) throws IOException {
        this.engine = engine;
        this.tokens = new Tokens(engine);
        this.namespace = engine.namespace();
        this.top = top;
        this.split = split;
        this.suspect = KnownDamage.exists(engine);
        for (TokenFolder.Listed file : listed) {
            if (file.generation() == top.inode()) {
                files.add(0, new TokenFile(file.path()));
            } else if (files.size() < OTHER_FILES) {
                files.add(new TokenFile(file.path()));
            }
        }
    }

    /**
     * Null if there is no previous generation.
     *
     * @param split if there is one, content that is stored with another is not shared
     */
    public static @Nullable Parent open(
            Engine engine, @Nullable ParentChoice choice, VolumePath target, @Nullable Split split) throws IOException {
        if (choice == null) {
            return null;
        }
        List<TokenFolder.Listed> listed = new TokenFolder(engine).list();
        Node top = choice.resolve(engine.namespace(), target, listed);
        return top == null ? null : new Parent(engine, top, split, listed);
    }

    public VolumePath path() {
        return top.path();
    }

    /** For each file of a folder, whose path starts at the top of the import: its ticket, or {@link #NO_TICKET}. */
    public synchronized List<Long> find(VolumePath folder, List<Candidate> candidates) throws IOException {
        Node holder = closed || top.type() != FileType.FOLDER ? null : folderAt(folder);
        Map<Name, Entry> listed = holder == null ? Map.of() : list(holder, candidates.size());
        List<Long> tickets = new ArrayList<>(candidates.size());
        for (Candidate candidate : candidates) {
            Match match = closed ? null : match(holder, listed, candidate);
            if (match != null) {
                matches.put(++lastTicket, match);
            }
            tickets.add(match == null ? NO_TICKET : lastTicket);
        }
        return tickets;
    }

    public Match take(long ticket) throws IOException {
        Match match = matches.remove(ticket);
        if (match == null) {
            throw new IOException("the import named an unchanged file that was never found");
        }
        return match;
    }

    /** Deletes the token files that the import's own, which must be written by now, makes needless. */
    public synchronized void dropSuperseded() {
        for (TokenFile file : files) {
            if (file.isSuperseded()) {
                TokenFolder.delete(file.path());
            }
        }
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        matches.values().forEach(match -> match.content.close());
        matches.clear();
        for (TokenFile file : files) {
            file.close();
        }
    }

    private @Nullable Node folderAt(VolumePath relative) throws IOException {
        byte[] path =
                new Encoder().raw(top.path().bytes()).raw(relative.bytes()).toBytes();
        try {
            Node node = namespace.find(VolumePath.ofStored(path));
            return node != null && node.type() == FileType.FOLDER ? node : null;
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_A_FOLDER && e.reason() != Reason.DAMAGED) {
                throw e;
            }
            return null;
        }
    }

    /** The first entries of a folder. One scan finds all those of a small folder faster than a look-up for each. */
    @GuardedBy("this")
    private Map<Name, Entry> list(Node holder, int wanted) throws IOException {
        Map<Name, Entry> listed = new HashMap<>();
        if (wanted > 2 && holder.inode() != lastListed) {
            lastListed = holder.inode();
            List<Entry> entries = Failures.unlessDamaged(() -> namespace.list(holder, null, 2 * wanted));
            Objects.requireNonNullElse(entries, List.<Entry>of()).forEach(entry -> listed.put(entry.name(), entry));
        }
        return listed;
    }

    private @Nullable Match match(@Nullable Node holder, Map<Name, Entry> listed, Candidate candidate)
            throws IOException {
        PinnedContent content = null;
        Match match = null;
        try {
            Name name = candidate.name();
            Entry entry = name == null ? null : listed.get(name);
            entry = entry != null || name == null || holder == null ? entry : namespace.find(holder.inode(), name);
            Node node = name == null ? top : holder == null || entry == null ? null : holder.child(entry);
            content = node == null || node.type() != FileType.FILE ? null : namespace.share(node);
            if (content != null && content.inode().modified().equals(candidate.modified())) {
                Map<Name, byte[]> xattrs =
                        namespace.attributes().metadata(content.inode()).xattrs();
                StoredObject object = content.content();
                if (isKnown(tokens.of(candidate.stamp(), object.fingerprint(), xattrs)) && isFit(object)) {
                    match = new Match(content, xattrs);
                }
            }
        } catch (VarveException e) {
            // What is damaged, or has been deleted meanwhile, is read from the host.
            if (e.reason() != Reason.DAMAGED && e.reason() != Reason.NOT_FOUND) {
                throw e;
            }
        } finally {
            if (content != null && match == null) {
                content.close();
            }
        }
        return match;
    }

    private boolean isKnown(long token) {
        for (TokenFile file : files) {
            if (file.contains(token)) {
                return true;
            }
        }
        return false;
    }

    private boolean isFit(StoredObject object) throws IOException {
        if (split != null && object.length() > 0 && !split.equals(Split.of(object.kind()))) {
            return false;
        }
        boolean[] sound = {true};
        if (suspect) {
            SegmentStore segments = engine.store().segments();
            engine.store()
                    .objects()
                    .forEachExtent(
                            object,
                            extent -> sound[0] = sound[0] && (extent.isZeros() || segments.isSound(extent.segment())));
        }
        return sound[0];
    }
}
