package dev.varve.namespace.history;

import static java.util.Objects.requireNonNull;

import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Xattrs;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads the name space as it stood at a moment. It takes no lock. A change moves a row from the present tables to the
 * former ones in one step, so reading the present one first finds it in either place. Thread-safe.
 */
public final class Past {
    private static final int PAGE = 256;
    private static final int OWNER_ONLY = 0700;

    private final Index index;
    private final Xattrs xattrs;

    /** The files with a change under way, whose rows show no content that they really had. */
    private final Set<Long> beingWritten = ConcurrentHashMap.newKeySet();

    public Past(Index index) {
        this.index = index;
        this.xattrs = new Xattrs(index);
    }

    /** Whether the volume has a history. Once it has, it always will. */
    public boolean exists() {
        return index.count(Counter.HISTORY_START) != 0;
    }

    /** From this moment on, nothing has expired. Of earlier ones, only a part may be left. */
    public long wholeFrom() {
        return index.count(Counter.HISTORY_WHOLE);
    }

    public boolean isBeingWritten(long inode) {
        return beingWritten.contains(inode);
    }

    /** The caller holds the tree's lock. */
    public void setBeingWritten(long inode, boolean written) {
        if (written) {
            beingWritten.add(inode);
        } else {
            beingWritten.remove(inode);
        }
    }

    /** The entry of a name at a moment, even if its inode's state of that time is unknown. */
    public @Nullable Entry named(long folder, Name name, long moment) throws IOException {
        Naming naming = Naming.present(index, folder, name);
        if (naming == null || !naming.holdsAt(moment)) {
            Row row = first(Naming.prefix(folder, name), Naming.key(folder, name, moment));
            naming = row == null ? null : Naming.decode(row);
        }
        return naming != null && naming.holdsAt(moment) ? naming.entry() : null;
    }

    /** The entry of a name at a moment, or null if there was none or nothing is left of it. */
    public @Nullable Entry find(long folder, Name name, long moment) throws IOException {
        Entry entry = named(folder, name, moment);
        return entry != null && isKnown(entry, moment) ? entry : null;
    }

    /** Some of a folder's entries after a name, in order: at most {@code limit}, and none only at the end. */
    public List<Entry> entries(long folder, @Nullable Name after, int limit, long moment) throws IOException {
        List<Entry> entries = new ArrayList<>();
        Name last = after;
        do {
            // Each table is read up to some name. Their union is complete up to the lesser of the two.
            NavigableMap<Name, Entry> found = new TreeMap<>();
            Name presentEnd = gather(Table.ENTRY, folder, last, moment, found);
            Name formerEnd = gather(Table.FORMER_ENTRY, folder, last, moment, found);
            last = presentEnd == null || (formerEnd != null && formerEnd.compareTo(presentEnd) < 0)
                    ? formerEnd
                    : presentEnd;
            for (Entry entry : (last == null ? found : found.headMap(last, true)).values()) {
                if (entries.size() < limit && isKnown(entry, moment)) {
                    entries.add(entry);
                }
            }
        } while (entries.isEmpty() && last != null);
        return entries;
    }

    /**
     * An inode at a moment, or null if its state of that time has expired, was purged, or was a draft. While a draft was
     * being made from a version, that version is given. The result cannot be saved.
     */
    public @Nullable Inode inode(long number, long moment) throws IOException {
        State state = state(number, moment);
        if (state == null) {
            return null;
        }
        Row later = first(Table.FORMER_TIMES.key(number), Table.FORMER_TIMES.key(number, moment));
        if (later != null && later.second() <= state.until()) {
            Times.decode(later).showIn(state.inode());
        }
        return state.inode();
    }

    /** For a folder whose attributes of a moment are unknown, while its entries may not be: it admits only its owner. */
    public @Nullable Inode standIn(long folder, long moment) throws IOException {
        Inode later = present(folder);
        if (later == null) {
            State former = formerAfter(folder, moment);
            later = former == null ? null : former.inode();
        }
        if (later != null) {
            later.set(AttributeChange.permissions(later.permissions() & OWNER_ONLY));
            later.detach(Map.of());
        }
        return later;
    }

    /** The states of an inode that overlap a time, oldest first. Only the former ones have their extended attributes. */
    public Cursor<State> states(long number, long from, long until) throws IOException {
        Inode present = isBeingWritten(number) ? null : present(number);
        return new Cursor<>(last -> {
            if (last != null && !last.isFormer()) {
                return List.of();
            }
            List<State> states = new ArrayList<>();
            byte[] after = Table.FORMER_INODE.key(number, last == null ? from : last.until());
            for (Row row : index.scan(Table.FORMER_INODE.key(number), after, PAGE)) {
                states.add(State.decode(row));
            }
            if (states.isEmpty() && present != null && (last == null || last.until() <= present.since())) {
                states.add(new State(present, Ending.NONE));
            }
            states.removeIf(state -> state.from() >= until);
            return states;
        });
    }

