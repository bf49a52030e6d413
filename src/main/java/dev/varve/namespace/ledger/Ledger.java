package dev.varve.namespace.ledger;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Samples;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The name space's half of the capacity sketch: the totals of each folder, the folders that hold each sampled object,
 * and those that hold each file with several names. Its rows change together with the names that they count. The caller
 * saves the inodes that it passes. Not thread-safe.
 */
public final class Ledger {
    /** The home of an inode whose names are listed in {@link Table#LINK}. */
    static final long SEVERAL = -1;

    /** The folder number under which former versions hold their objects. No folder has it. */
    public static final long FORMER = 0;

    private final Samples samples;
    private final Index index;
    private final PendingRows rows;
    private final FolderTotals folders;

    public Ledger(Index index, Samples samples) {
        this.index = index;
        this.samples = samples;
        this.rows = new PendingRows(index);
        this.folders = new FolderTotals(rows);
    }

    /** The folders that hold an inode, as of the last change that was applied. */
    public List<Long> holders(Inode inode) throws IOException {
        if (inode.type() == FileType.FOLDER) {
            return List.of(FolderTotals.applied(index).parent(inode.number()));
        }
        if (inode.home() != SEVERAL) {
            return inode.home() == 0 ? List.of() : List.of(inode.home());
        }
        List<Long> holders = new ArrayList<>();
        index.forEach(Table.LINK.key(inode.number()), row -> holders.add(row.second()));
        return holders;
    }

    public void enter(long folder, Inode inode, Change change) throws IOException {
        rows.use(change);
        if (inode.type() == FileType.FOLDER) {
            folders.attach(inode, folder);
            return;
        }
        if (inode.home() > 0) {
            rehome(inode, inode.home(), SEVERAL);
        }
        inode.setHome(inode.home() == 0 ? folder : SEVERAL);
        count(folder, inode, 1);
    }

    public void leave(long folder, Inode inode, Change change) throws IOException {
        rows.use(change);
        if (inode.type() == FileType.FOLDER) {
            folders.detach(inode, folder);
            return;
        }
        count(folder, inode, -1);
        if (inode.home() != SEVERAL) {
            inode.setHome(0);
        } else if (inode.links() == 2) {
            for (long last : names(inode).keySet()) {
                rehome(inode, last, last);
            }
        }
    }

    /** For an inode that is being deleted, with the name that a crash left unfinished, if it has one. */
    public void forget(Inode inode, Change change) throws IOException {
        rows.use(change);
        if (inode.type() == FileType.FOLDER) {
            folders.forget(inode.number());
        } else if (inode.home() > 0) {
            leave(inode.home(), inode, change);
        }
    }

    /** Gives an inode its content, which may be the same under another rank. */
    public void setContent(Inode inode, StoredObject content, Change change) throws IOException {
        setContent(inode, content, samples.rank(content), change);
    }

    /** The same for content whose rank is known. */
    public void setContent(Inode inode, StoredObject content, int rank, Change change) throws IOException {
        rows.use(change);
        Map<Long, Long> names = names(inode);
        for (Map.Entry<Long, Long> folder : names.entrySet()) {
            count(folder.getKey(), inode, -folder.getValue());
        }
        inode.setContent(content, rank);
        for (Map.Entry<Long, Long> folder : names.entrySet()) {
            count(folder.getKey(), inode, folder.getValue());
        }
    }

    /** Counts a former version as a name of its object in the folder {@link #FORMER}, or takes it out again. */
    public void countFormer(Inode former, int times, Change change) throws IOException {
        rows.use(change);
        if (former.rank() > 0) {
            add(Table.HOLDER.key(Samples.slot(former.rank(), former.object()), FORMER), times, 0);
        }
    }

    private void rehome(Inode inode, long folder, long home) throws IOException {
        count(folder, inode, -1);
        inode.setHome(home);
        count(folder, inode, 1);
    }

    /** How many names an inode other than a folder has in each folder. */
    private Map<Long, Long> names(Inode inode) throws IOException {
        if (inode.home() != SEVERAL) {
            return inode.home() == 0 ? Map.of() : Map.of(inode.home(), 1L);
        }
        Map<Long, Long> names = new HashMap<>();
        index.forEach(Table.LINK.key(inode.number()), row -> {
            long count = count(row.key());
            if (count > 0) {
                names.put(row.second(), count);
            }
        });
        return names;
    }

    private void count(long folder, Inode inode, long names) throws IOException {
        folders.add(folder, Totals.of(inode).times(names));
        if (inode.rank() > 0) {
            add(Table.HOLDER.key(Samples.slot(inode.rank(), inode.object()), folder), names, 0);
        }
        if (inode.home() == SEVERAL) {
            add(Table.LINK.key(inode.number(), folder), names, inode.fileSize());
        }
    }

    private long count(byte[] key) throws IOException {
        byte[] value = rows.get(key);
        return value == null ? 0 : new Decoder(value).varint();
    }

    private void add(byte[] key, long names, long size) throws IOException {
        long count = count(key) + names;
        if (count > 0) {
            rows.put(key, new Encoder(12).varint(count).varint(size).toBytes());
        } else {
            rows.delete(key);
        }
    }
}
