package dev.varve.commit;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.PackState;
import dev.varve.folder.Disk;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Delta;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Brings a projection up to date with the journal and the packs. Recovery after a crash and a rebuild from nothing
 * are the same work from different positions.
 */
public final class Replay {
    private static final int TABLES_AHEAD = 8;

    private final Disk disk;
    private final Projection projection;

    public Replay(Disk disk, Projection projection) {
        this.disk = disk;
        this.projection = projection;
    }

    /**
     * Applies the records after the projection's position, or from {@code start} if it is empty, up to {@code last}.
     * The position moves only at the end, so an interrupted replay is simply repeated.
     *
     * @param known a loss that the journal's numbering does not show, or null
     */
    void run(long start, long last, @Nullable Loss known) throws IOException {
        long position = projection.position();
        Set<Long> packs = new TreeSet<>();
        Loss gaps =
                applyRows(position == 0 ? start : position + 1, last, delta -> packs.addAll(delta.touched(Table.PACK)));
        Loss loss = gaps == null ? known : gaps.and(known);
        if (loss != null) {
            projection.write(admit(loss, packs), position);
        }
        PackLoader loader = new PackLoader(disk.packs(), projection);
        Iterator<Long> ahead = packs.iterator();
        int announced = 0;
        for (long pack : packs) {
            for (; announced < TABLES_AHEAD && ahead.hasNext(); announced++) {
                disk.packs().prefetchTable(ahead.next());
            }
            announced--;
            PackState state = state(pack);
            if (state != null || position > 0) {
                projection.write(loader.load(pack, state, position == 0), position);
            }
        }
        projection.write(new Delta(), last);
    }

    /**
     * Applies the rows of the records from {@code first} to {@code last}, shows each record to a visitor, and
     * returns the gaps among them, or null.
     */
    public @Nullable Loss applyRows(long first, long last, Cursor.Visitor<Delta> visitor) throws IOException {
        long position = projection.position();
        Loss loss = null;
        long expected = first;
        byte[] previous = null;
        JournalReader journal = disk.readJournal(first - 1);
        for (JournalRecord next = journal.next(); next != null && next.number() <= last; next = journal.next()) {
            Delta delta = Delta.decode(next.content(disk.compressor()));
            byte[] commit = delta.value(Setting.COMMIT.key());
            if (next.number() != expected) {
                loss = new Loss(expected, next.number() - 1).and(loss);
            } else if (commit != null && previous != null && !Lineage.follows(commit, previous)) {
                // Files of two copies of the volume were mixed: the record that this one builds on is not here.
                loss = new Loss(expected - 1, expected - 1).and(loss);
            }
            previous = commit;
            for (Row setting : delta.puts(Table.SETTING)) {
                if (Arrays.equals(setting.key(), Setting.CONFIG.key())) {
                    // The file may be older than the journal, and a follower's is never brought up to date.
                    VolumeConfig.recorded(setting.value());
                }
            }
            ObjectTable.project(delta);
            visitor.visit(delta);
            projection.write(delta, position);
            expected = next.number() + 1;
        }
        return expected > last ? loss : new Loss(expected, last).and(loss);
    }

    /** Notes a loss, and takes in every pack whole, since the lost records may have vouched for any of them. */
    private Delta admit(Loss loss, Set<Long> packs) throws IOException {
        Delta delta = new Delta();
        delta.put(
                Setting.LOSS.key(),
                loss.and(Loss.decode(projection.get(Setting.LOSS.key()))).encode());
        for (long pack : disk.packs().list()) {
            PackState state = state(pack);
            if (pack < Mends.BASE && (state == null || !state.isClosed())) {
                PackState whole = new PackState(pack, disk.packs().size(pack), false, state == null ? 0 : state.mark());
                delta.put(whole.key(), whole.encode());
                packs.add(pack);
            }
        }
        return delta;
    }

    private @Nullable PackState state(long pack) throws IOException {
        byte[] value = projection.get(Table.PACK.key(pack));
        return value == null ? null : PackState.decode(pack, value);
    }
}