    /** All that one name in a folder has led to, oldest first. */
    public Cursor<Naming> namings(long folder, Name name) throws IOException {
        Naming present = Naming.present(index, folder, name);
        return new Cursor<>(last -> {
            if (last != null && !last.isFormer()) {
                return List.of();
            }
            List<Naming> former = namings(Naming.prefix(folder, name), last == null ? null : last.key());
            boolean rest = former.isEmpty() && present != null && (last == null || last.until() <= present.from());
            return rest ? List.of(requireNonNull(present)) : former;
        });
    }

    /** A folder's present names, and then its former ones. */
    public Cursor<Naming> namings(long folder) {
        return new Cursor<>(last -> {
            if (last != null && last.isFormer()) {
                return namings(Table.FORMER_ENTRY.key(folder), last.key());
            }
            List<Naming> present = namings(
                    Table.ENTRY.key(folder),
                    last == null ? null : Entry.key(folder, last.entry().name()));
            return present.isEmpty() ? namings(Table.FORMER_ENTRY.key(folder), null) : present;
        });
    }

    /** The stored inode, if it has a name. */
    @Nullable
    Inode present(long number) throws IOException {
        byte[] value = index.get(Table.INODE.key(number));
        Inode inode = value == null ? null : Inode.decode(number, value);
        if (inode == null || inode.links() == 0) {
            return null;
        }
        inode.setHistory(since(inode), inode.previous());
        return inode;
    }

    /**
     * An inode from before the history began has stood since it last changed. A folder changes with every entry, and so
     * counts as having always been there.
     */
    long since(Inode inode) {
        return inode.since() != 0 || inode.type() == FileType.FOLDER
                ? inode.since()
                : Math.min(Moment.of(inode.changed()), index.count(Counter.HISTORY_START));
    }

    private boolean isKnown(Entry entry, long moment) throws IOException {
        return state(entry.inode(), moment) != null
                || (entry.type() == FileType.FOLDER && standIn(entry.inode(), moment) != null);
    }

    private @Nullable State state(long number, long moment) throws IOException {
        boolean written = isBeingWritten(number);
        Inode present = present(number);
        if (present != null && present.since() <= moment && !written && !isBeingWritten(number)) {
            present.detach(xattrs.all(present));
            Inode again = present.hasXattrs() ? present(number) : present;
            return again != null && again.since() == present.since()
                    ? new State(present, Ending.NONE)
                    : state(number, moment);
        }
        State former = formerAfter(number, moment);
        if (former != null && former.from() <= moment) {
            return former;
        }
        // The moment lies in a draft. If that has been deleted just now, the version before it has been lengthened.
        Inode next = former != null ? former.inode() : present;
        State before = next == null || next.previous() == 0 ? null : State.find(index, number, next.previous());
        before = before == null && next != null && next.previous() != 0 ? formerAfter(number, moment) : before;
        return before != null && before.from() <= moment ? before : null;
    }

    private @Nullable State formerAfter(long number, long moment) throws IOException {
        Row row = first(Table.FORMER_INODE.key(number), Table.FORMER_INODE.key(number, moment));
        return row == null ? null : State.decode(row);
    }

    /** Adds the entries that stood at a moment from one page of a table. Returns its last name, or null at the end. */
    private @Nullable Name gather(Table table, long folder, @Nullable Name after, long moment, Map<Name, Entry> into)
            throws IOException {
        byte[] from = after == null
                ? null
                : table == Table.ENTRY ? Entry.key(folder, after) : Naming.key(folder, after, Moment.PRESENT);
        Naming last = null;
        for (Naming naming : namings(table.key(folder), from)) {
            last = naming;
            if (naming.holdsAt(moment)) {
                into.put(naming.entry().name(), naming.entry());
            }
        }
        // The page may have ended amid the rows of one name.
        Entry cutOff = last != null && last.until() <= moment
                ? named(folder, last.entry().name(), moment)
                : null;
        if (cutOff != null) {
            into.put(cutOff.name(), cutOff);
        }
        return last == null ? null : last.entry().name();
    }

    private List<Naming> namings(byte[] prefix, byte @Nullable [] after) throws IOException {
        List<Naming> namings = new ArrayList<>();
        for (Row row : index.scan(prefix, after, PAGE)) {
            namings.add(Naming.decode(row));
        }
        return namings;
    }

    private @Nullable Row first(byte[] prefix, byte[] after) throws IOException {
        List<Row> rows = index.scan(prefix, after, 1);
        return rows.isEmpty() ? null : rows.get(0);
    }
}
