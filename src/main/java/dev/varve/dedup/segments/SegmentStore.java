package dev.varve.dedup.segments;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.index.Index;
import dev.varve.pack.Body;
import dev.varve.pack.ColdFrame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.PackWriter;
import dev.varve.pack.Packs;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Action;
import dev.varve.storage.Failures;
import dev.varve.storage.Work;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Stores segments under their numbers and rebuilds them. Storing a number again replaces the segment, which is how
 * collection moves data and how damage heals; the new version must keep as its own every byte that others copy.
 *
 * <p>Thread-safe. The methods that move a segment take the {@link StoreLock} themselves.
 */
public final class SegmentStore {
    private final Index index;
    private final FrameCache frames;
    private final FrameHealth health;
    private final PackWriter writer;
    private final Kernel kernel = Kernel.best();
    private final Merkle merkle = new Merkle(kernel);
    private final StoreLock lock;
    private final Map<Integer, Fingerprint> longestZeros = new ConcurrentHashMap<>();

    /** Which version of a segment was the newest at some moment: one on its way to a pack, one in a pack, or none. */
    record Version(
            long number,
            StoreLock.Stamp stamp,
            @Nullable SegmentInfo unwritten,
            @Nullable Location location) {}

    /** Frames are read ahead on the pool, and cached up to {@code cacheBytes}. */
    public SegmentStore(
            Index index, Packs packs, PackWriter writer, boolean checksumShared, Executor pool, long cacheBytes) {
        this.index = index;
        this.writer = writer;
        lock = new StoreLock(writer);
        health = new FrameHealth(packs, index, checksumShared);
        frames = new FrameCache(packs, health, pool, cacheBytes);
    }

    public void setChecksumShared(boolean checksum) {
        health.setChecksumShared(checksum);
    }

    public StoreLock lock() {
        return lock;
    }

    /** Forgets cached frames and what was known of their health. */
    public void forgetFrames() {
        frames.clear();
        health.clear();
    }

    /** Whether a read or a writer has met a damaged frame since frames were last forgotten. */
    public boolean hasSeenDamage() {
        return health.hasSeenDamage();
    }

    /** Where a segment is in the packs, or null if it is unknown or not yet written. */
    public @Nullable Location locate(long number) throws IOException {
        byte[] value = index.location(number);
        return value == null ? null : Location.decode(number, value);
    }

    /** The version of a segment that is on its way to a pack, if there is one. */
    public @Nullable SegmentInfo unwrittenInfo(long number) {
        return writer.unwrittenInfo(number);
    }

    public @Nullable SegmentInfo info(long number) throws IOException {
        SegmentInfo unwritten = unwrittenInfo(number);
        Location location = unwritten == null ? locate(number) : null;
        return unwritten != null ? unwritten : location == null ? null : location.segment();
    }

    /** The fingerprint of an extent's segment. */
    public Fingerprint fingerprint(Extent extent) throws IOException {
        if (extent.isZeros()) {
            return extent.length() == Segmenter.MAX_LENGTH
                    ? longestZeros.computeIfAbsent(extent.length(), merkle::zeros)
                    : merkle.zeros(extent.length());
        }
        SegmentInfo info = info(extent.segment());
        if (info == null) {
            throw lost(extent.segment());
        }
        return info.fingerprint();
    }

    public Body body(long number) throws IOException {
        return body(number, lease());
    }

    public Lease lease() {
        return frames.lease();
    }

    private Body body(long number, Lease lease) throws IOException {
        Body unwritten = writer.unwritten(number);
        if (unwritten != null) {
            return unwritten;
        }
        Location location = locate(number);
        if (location == null) {
            throw lost(number);
        }
        return lease.body(location);
    }

    /** A segment's body, or null if it is unknown or damaged. */
    public @Nullable Body bodyIfReadable(long number, Lease lease) throws IOException {
        return Failures.unlessDamaged(() -> body(number, lease));
    }

    /** Rebuilds a segment of known length without verifying it, and returns the fingerprint that it must have. */
    public Fingerprint rebuild(long number, int length, byte[] into, int offset) throws IOException {
        try (Lease lease = lease()) {
            return rebuild(body(number, lease), length, into, offset, lease);
        }
    }

