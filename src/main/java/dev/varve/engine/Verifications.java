package dev.varve.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.commit.PackCatalog;
import dev.varve.dedup.segments.PackState;
import dev.varve.folder.Disk;
import dev.varve.folder.VolumeFolder;
import dev.varve.index.NumberSet;
import dev.varve.pack.Packs;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * When each pack was last verified, and the queue in which packs wait for their next turn. A pack goes to the back when
 * it is new and when it has had its turn. So the order needs no clock, and new packs cannot starve old ones.
 *
 * <p>It is kept in a file of no value: if that is missing or damaged, no pack has been verified. Not thread-safe; only
 * the holder of the maintenance turn may save it.
 */
public final class Verifications {
    private static final String NAME = "verified";
    private static final int VERSION = 1;
    private static final long MAX_FILE_BYTES = 256 << 20;
    /** A recorded time may lie this far ahead of the clock. Beyond that, one of the two is wrong. */
    private static final long SLACK_SECONDS = 300;

    private final Disk disk;
    private final long now;
    private final Map<Long, Entry> queue = new LinkedHashMap<>();
    private Position position = Position.NONE;
    /** A pack that the file does not list was written after this time. */
    private long listedAt;

    /**
     * What {@code stats} shows.
     *
     * @param ageSeconds since the oldest verification; a pack that has had none counts from when it was written
     * @param unverifiedBytes the bytes of packs that no check is known to have verified
     * @param damagedPacks the packs that were damaged at their last turn
     */
    public record Summary(long ageSeconds, long unverifiedBytes, long damagedPacks) {}

    /** Of a pack's {@code length} bytes, the first {@code verified} were intact at {@code time}, in epoch seconds. */
    private record Entry(long length, long verified, long time, boolean damaged) {}

    /** Where a scrub stopped inside a pack, and when that pack was begun. */
    private record Position(long pack, long offset, long time) {
        static final Position NONE = new Position(0, 0, 0);
    }

    /** Reads the file, and brings it up to date with the packs that there are now. */
    Verifications(Disk disk, PackCatalog catalog, Instant time) throws IOException {
        this.disk = disk;
        this.now = Math.max(0, time.getEpochSecond());
        try {
            read();
        } catch (IOException e) {
            queue.clear();
            position = Position.NONE;
            listedAt = modified("config", now);
        }
        NumberSet present = new NumberSet();
        catalog.forEach(pack -> {
            present.add(pack.id());
            queue.put(pack.id(), update(pack, queue.get(pack.id())));
        });
        queue.keySet().removeIf(pack -> !present.contains(pack));
    }

    /** The packs, the one that has waited longest first. */
    public List<Long> order() {
        return new ArrayList<>(queue.keySet());
    }

    /** The length of all packs. */
    public long bytes() {
        return queue.values().stream().mapToLong(Entry::length).sum();
    }

    /** The offset from which a pack's verification goes on; 0 unless a scrub stopped inside it. */
    public long resumeAt(long pack) {
        return position.pack == pack ? position.offset : 0;
    }

    /** Notes that a pack is intact up to an offset, and that the rest is still to do. */
    public void stopAt(long pack, long offset) {
        position = new Position(pack, offset, resumeAt(pack) > 0 ? position.time : now);
    }

    /** Forgets where a scrub stopped, for a check that reads every pack from its start. */
    public void restart() {
        position = Position.NONE;
    }

    /** Ends a pack's turn. A damaged pack keeps the time at which it was last intact. */
    public void record(long pack, boolean intact) {
        Entry old = requireNonNull(queue.get(pack));
        long time = resumeAt(pack) > 0 ? Math.min(position.time, now) : now;
        postpone(pack);
        queue.put(
                pack,
                intact
                        ? new Entry(old.length, old.length, time, false)
                        : new Entry(old.length, old.verified, old.time, true));
    }

    /** Ends a pack's turn without a verdict. */
    public void postpone(long pack) {
        queue.put(pack, requireNonNull(queue.remove(pack)));
        position = position.pack == pack ? Position.NONE : position;
    }

    public boolean isWritable() {
        return Files.isWritable(disk.folder());
    }

    /** Returns why the file could not be written, or null. */
    public @Nullable String save() {
        Encoder out = new Encoder().raw(header()).varint(now);
        out.varint(position.pack).varint(position.offset).varint(position.time).varint(queue.size());
        queue.forEach((pack, entry) ->
                out.varint(pack).varint(entry.verified).varint(entry.time).varint(entry.damaged ? 1 : 0));
        try {
            // A check that was killed may have left it, and may have been root's.
            Files.deleteIfExists(disk.folder().resolve(NAME + ".new"));
            VolumeFolder.replace(disk.folder().resolve(NAME), Crc32c.appended(out));
            return null;
        } catch (IOException e) {
            return Failures.describe(e);
        }
    }

    Summary summary() {
        long oldest = now;
        long unverified = 0;
        long damaged = 0;
        for (Entry entry : queue.values()) {
            oldest = Math.min(oldest, entry.time);
            unverified += entry.length - entry.verified;
            damaged += entry.damaged ? 1 : 0;
        }
        return new Summary(now - oldest, unverified, damaged);
    }

    /** A pack can only grow, so a shorter one has taken over the name of one that was deleted. */
    private Entry update(PackState pack, @Nullable Entry known) {
        if (known != null && known.verified <= pack.length() && known.time <= now + SLACK_SECONDS) {
            return new Entry(pack.length(), known.verified, known.time, known.damaged);
        }
        long written = Math.min(now, modified(Packs.name(pack.id()), listedAt));
        return new Entry(pack.length(), 0, written, known != null && known.damaged);
    }

    /** In epoch seconds. A pack that is in a bucket has no file, and gets the fallback. */
    private long modified(String name, long fallback) {
        long millis = disk.folder().resolve(name).toFile().lastModified();
        return millis > 0 ? millis / 1000 : fallback;
    }

    private void read() throws IOException {
        Path file = disk.folder().resolve(NAME);
        byte[] bytes = Files.isRegularFile(file) && Files.size(file) <= MAX_FILE_BYTES
                ? Files.readAllBytes(file)
                : new byte[0];
        Decoder in = Crc32c.verified(bytes, NAME);
        if (!Arrays.equals(in.raw(header().length), header())) {
            throw Decoder.malformed(NAME);
        }
        listedAt = in.varint();
        position = new Position(in.varint(), in.varint(), in.varint());
        for (int left = in.count(); left > 0; left--) {
            queue.put(in.varint(), new Entry(0, in.varint(), in.varint(), in.varint() != 0));
        }
    }

    private byte[] header() {
        return new Encoder()
                .varint(VERSION)
                .raw(disk.id().toString().getBytes(UTF_8))
                .toBytes();
    }
}
