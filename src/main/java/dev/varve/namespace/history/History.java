package dev.varve.namespace.history;

import dev.varve.FileState;
import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Protection;
import dev.varve.namespace.inode.Xattrs;
import dev.varve.namespace.ledger.Ledger;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.namespace.rules.WriteOnceRules;
import dev.varve.storage.Encoder;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Records what each change of the name space supersedes, in the same {@link Change}. A present inode or entry only says
 * since when it stands, so creating one adds no row. Entries name folders by number, so a rename adds none for what lies
 * beneath it. On a volume without versions, every step here does nothing. The caller holds the tree's lock.
 */
public final class History {
    private final Index index;
    private final VolumeClock clock;
    private final WriteOnceRules rules;
    private final Xattrs xattrs;
    private final Ledger ledger;
    private final Past past;

    /** The change that is being put together, its moment, and whether it keeps drafts too. */
    private @Nullable Change current;

    private Ending ending = Ending.NONE;
    private boolean keepsAll;

    /** No later change gets this moment or an earlier one. */
    private long floor;

    /** A name that was given after this moment was given under the present policy. */
    private long policySince = Moment.PRESENT;

    public History(Index index, VolumeClock clock, WriteOnceRules rules, Ledger ledger, Past past) {
        this.index = index;
        this.clock = clock;
        this.rules = rules;
        this.xattrs = new Xattrs(index);
        this.ledger = ledger;
        this.past = past;
    }

    /** Starts the history, if the policy asks for one and there is none yet, and notes a change of its span. */
    public void followPolicy() throws IOException {
        if (!rules.policy().keepsVersions()) {
            return;
        }
        long now = now();
        policySince = now;
        Change change = new Change();
        if (!past.exists()) {
            // What was deleted before now is unknown, unless the volume is new.
            boolean used = index.count(Counter.LAST_INODE) > Inode.ROOT;
            change.add(Counter.HISTORY_START, now).add(Counter.HISTORY_WHOLE, used ? now : 0);
        }
        Spans before = Spans.read(index);
        Spans spans = before.with(rules.policy().versions(), now, past.wholeFrom());
        if (!spans.equals(before)) {
            change.put(Setting.VERSION_SPANS.key(), spans.encode());
        }
        index.apply(change);
    }

    /** The moment that has all changes so far, and none that are still to come. */
    public long now() {
        floor = Math.max(Math.max(floor, index.count(Counter.LAST_MOMENT)), Moment.of(clock.historyTime()));
        return floor;
    }

    /** Makes a change keep even the drafts and the excluded names that it supersedes. */
    public void keepAll(Change change) {
        stamp(change);
        keepsAll = true;
    }

    /** Whether a change of this inode, as it is stored, would leave a former version. */
    public boolean wouldKeep(Inode stored) {
        Protection protection = stored.protection();
        if (stored.links() == 0 || past.isBeingWritten(stored.number())) {
            return false;
        }
        if (stored.type() != FileType.FILE || rules.state(stored) == FileState.LOCKED) {
            return true;
        }
        // A closed draft with no sealing due, such as one that a crash left, would otherwise never be kept.
        boolean abandoned = protection.sealsAt() == Protection.NEVER
                && now() - past.since(stored) >= rules.policy().grace().millis() * 1000;
        return !protection.exempt() && (abandoned || rules.state(stored) == FileState.SEALED);
    }

    /** For a new inode. */
    public void creating(Inode inode, Change change) {
        if (past.exists()) {
            inode.setHistory(stamp(change), 0);
        }
    }

    /** Before an inode is stored: keeps what it was, if it differs. */
    public void saving(Inode inode, Change change) throws IOException {
        boolean done = change == current && inode.since() == ending.moment();
        Inode stored = !past.exists() || done || inode.links() == 0 ? null : past.present(inode.number());
        if (stored == null) {
            return;
        }
        inode.setHistory(stored.since(), stored.previous());
        if (isNewVersion(stored, inode, change)) {
            supersede(stored, inode, change);
            return;
        }
        Times before = Times.of(stored);
        if (before.differsFrom(inode) && isKept(stored, change)) {
            change.put(Table.FORMER_TIMES.key(inode.number(), stamp(change)), before.encode(ending));
        }
    }

    /** Before the first change of a file's content. The caller saves the inode, as a draft. */
    public void drafting(Inode inode, Change change) throws IOException {
        Inode stored = past.exists() ? past.present(inode.number()) : null;
        if (stored != null) {
            supersede(stored, inode, change);
        }
    }

    /** Before an inode loses its last name. */
    public void deleting(Inode inode, Change change) throws IOException {
        Inode stored = past.exists() ? past.present(inode.number()) : null;
        if (stored == null) {
            return;
        }
        stamp(change);
        if (isKept(stored, change)) {
            keep(stored, change);
            // Deleting the inode counts its content as garbage, which it is not yet.
            change.add(Counter.DROPPED_BYTES, -stored.dataBytes());
            return;
        }
        // The version before a draft stands in for it. With the draft gone, only its own row can say for how long.
        State before = stored.previous() == 0 ? null : State.find(index, stored.number(), stored.previous());
        if (before != null) {
            State longer = new State(before.inode(), ending);
            change.delete(before.key()).put(longer.key(), longer.encode());
        }
    }