    Fingerprint rebuild(Body body, int length, byte[] into, int offset, Lease lease) throws IOException {
        long number = body.segment().number();
        if (body.segment().length() != length) {
            throw new VarveException(Reason.DAMAGED, "segment " + number + " has the wrong length");
        }
        Map<Long, Body> sources = new HashMap<>();
        Body from = body;
        for (Run run : body.recipe().runs()) {
            if (run.kind() == Run.Kind.ZERO) {
                Arrays.fill(into, offset + run.start(), offset + run.end(), (byte) 0);
                continue;
            }
            int place = -1;
            if (run.kind() == Run.Kind.COPY) {
                if (from.segment().number() != run.source()) {
                    Body known = sources.get(run.source());
                    from = known == null ? body(run.source(), lease) : known;
                    sources.put(run.source(), from);
                }
                place = from.place(run.sourceStart(), run.length());
            } else if (run.kind() == Run.Kind.OWN) {
                place = body.place(run.start(), run.length());
            }
            if (place < 0) {
                throw new VarveException(Reason.DAMAGED, "part of segment " + number + " is lost");
            }
            byte[] array = run.kind() == Run.Kind.OWN ? body.array() : from.array();
            System.arraycopy(array, place, into, offset + run.start(), run.length());
        }
        return body.segment().fingerprint();
    }

    /** Rebuilds a segment and checks it against its fingerprint. */
    public SegmentPrint read(long number, int length, byte[] into, int offset) throws IOException {
        Fingerprint expected;
        try {
            expected = rebuild(number, length, into, offset);
        } catch (VarveException e) {
            // A collection may have replaced the recipe, and deleted what the old one named, between two look-ups.
            expected = rebuild(number, length, into, offset);
        }
        SegmentPrint print = merkle.segment(into, offset, length);
        if (!print.fingerprint().equals(expected)) {
            Location location = locate(number);
            if (location != null) {
                health.markDamaged(location.frame());
            }
            throw new VarveException(Reason.DAMAGED, "segment " + number + " does not match its fingerprint");
        }
        return print;
    }

    /** Whether new data may rely on the segment's own bytes. */
    boolean isSoundSource(long number) throws IOException {
        if (unwrittenInfo(number) != null) {
            return true;
        }
        Location location = locate(number);
        return location != null && health.isSound(location.frame());
    }

    /** Whether the segment is known, intact on disk, and lacks none of its own bytes. */
    public boolean isWholeSource(long number) throws IOException {
        SegmentInfo info = info(number);
        return info != null && !info.partial() && isSoundSource(number);
    }

    boolean isWithdrawn(long number) throws IOException {
        Location location = locate(number);
        return location != null && health.isWithdrawn(location.frame());
    }

    /** Whether a new file may share the whole segment. */
    public boolean isSound(long number) throws IOException {
        SegmentInfo unwritten = unwrittenInfo(number);
        Location location = unwritten == null ? locate(number) : null;
        SegmentInfo info = unwritten != null ? unwritten : location == null ? null : location.segment();
        if (info == null || info.partial() || (location != null && !health.isSound(location.frame()))) {
            return false;
        }
        boolean doubtful = false;
        for (long source : info.sources()) {
            SegmentInfo held = info(source);
            if (held == null || !isSoundSource(source)) {
                return false;
            }
            doubtful |= held.partial();
        }
        return !doubtful || isReadable(number);
    }

    /** Starts decompressing a segment's frame, if it has one. */
    void prefetch(long number) throws IOException {
        Location location = locate(number);
        if (location != null) {
            frames.prefetch(location);
        }
    }

    /** Stores the segment at {@code data[offset]}; only the bytes of its own runs are read. */
    void put(long number, Fingerprint fingerprint, Recipe recipe, byte[] data, int offset, Hints hints) {
        lock.checkHeld();
        writer.add(number, fingerprint, recipe, data, offset, hints);
        index.edit(delta -> SegmentKeys.forEach(number, fingerprint, hints, (hint, key, value) -> {
            delta.putHint(hint, key, value);
            lock.announce(hint, key);
        }));
    }

