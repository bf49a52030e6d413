package dev.varve.namespace.versions;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.FileState;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.NumberSet;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.history.Ending;
import dev.varve.namespace.history.Naming;
import dev.varve.namespace.history.Spans;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.List;

/**
 * Removes what was superseded longer ago than the volume keeps versions, unless it is locked or leads to something that
 * is. It reads and decides without the tree's lock, which it takes only to remove one row at a time.
 */
public final class Expiry {
    private final Tree tree;
    private final Reservations reservations;
    private final Action poll;
    private final Spans spans;

    /** The folders that were searched, and those among them with something locked beneath. */
    private final NumberSet searched = new NumberSet();

    private final NumberSet needed = new NumberSet();
    private long expired;

    /** The earliest moment at which one of the versions stood that only a lock keeps. */
    private long oldestLocked = Moment.PRESENT;

    /** {@code poll} runs often, and may throw to end the work. */
    public Expiry(Tree tree, Reservations reservations, Action poll) throws IOException {
        this.spans = Spans.read(tree.index);
        this.tree = tree;
        this.reservations = reservations;
        this.poll = poll;
    }

    /** Whether a former state would go if it were a file's. */
    public boolean isDue(State state) {
        return isUp(state.from(), state.ending()) && tree.rules.state(state.inode()) != FileState.LOCKED;
    }

    /** Returns how many former states it removed. */
    public long run() throws IOException {
        if (!tree.past.exists() || tree.hasLoss()) {
            return 0;
        }
        Reservations.Lease lease = reservations.run();
        try (lease) {
            // States go first, so that an interruption leaves none without a name.
            forEachOld(Table.FORMER_INODE, row -> expire(State.decode(row)));
            forEachOld(Table.FORMER_ENTRY, row -> expire(Naming.decode(row)));
            expireTimes();
            expireDays();
        }
        return expired;
    }

    /** Whether a name led to a state that is locked, or to a folder with one beneath it. */
    static boolean leadsToLocked(Tree tree, Naming naming, Action poll) throws IOException {
        if (tree.index.count(Counter.EVER_PROTECTED) == 0) {
            return false;
        }
        HistoryWalk walk = new HistoryWalk(tree.past, naming, true);
        for (HistoryWalk.Step step = walk.next(); step != null; step = walk.next()) {
            poll.run();
            Cursor<State> states = step.leaving() ? Cursor.of(List.of()) : walk.states(step);
            for (State state = states.next(); state != null; state = states.next()) {
                if (tree.rules.state(state.inode()) == FileState.LOCKED) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Visits the rows that the present span no longer keeps. A former span or a lock still may. */
    private void forEachOld(Table table, Cursor.Visitor<Row> visitor) throws IOException {
        tree.index.forEach(table.prefix(), row -> {
            poll.run();
            if (isUp(Moment.PRESENT, Ending.of(row))) {
                visitor.visit(row);
            }
        });
    }

    private void expire(State seen) throws IOException {
        long number = seen.inode().number();
        if (!isUp(seen.from(), seen.ending())) {
            return;
        }
        if (!isDue(seen)) {
            oldestLocked = Math.min(oldestLocked, seen.from());
        } else if (seen.inode().type() != FileType.FOLDER || !isNeeded(number)) {
            tree.admission.admitSmall();
            synchronized (tree) {
                State state = tree.history.reread(seen);
                if (state != null && isDue(state) && isFree(number, state.until())) {
                    Change change = endHistoryAt(state.until());
                    tree.history.drop(state, change);
                    tree.index.apply(change);
                    expired++;
                }
            }
        }
    }

    private void expire(Naming naming) throws IOException {
        long number = naming.entry().inode();
        if (!isUp(naming.from(), naming.ending())
                || (naming.entry().type() == FileType.FOLDER ? isNeeded(number) : leadsToLocked(tree, naming, poll))) {
            return;
        }
        tree.admission.admitSmall();
        synchronized (tree) {
            if (isFree(number, naming.until())) {
                tree.index.apply(endHistoryAt(naming.until()).delete(naming.key()));
            }
        }
    }

    /** These also go with the last state of their inode, which matters where versions are kept for ever. */
    private void expireTimes() throws IOException {
        long inode = 0;
        long from = 0;
        boolean orphaned = false;
        Cursor<Row> rows = tree.index.rows(Table.FORMER_TIMES.prefix());
        for (Row row = rows.next(); row != null; row = rows.next()) {
            poll.run();
            if (row.number() != inode) {
                inode = row.number();
                from = 0;
                orphaned = tree.findInode(inode) == null
                        && tree.past.states(inode, 0, Moment.PRESENT).next() == null;
            }
            if (orphaned || (isUp(from, Ending.of(row)) && !reservations.isBeingRead(row.second()))) {
                tree.applyStep(new Change().delete(row.key()));
            }
            from = row.second();
        }
    }

    private void expireDays() throws IOException {
        tree.index.forEach(Table.DAY.prefix(), row -> {
            long end = (row.number() + 1) * Moment.PER_DAY;
            if (end <= oldestLocked && isUp(end - Moment.PER_DAY, new Ending(end, 0))) {
                tree.applyStep(new Change().delete(row.key()));
            }
        });
    }

    /** A folder keeps all its former names and attributes for as long as anything that was ever in it is locked. */
    private boolean isNeeded(long folder) throws IOException {
        if (searched.add(folder) && leadsToLocked(tree, Naming.always(folder), poll)) {
            needed.add(folder);
        }
        return needed.contains(folder);
    }

    private boolean isUp(long from, Ending ending) {
        return tree.rules.hasPassed(spans.expiry(from, ending));
    }

    /** Whether nothing has come between since a row was found to be due: no lock, no reader and no longer span. */
    private boolean isFree(long inode, long until) throws IOException {
        return !reservations.isBeingLocked(inode)
                && !reservations.isBeingRead(until)
                && spans.equals(Spans.read(tree.index));
    }

    @GuardedBy("tree")
    private Change endHistoryAt(long moment) {
        return new Change().add(Counter.HISTORY_WHOLE, Math.max(0, moment - tree.past.wholeFrom()));
    }
}
