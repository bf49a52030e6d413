package dev.varve.namespace.ledger;

import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;

/**
 * Each folder's parent, and the totals of all beneath it. Changes in one folder gather in a carry row, and are added to
 * the folders above only when another folder changes. So most changes cost one row, however deep they lie.
 */
public final class FolderTotals {
    /** The row whose "parent" is the folder that its totals are still to be added to. */
    private static final long CARRY = 0;

    private final PendingRows rows;

    private record Sum(long parent, Totals totals) {}

    FolderTotals(PendingRows rows) {
        this.rows = rows;
    }

    /** The totals as of the last change that was applied, for reading. */
    public static FolderTotals applied(Index index) {
        return new FolderTotals(new PendingRows(index));
    }

    /** 0 for the root, and for a folder that is gone. */
    public long parent(long folder) throws IOException {
        return read(folder).parent;
    }

    public Totals beneath(long folder) throws IOException {
        Sum carry = read(CARRY);
        Set<Long> seen = new HashSet<>();
        long at = carry.parent;
        while (at != 0 && at != folder && seen.add(at)) {
            at = parent(at);
        }
        return read(folder).totals.plus(at == folder ? carry.totals : Totals.NONE);
    }

    void add(long folder, Totals amount) throws IOException {
        Sum carry = read(CARRY);
        if (carry.parent != folder) {
            climb(carry);
        }
        write(CARRY, new Sum(folder, carry.parent == folder ? carry.totals.plus(amount) : amount));
    }

    /** Puts a folder, new or detached, beneath another. */
    void attach(Inode folder, long parent) throws IOException {
        Totals totals = read(folder.number()).totals;
        write(folder.number(), new Sum(parent, totals));
        add(parent, totals.plus(Totals.of(folder)));
    }

    void detach(Inode folder, long parent) throws IOException {
        // This moves the carry out of the folder, so that its own row is complete.
        add(parent, Totals.NONE);
        add(parent, read(folder.number()).totals.plus(Totals.of(folder)).times(-1));
    }

    void forget(long folder) {
        rows.delete(Table.FOLDER.key(folder));
    }

    private void climb(Sum carry) throws IOException {
        // Lost journal records can leave a cycle.
        Set<Long> seen = new HashSet<>();
        for (long at = carry.parent; at != 0 && seen.add(at); ) {
            Sum sum = read(at);
            write(at, new Sum(sum.parent, sum.totals.plus(carry.totals)));
            at = sum.parent;
        }
    }

    private Sum read(long folder) throws IOException {
        byte[] value = rows.get(Table.FOLDER.key(folder));
        if (value == null) {
            return new Sum(0, Totals.NONE);
        }
        Decoder in = new Decoder(value);
        return new Sum(folder - in.signed(), Totals.decode(in));
    }

    private void write(long folder, Sum sum) {
        rows.put(
                Table.FOLDER.key(folder),
                sum.totals.encode(new Encoder(24).signed(folder - sum.parent)).toBytes());
    }
}
