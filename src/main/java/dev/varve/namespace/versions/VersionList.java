package dev.varve.namespace.versions;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Counter;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the versions of paths. It takes no lock. */
public final class VersionList {
    private final Tree tree;

    /** Receives a former state of a file, with a path that it had. */
    public interface Visitor {
        void visit(VolumePath path, Inode former, Instant until) throws IOException;
    }

    public VersionList(Tree tree) {
        this.tree = tree;
    }

    /** The versions of a path, oldest first, with those from before its folder was renamed to it. */
    public Cursor<Version> of(VolumePath path) {
        return new Cursor<>(new Pages(path));
    }

    /** The entry at a path, or null if the path has only former versions. It fails if there is neither. */
    public @Nullable Node lookupUnlessFormer(VolumePath path) throws IOException {
        try {
            return tree.lookup(path);
        } catch (VarveException e) {
            boolean absent = e.reason() == Reason.NOT_FOUND || e.reason() == Reason.NOT_A_FOLDER;
            if (absent && tree.past.exists() && of(path).next() != null) {
                return null;
            }
            throw e;
        }
    }

    /** Visits the former states of the files at and beneath a path, some perhaps twice. {@code poll} runs often. */
    public void forEachFormerFile(VolumePath path, Action poll, Visitor visitor) throws IOException {
        if (tree.index.count(Counter.FORMER_VERSIONS) == 0) {
            return;
        }
        HistoryWalk walk = new HistoryWalk(tree.past, path, true);
        for (HistoryWalk.Step step = walk.next(); step != null; step = walk.next()) {
            poll.run();
            Cursor<State> states =
                    step.naming().entry().type() == FileType.FILE ? walk.states(step) : Cursor.of(List.of());
            for (State state = states.next(); state != null && state.isFormer(); state = states.next()) {
                visitor.visit(step.path(), state.inode(), Moment.toInstant(Math.min(state.until(), step.until())));
            }
        }
    }

    private final class Pages implements Cursor.Pages<Version> {
        private final HistoryWalk walk;
        private HistoryWalk.@Nullable Step step;
        private Cursor<State> states = Cursor.of(List.of());

        Pages(VolumePath path) {
            walk = new HistoryWalk(tree.past, path, false);
        }

        @Override
        public List<Version> after(@Nullable Version last) throws IOException {
            State state = states.next();
            while (state == null) {
                step = walk.next();
                if (step == null) {
                    return List.of();
                }
                states = step.above() || step.leaving() ? Cursor.of(List.of()) : walk.states(step);
                state = states.next();
            }
            HistoryWalk.Step at = requireNonNull(step);
            long from = Math.max(state.from(), at.from());
            long until = Math.min(state.until(), at.until());
            // A folder from before the history began has no first moment of its own.
            from = from == 0 ? tree.index.count(Counter.HISTORY_START) : from;
            // A folder's times move on within one version, and its entries with them. Its last moment shows the most.
            long shown = at.isFolder() ? until - 1 : from;
            StoredObject content = tree.content(state.inode());
            return List.of(new Version(
                    last == null ? 1 : last.number() + 1,
                    new Node(at.path(), at.inode(), state.inode().type(), shown),
                    state.inode(),
                    content == null ? null : content.fingerprint(),
                    Moment.toInstant(from),
                    until == Moment.PRESENT ? null : Moment.toInstant(until)));
        }
    }
}
