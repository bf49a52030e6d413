package dev.varve.namespace.tree;

import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.namespace.ledger.FolderTotals;
import dev.varve.namespace.rules.LockBound;
import dev.varve.namespace.rules.WriteOnceRules;
import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/**
 * For each folder, a {@link LockBound} of all that lies beneath it, so that a rename need not look there. Changes only
 * widen a bound; a {@link LockSurvey} makes it exact again. The bounds are kept in memory alone, so no other release or
 * machine can leave them stale. A folder whose bound is unknown counts as always locked. Not thread-safe.
 */
final class FolderBounds {
    /** At about 120 bytes each. Folders with nothing protected beneath them take none. */
    static final int KEPT = 1 << 15;

    private final Index index;
    private final FolderTotals parents;
    private final WriteOnceRules rules;
    private final Map<Long, LockBound> bounds = new LinkedHashMap<>(16, 0.75f, true);
    private final Set<Watch> watches = new HashSet<>();
    /** The folders up to this number may hold what was protected earlier, and are unknown until they are surveyed. */
    private long lastOld;

    private NumberSet surveyed = new NumberSet();
    private NumberSet evicted = new NumberSet();
    /** The last widening. Most changes repeat it, and so need not climb to the root. */
    private long lastFolder;

    private LockBound lastBound = LockBound.NEVER;

    /** Gathers what changes beneath a folder while it is surveyed. */
    static final class Watch {
        private final long folder;
        private LockBound changes = LockBound.NEVER;

        private Watch(long folder) {
            this.folder = folder;
        }
    }

    FolderBounds(Index index, FolderTotals parents, WriteOnceRules rules) {
        this.rules = rules;
        this.index = index;
        this.parents = parents;
        reset();
    }

    /** Forgets everything, after rows have changed by other means. */
    void reset() {
        lastOld = index.count(Counter.EVER_PROTECTED) == 0 ? 0 : index.count(Counter.LAST_INODE);
        bounds.clear();
        surveyed = new NumberSet();
        evicted = new NumberSet();
        lastFolder = 0;
        watches.forEach(watch -> watch.changes = LockBound.ALWAYS);
    }

    LockBound beneath(long folder) {
        boolean unknown = evicted.contains(folder) || (folder <= lastOld && !surveyed.contains(folder));
        return rules.asOfNow(bounds.getOrDefault(folder, unknown ? LockBound.ALWAYS : LockBound.NEVER));
    }

    /** Notes that something with this bound is in a folder, and so beneath all folders above it. */
    void widen(long folder, LockBound bound) throws IOException {
        if (bound.equals(LockBound.NEVER)
                || (folder == lastFolder && lastBound.union(bound).equals(lastBound))) {
            return;
        }
        // Lost journal records can leave a cycle.
        Set<Long> above = new HashSet<>();
        for (long at = folder; at != 0 && above.add(at); at = parents.parent(at)) {
            LockBound old = beneath(at);
            if (old.lockedUntil() != Long.MAX_VALUE) {
                keep(at, old.union(bound));
            }
        }
        for (Watch watch : watches) {
            watch.changes = above.contains(watch.folder) ? watch.changes.union(bound) : watch.changes;
        }
        lastFolder = folder;
        lastBound = bound;
    }

    Watch watch(long folder) {
        Watch watch = new Watch(folder);
        watches.add(watch);
        lastFolder = 0;
        return watch;
    }

    /** Ends a watch with the bound of all that the survey found, and returns the folder's new bound. */
    LockBound finish(Watch watch, LockBound found) {
        cancel(watch);
        LockBound bound = found.union(watch.changes);
        surveyed.add(watch.folder);
        if (bound.equals(LockBound.NEVER) && !evicted.contains(watch.folder)) {
            bounds.remove(watch.folder);
        } else {
            keep(watch.folder, bound);
        }
        return bound;
    }

    void cancel(Watch watch) {
        watches.remove(watch);
    }

    private void keep(long folder, LockBound bound) {
        bounds.put(folder, bound);
        if (bounds.size() > KEPT) {
            long eldest = bounds.keySet().iterator().next();
            bounds.remove(eldest);
            evicted.add(eldest);
        }
    }
}