    /** The value of a new entry. */
    public byte[] entering(long folder, Inode inode, Change change) {
        byte[] value = Entry.value(folder, inode.number(), inode.type());
        return past.exists() ? new Encoder(20).raw(value).varint(stamp(change)).toBytes() : value;
    }

    /** Before a name is taken out of a folder: keeps it, if it leads to any version that is kept. */
    public void leaving(long folder, Name name, Change change) throws IOException {
        Naming naming = past.exists() ? Naming.present(index, folder, name) : null;
        Inode stored = naming == null ? null : past.present(naming.entry().inode());
        if (naming == null || stored == null) {
            return;
        }
        stamp(change);
        // Office programs give a document such a name on its way out. Its version is found under the name before.
        // A name that only a later setting has excluded may be the only one that leads to the version.
        boolean passing = !keepsAll
                && stored.type() == FileType.FILE
                && Math.max(stored.since(), policySince) < naming.from()
                && rules.isExempt(name)
                && rules.state(stored) != FileState.LOCKED;
        if (naming.from() < stored.previous() || (isKept(stored, change) && !passing)) {
            Naming former = new Naming(folder, naming.entry(), naming.from(), ending);
            change.put(former.key(), former.encode());
        }
    }

    /** A former state as it is stored now, or null if it is gone. */
    public @Nullable State reread(State state) throws IOException {
        return State.find(index, state.inode().number(), state.until());
    }

    /** Stores a former state again, after its lock has changed. */
    public void rewrite(State state, Change change) {
        change.put(state.key(), state.encode());
    }

    /** Files a former state under the rank that its object has now. */
    public void rerank(State state, StoredObject content, int rank, Change change) throws IOException {
        ledger.countFormer(state.inode(), -1, change);
        state.inode().setContent(content, rank);
        ledger.countFormer(state.inode(), 1, change);
        rewrite(state, change);
    }

    /** Deletes a former state that has been read under this hold of the lock. */
    public void drop(State state, Change change) throws IOException {
        count(state.inode(), -1, change);
        change.delete(state.key()).add(Counter.DROPPED_BYTES, state.inode().dataBytes());
    }

    /** Adds a former state to the totals and the ledger, or takes it out. */
    public void count(Inode former, int times, Change change) throws IOException {
        change.add(Counter.FORMER_VERSIONS, times).add(Counter.FORMER_BYTES, times * former.fileSize());
        ledger.countFormer(former, times, change);
    }

    private void supersede(Inode stored, Inode next, Change change) throws IOException {
        long moment = stamp(change);
        if (isKept(stored, change)) {
            keep(stored, change);
            next.setHistory(moment, moment);
            Protection protection = next.protection();
            next.setProtection(protection.with(protection.version().withHold(false)));
        } else if (past.isBeingWritten(stored.number())) {
            // The kernel tells of a close some time after it. The content has stood since its last write.
            long written = Math.max(stored.since(), Moment.of(next.changed()));
            next.setHistory(Math.min(written, moment), stored.previous());
        } else {
            next.setHistory(moment, stored.previous());
        }
    }

    private void keep(Inode stored, Change change) throws IOException {
        stored.setProtection(rules.superseded(stored.protection()));
        stored.detach(xattrs.all(stored));
        rewrite(new State(stored, ending), change);
        count(stored, 1, change);
    }

    private boolean isKept(Inode stored, Change change) {
        return (change == current && keepsAll) || wouldKeep(stored);
    }

    private boolean isNewVersion(Inode stored, Inode inode, Change change) throws IOException {
        boolean timesDiffer = !stored.modified().equals(inode.modified())
                || !stored.accessed().equals(inode.accessed());
        return stored.mode() != inode.mode()
                || stored.uid() != inode.uid()
                || stored.gid() != inode.gid()
                || stored.object() != inode.object()
                || (timesDiffer && inode.type() != FileType.FOLDER)
                || ((stored.hasXattrs() || inode.hasXattrs()) && change.alters(index, Table.XATTR.key(inode.number())));
    }

    /** The moment of a change. All that one change does happens at once. */
    private long stamp(Change change) {
        if (change != current) {
            long last = index.count(Counter.LAST_MOMENT);
            long moment = Math.max(Math.max(floor, last) + 1, Moment.of(clock.historyTime()));
            current = change;
            keepsAll = false;
            ending = new Ending(moment, (Moment.of(clock.latest()) - moment) / Moment.PER_SECOND);
            change.add(Counter.LAST_MOMENT, moment - last);
            if (moment / Moment.PER_DAY != last / Moment.PER_DAY) {
                change.put(Table.DAY.key(moment / Moment.PER_DAY), new byte[0]);
            }
        }
        return ending.moment();
    }
}