    Version version(long number) throws IOException {
        StoreLock.Stamp stamp = lock.now();
        SegmentInfo unwritten = unwrittenInfo(number);
        return new Version(number, stamp, unwritten, unwritten == null ? locate(number) : null);
    }

    /** Stores a segment again if it is still in the version that was seen, and returns whether it did. */
    boolean replace(Version seen, Fingerprint fingerprint, Recipe recipe, byte[] bytes, Hints hints)
            throws IOException {
        StoreLock.Decision unchanged = new StoreLock.Decision() {
            @Override
            public StoreLock.Effect effect() {
                return StoreLock.Effect.STEP;
            }

            @Override
            @SuppressWarnings("ReferenceEquality") // Two versions may have equal descriptions.
            public boolean stillHolds() throws IOException {
                Version now = version(seen.number());
                return now.unwritten() == seen.unwritten() && Objects.equals(now.location(), seen.location());
            }
        };
        Work<Boolean> store = () -> {
            put(seen.number(), fingerprint, recipe, bytes, 0, hints);
            return true;
        };
        return lock.publish(seen.stamp(), unchanged, store) != null;
    }

    /**
     * Stores a segment again, with a recipe that keeps all its own bytes, unless it has been stored again since it was
     * found at {@code old}. Returns whether it did.
     *
     * @param bytes the segment; only those of its own runs are read
     */
    public boolean move(Location old, Recipe recipe, byte[] bytes, Hints hints) throws IOException {
        Version now = version(old.segment().number());
        return now.location() != null
                && now.location().isAt(old)
                && replace(now, old.segment().fingerprint(), recipe, bytes, hints);
    }

    /** Writes a frame of the segments at these locations, unless one has been stored again. Returns whether it did. */
    public boolean move(List<Location> old, ColdFrame frame) throws IOException {
        StoreLock.Decision unchanged = new StoreLock.Decision() {
            @Override
            public StoreLock.Effect effect() {
                return StoreLock.Effect.STEP;
            }

            @Override
            public boolean stillHolds() throws IOException {
                for (Location location : old) {
                    if (!location.equals(version(location.segment().number()).location())) {
                        return false;
                    }
                }
                return true;
            }
        };
        StoreLock.Stamp stamp = lock.now();
        Action write = unchanged.stillHolds() ? lock.publish(stamp, unchanged, () -> writer.add(frame)) : null;
        if (write != null) {
            write.run();
        }
        return write != null;
    }

    /** The keys for a verified segment that is stored with this recipe. */
    public Hints hints(byte[] bytes, SegmentPrint print, Recipe recipe) {
        return SegmentKeys.ofOwnBytes(kernel, new Piece(bytes, 0, print), recipe);
    }

    /** The body at a location, whether or not that is still the segment's newest. */
    public Body body(Location location) throws IOException {
        return lease().body(location);
    }

    /** Stores another version of a segment as it is, under the same condition; {@code old} is null for a lost one. */
    public boolean move(@Nullable Location old, Body version, Hints hints) throws IOException {
        SegmentInfo segment = version.segment();
        if (old != null) {
            return move(old, version.recipe(), version.ownBytesInPlace(), hints);
        }
        Version now = version(segment.number());
        return now.unwritten() == null
                && now.location() == null
                && replace(now, segment.fingerprint(), version.recipe(), version.ownBytesInPlace(), hints);
    }

    /** Whether the segment can be rebuilt, and matches its fingerprint. */
    public boolean isReadable(long number) throws IOException {
        SegmentInfo info = info(number);
        return info != null && Failures.isUndamaged(() -> read(number, info.length(), new byte[info.length()], 0));
    }

    /** Whether the body at a location can be read. */
    public boolean isReadable(Location location) throws IOException {
        return Failures.isUndamaged(() -> body(location));
    }

    private static VarveException lost(long number) {
        return new VarveException(Reason.DAMAGED, "segment " + number + " is lost");
    }
}
