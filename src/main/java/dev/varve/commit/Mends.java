package dev.varve.commit;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.crypto.DataKeys;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.folder.Disk;
import dev.varve.folder.VolumeFolder;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Delta;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Failures;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Work;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What repairs have changed in a replica. A replica must not write its journal, or it would no longer be a state of its
 * volume. So healed segments go into packs with ids that no writer reaches, and the rows for those packs and for
 * withdrawn frames go into a file of their own. Each opening lays them over the index, in memory.
 *
 * <p>Every version of a segment has the same bytes, so mends stay right when the replica is updated. They are deleted
 * once an update has taken the damaged packs away, and become ordinary data when the replica is promoted.
 */
public final class Mends {
    /** The packs of mends have ids above this. */
    public static final long BASE = (long) Integer.MAX_VALUE << 32;

    private static final String NAME = "mends";
    private static final byte[] PLACE = NAME.getBytes(UTF_8);

    private final Disk disk;
    private final Index index;
    private final ObjectStore store;
    private final Path file;

    /** {@code record} is where the replica's journal ended when the rows were saved. */
    private record Saved(long record, Delta rows) {}

    public Mends(Disk disk, Index index, ObjectStore store) {
        this.disk = disk;
        this.index = index;
        this.store = store;
        this.file = disk.folder().resolve(NAME);
    }

    /** Lays the mends over a replica's index. Call it whenever that has forgotten its uncommitted changes. */
    public void load() throws IOException {
        Saved saved = read();
        if (saved == null) {
            return;
        }
        if (isObsolete(saved) && Files.isWritable(disk.folder())) {
            delete();
            return;
        }
        Delta all = new Delta();
        all.addAll(saved.rows());
        PackLoader loader = new PackLoader(disk.packs(), index.projection());
        for (Row pack : saved.rows().puts(Table.PACK)) {
            all.addAll(loader.load(pack.number(), PackState.decode(pack.number(), pack.value()), true));
        }
        index.edit(delta -> delta.addAll(all));
    }

    /** Runs a repair of a replica, as maintenance, and makes what it has changed durable. */
    public <T> T keep(Maintenance maintenance, Work<T> repair) throws IOException {
        Work<T> work = () -> {
            List<Long> files = disk.packs().listLocal();
            long used = Math.max(BASE, files.isEmpty() ? 0 : files.get(files.size() - 1));
            index.skip(Counter.LAST_PACK, Math.max(0, used - index.count(Counter.LAST_PACK)));
            return repair.run();
        };
        return maintenance.allowingChanges(work, this::save);
    }

    /** For a replica that has been promoted: stores the mends as ordinary changes, and deletes their files. */
    public void adopt(Committer committer) throws IOException {
        Saved saved = read();
        if (saved == null) {
            return;
        }
        SegmentStore segments = store.segments();
        for (Row pack : saved.rows().puts(Table.PACK)) {
            for (Frame frame : PackState.decode(pack.number(), pack.value()).frames(disk.packs())) {
                List<Location> versions = frame.locations();
                for (int i = 0; i < versions.size() && segments.isReadable(versions.get(i)); i++) {
                    segments.move(
                            segments.locate(versions.get(i).segment().number()),
                            segments.body(versions.get(i)),
                            frame.hints().isEmpty() ? Hints.NONE : frame.hints().get(i));
                }
            }
            committer.commit();
        }
        for (Row withdrawn : saved.rows().puts(Table.WITHDRAWN)) {
            if (index.get(Table.PACK.key(withdrawn.number())) != null) {
                index.apply(new Change().put(withdrawn.key(), withdrawn.value()));
            }
        }
        committer.commit();
        delete();
    }

    private void save() throws IOException {
        store.closePack();
        Delta rows = new Delta();
        index.forEach(Table.WITHDRAWN.prefix(), row -> {
            if (index.projection().get(row.key()) == null) {
                rows.put(row.key(), row.value());
            }
        });
        index.projection().rows(Table.WITHDRAWN).forEach(row -> {
            if (index.get(row.key()) == null) {
                rows.delete(row.key());
            }
        });
        for (long pack : disk.packs().listLocal()) {
            byte[] state = pack > BASE ? index.get(Table.PACK.key(pack)) : null;
            if (state != null) {
                rows.put(Table.PACK.key(pack), state);
            }
        }
        if (rows.weight() == 0) {
            delete();
            return;
        }
        DataKeys keys = disk.envelopes().keys();
        Encoder out = new Encoder()
                .varint(index.projection().position())
                .sized(keys == null ? rows.encode() : keys.seal(PLACE, rows.encode()));
        VolumeFolder.replace(file, Crc32c.appended(out));
    }

    /** The rows, or null if there are none. If the file is damaged, a check finds the old damage again. */
    private @Nullable Saved read() throws IOException {
        if (!Files.exists(file)) {
            return null;
        }
        return Failures.unlessDamaged(() -> {
            Decoder in = Crc32c.verified(Files.readAllBytes(file), NAME);
            long record = in.varint();
            DataKeys keys = disk.envelopes().keys();
            byte[] rows = keys == null ? in.sized() : keys.open(PLACE, in.sized());
            if (rows == null) {
                throw Decoder.malformed(NAME);
            }
            return new Saved(record, Delta.decode(rows));
        });
    }

    private boolean isObsolete(Saved saved) throws IOException {
        for (long pack : saved.rows().touched(Table.WITHDRAWN)) {
            if (index.get(Table.PACK.key(pack)) != null) {
                return false;
            }
        }
        return saved.record() != index.projection().position();
    }

    private void delete() throws IOException {
        Files.deleteIfExists(file);
        LocalStorage.force(disk.folder());
        for (long pack : disk.packs().listLocal()) {
            if (pack > BASE) {
                disk.packs().delete(pack);
            }
        }
    }
}
