package dev.varve.check;

import dev.varve.commit.Maintenance;
import dev.varve.index.Counter;
import dev.varve.index.NumberSet;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Decoder;
import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Checks that names, inodes and link counts agree. */
final class NamesCheck {
    private final Maintenance maintenance;
    private final Findings findings;
    private final NumberSet inodes = new NumberSet();
    private final NumberSet unnamed = new NumberSet();
    private final NumberSet named = new NumberSet();
    /** Link counts and names are compared as weighted sums, which takes no memory for each inode. */
    private long balance;

    private long danglingNames;
    /** The rows of former versions, less their counter. */
    private long formerVersions;

    NamesCheck(Maintenance maintenance, Findings findings) {
        this.maintenance = maintenance;
        this.findings = findings;
    }

    void run(Projection.Snapshot rows) throws IOException {
        rows.rows(Table.INODE).forEach(this::inode);
        rows.rows(Table.ENTRY).forEach(this::entry);
        rows.rows(Table.FORMER_INODE).forEach(this::formerVersion);
        rows.rows(Table.COUNTER).forEach(row -> {
            if (Arrays.equals(row.key(), Counter.FORMER_VERSIONS.key())) {
                formerVersions -= new Decoder(row.value()).signed();
            }
        });
        if (formerVersions != 0) {
            findings.add(Finding.Kind.NAMES, "the count of former versions does not match their rows");
        }
        long nameless = inodes.size() - named.size() - unnamed.size();
        if (danglingNames > 0) {
            findings.add(Finding.Kind.NAMES, danglingNames + " names have lost their inode or their folder");
        }
        if (nameless > 0) {
            findings.add(Finding.Kind.NAMES, nameless + " files or folders have lost their names");
        }
        if (balance != 0 && nameless <= 0 && danglingNames == 0) {
            findings.add(Finding.Kind.NAMES, "link counts do not match the names");
        }
    }

    private void inode(Row row) throws IOException {
        maintenance.checkNotClosing();
        Inode inode = Inode.decode(row.number(), row.value());
        inodes.add(inode.number());
        if (inode.number() == Inode.ROOT || inode.links() == 0) {
            unnamed.add(inode.number());
        }
        balance += weight(inode.number())
                * (inode.links() - (inode.type() != FileType.FOLDER ? 0 : inode.number() == Inode.ROOT ? 2 : 1));
    }

    private void formerVersion(Row row) throws IOException {
        maintenance.checkNotClosing();
        State.decode(row);
        formerVersions++;
    }

    private void entry(Row row) throws IOException {
        maintenance.checkNotClosing();
        Entry entry = Entry.decode(row);
        if (inodes.contains(entry.inode()) && inodes.contains(row.number())) {
            named.add(entry.inode());
            balance -= weight(entry.inode()) + (entry.type() == FileType.FOLDER ? weight(row.number()) : 0);
        } else {
            danglingNames++;
        }
    }

    private static long weight(long number) {
        return new SplittableRandom(number).nextLong();
    }
}
