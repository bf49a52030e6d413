package dev.varve.commit;

import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.PackState;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameLevels;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Hints;
import dev.varve.pack.Packs;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the journal says about the packs: which count, and which of their frames are withdrawn as damaged. */
public final class PackCatalog {
    private static final byte[] UNREADABLE = {};
    private static final byte[] WRONG_CONTENT = {1};

    private final Index index;
    private final Packs files;
    private final Committer committer;

    public PackCatalog(Index index, Packs files, Committer committer) {
        this.index = index;
        this.files = files;
        this.committer = committer;
    }

    public Packs files() {
        return files;
    }

    /** Oldest first. */
    public void forEach(Cursor.Visitor<PackState> visitor) throws IOException {
        index.forEach(Table.PACK.prefix(), row -> visitor.visit(PackState.decode(row.number(), row.value())));
    }

    public @Nullable PackState find(long pack) throws IOException {
        return decode(pack, index.get(Table.PACK.key(pack)));
    }

    /** Like {@link #find}, without the changes that are not yet durable. */
    public @Nullable PackState findCommitted(long pack) throws IOException {
        return decode(pack, index.projection().get(Table.PACK.key(pack)));
    }

    /** The pack files that the journal does not list, oldest first. Crashes leave such files behind. */
    public List<Long> unlisted() throws IOException {
        List<Long> unlisted = new ArrayList<>();
        for (long pack : files.list()) {
            if (find(pack) == null) {
                unlisted.add(pack);
            }
        }
        return unlisted;
    }

    /** Deletes packs. Their files go only once all changes so far, and the index without them, are durable. */
    public void delete(Collection<Long> packs) throws IOException {
        for (long pack : packs) {
            Change change = new Change().delete(Table.PACK.key(pack));
            index.forEach(Table.WITHDRAWN.key(pack), row -> change.delete(row.key()));
            index.apply(change);
        }
        // A replay could not tell what a pack held once its file is gone, so the index must not need one.
        committer.flush(false);
        for (long pack : packs) {
            deleteFile(pack);
        }
    }

    /** Deletes the file of a pack that the journal does not list, as soon as no replication needs it. */
    public void deleteFile(long pack) throws IOException {
        committer.pins().delete(Packs.name(pack));
    }

    /** Takes a pack back into use whose file has been replaced by a whole one. */
    public void takeBack(PackState pack) throws IOException {
        committer.reload(pack);
        index.forEach(Table.WITHDRAWN.key(pack.id()), row -> {
            if (Arrays.equals(row.value(), UNREADABLE)) {
                index.apply(new Change().delete(row.key()));
            }
        });
    }

    /** The keys of each segment of a frame. */
    public List<Hints> hints(Frame frame) throws IOException {
        return new PackLoader(files, index.projection()).hints(frame);
    }

    public FrameLevels levels(long pack) throws IOException {
        byte[] row = index.get(Setting.LEVELS.key(pack));
        return row == null ? new FrameLevels() : FrameLevels.decode(row);
    }

    /** Notes that these frames of closed packs need not be compressed at a level. Call it as maintenance. */
    public void noteLevel(List<Frame> frames, int level) throws IOException {
        for (Frame frame : frames) {
            FrameLevels levels = levels(frame.ref().pack());
            levels.set(frame.ref(), level);
            index.apply(new Change().put(Setting.LEVELS.key(frame.ref().pack()), levels.encode()));
        }
    }

    /** Drops the levels of the packs that are gone, also of those that release 1.0 has deleted. */
    public void dropOrphanedLevels(Maintenance maintenance) throws IOException {
        index.forEach(Setting.LEVELS.key(), row -> {
            maintenance.checkNotClosing();
            if (find(row.second()) == null) {
                maintenance.beforeChange();
                index.apply(new Change().delete(row.key()));
            }
        });
    }

    public boolean isWithdrawn(FrameRef frame) throws IOException {
        return index.get(key(frame)) != null;
    }

    /** Whether the frame was withdrawn because it could not be read, so that a good copy of its pack would undo that. */
    public boolean isWithdrawnAsUnreadable(FrameRef frame) throws IOException {
        byte[] withdrawal = index.get(key(frame));
        return withdrawal != null && withdrawal.length == 0;
    }

    public boolean hasWithdrawn(long pack) throws IOException {
        return !index.scan(Table.WITHDRAWN.key(pack), null, 1).isEmpty();
    }

    /** Keeps new data from relying on a frame; for good, if it passed its checksum and was wrong all the same. */
    public void withdraw(FrameRef frame, boolean passesChecksum) {
        index.apply(new Change().put(key(frame), passesChecksum ? WRONG_CONTENT : UNREADABLE));
    }

    public void reinstate(FrameRef frame) {
        index.apply(new Change().delete(key(frame)));
    }

    private static byte[] key(FrameRef frame) {
        return Table.WITHDRAWN.key(frame.pack(), frame.offset());
    }

    private static @Nullable PackState decode(long pack, byte @Nullable [] row) throws IOException {
        return row == null ? null : PackState.decode(pack, row);
    }
}
