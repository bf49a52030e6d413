package dev.varve.namespace.versions;

import dev.varve.namespace.history.Naming;
import dev.varve.namespace.history.Past;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Steps depth-first through every name, present or former, that is or ever was at or beneath a path. A folder brings its
 * whole history along when it is renamed, but what happens in it after it has left a path is no part of that path. The
 * walk takes no lock, and may meet an inode more than once.
 */
final class HistoryWalk {
    private static final int REMEMBERED_FOLDERS = 4096;

    private final Past past;
    private final List<Name> route = new ArrayList<>();
    private final boolean recursive;
    private final Deque<Level> levels = new ArrayDeque<>();

    /** Up to which moment some folders have been walked. It only saves work, for folders that were often renamed. */
    private final Map<Visit, Long> walked = new LinkedHashMap<>();

    private @Nullable Naming start;

    /**
     * A folder comes twice: before its entries, and with {@code leaving} after them.
     *
     * @param from what ended before this was listed when the folder was at the path earlier
     * @param until when the name, or a folder above it, left the path
     * @param above whether it is only a folder on the way to the path
     */
    record Step(VolumePath path, Naming naming, long from, long until, boolean above, boolean leaving) {
        long inode() {
            return naming.entry().inode();
        }

        boolean isFolder() {
            return naming.entry().type() == FileType.FOLDER;
        }
    }

    private record Level(Step step, long from, Cursor<Naming> namings) {}

    /** {@code depth} tells the places on the way to the path apart, and is the same for all beneath it. */
    private record Visit(long folder, int depth) {}

    HistoryWalk(Past past, VolumePath path, boolean recursive) {
        this(past, Naming.always(Inode.ROOT), recursive);
        route.addAll(path.names());
    }

    /** Starts at one name, which its steps show as the root. */
    HistoryWalk(Past past, Naming start, boolean recursive) {
        this.past = past;
        this.start = start;
        this.recursive = recursive;
    }

    /** The next step, or null at the end. */
    @Nullable
    Step next() throws IOException {
        if (start != null) {
            Naming top = start;
            start = null;
            return enter(new Step(VolumePath.ROOT, top, top.from(), top.until(), !route.isEmpty(), false), 0);
        }
        for (Level level = levels.peek(); level != null; level = levels.peek()) {
            Step folder = level.step;
            Naming naming = level.namings.next();
            if (naming == null) {
                levels.pop();
                return new Step(folder.path, folder.naming, folder.from, folder.until, folder.above, true);
            }
            boolean above = levels.size() < route.size();
            boolean wanted = naming.from() < folder.until
                    && (!above || naming.entry().type() == FileType.FOLDER)
                    && (recursive || naming.until() > level.from);
            if (wanted) {
                VolumePath path = folder.path.child(naming.entry().name());
                long from = Math.max(naming.from(), level.from);
                Step step = new Step(path, naming, from, Math.min(naming.until(), folder.until), above, false);
                return enter(step, levels.size());
            }
        }
        return null;
    }

    /** Leaves out the entries of the folder that was just reached, and its second step. */
    void skipFolder() {
        levels.pop();
    }

    /** The states that a step's name led to while it was at the path. */
    Cursor<State> states(Step step) throws IOException {
        return past.states(step.inode(), recursive ? step.naming.from() : step.from, step.until);
    }

    private Step enter(Step step, int depth) throws IOException {
        if (!step.isFolder()) {
            return step;
        }
        Visit visit = new Visit(step.inode(), Math.min(depth, route.size()));
        Long before = walked.get(visit);
        Cursor<Naming> namings = Cursor.of(List.of());
        if ((before == null || before < step.until) && (step.above || (recursive && !containsItself(step)))) {
            walked.put(visit, step.until);
            if (walked.size() > REMEMBERED_FOLDERS) {
                walked.remove(walked.keySet().iterator().next());
            }
            namings = step.above ? past.namings(step.inode(), route.get(depth)) : past.namings(step.inode());
        }
        levels.push(new Level(step, before == null ? 0 : step.from, namings));
        return step;
    }

    /** Two folders may each have been in the other. The outer visit covers all that the inner one would. */
    private boolean containsItself(Step step) {
        return levels.stream().anyMatch(level -> !level.step.above && level.step.inode() == step.inode());
    }
}
