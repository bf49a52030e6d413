package dev.varve.volume.check;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.SegmentStore;
import dev.varve.dedup.SplitObject;
import dev.varve.dedup.StoredObject;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.namespace.FileType;
import dev.varve.namespace.Inode;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.VolumePath;
import dev.varve.namespace.Walk;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Tasks;
import dev.varve.volume.engine.Engine;
import dev.varve.volume.gc.Marks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Verifies every level of the Merkle tree for all content that files have, and names the files that are affected. */
final class ContentCheck {
    private static final int SEGMENTS_PER_TASK = 128;
    private static final int SHOWN_RANGES = 3;

    private final Engine engine;
    private final Findings findings;
    private final Marks marks;
    private final SegmentStore segments;
    private final NumberSet damagedSegments = new NumberSet();
    private final NumberSet damagedObjects = new NumberSet();
    private final AtomicLong bytes = new AtomicLong();

    ContentCheck(Engine engine, Findings findings) {
        this.engine = engine;
        this.findings = findings;
        this.marks = new Marks(engine);
        this.segments = engine.store().segments();
    }

    void run(Checker.Listener listener) throws IOException {
        marks.addFiles();
        verifySegments(listener);
        NumberSet objects = marks.liveObjects();
        for (long number = objects.after(0); number > 0; number = objects.after(number)) {
            engine.checkNotClosing();
            StoredObject object = engine.store().objects().find(number);
            if (object != null && damageIn(object) != null) {
                damagedObjects.add(number);
            }
        }
        if (damagedObjects.size() + marks.lostObjects().size() > 0) {
            nameFiles();
        }
    }

    long segmentCount() {
        return marks.liveSegments().size();
    }

    long verifiedBytes() {
        return bytes.get();
    }

    /** The frames that damaged segments lie in, but for those segments whose sources' frames explain the damage. */
    Set<FrameRef> suspectFrames(Set<FrameRef> known) throws IOException {
        Set<FrameRef> frames = new LinkedHashSet<>();
        for (long number = damagedSegments.after(0); number > 0; number = damagedSegments.after(number)) {
            Location location = segments.locate(number);
            if (location == null || location.segment().partial()) {
                continue;
            }
            boolean explained = false;
            for (long source : location.segment().sources()) {
                Location from = segments.locate(source);
                boolean unreadable = from != null && (known.contains(from.frame()) || !isReadable(from));
                if (from != null && unreadable) {
                    frames.add(from.frame());
                }
                explained |= from == null || unreadable || from.segment().partial() || damagedSegments.contains(source);
            }
            if (!explained) {
                frames.add(location.frame());
            }
        }
        return frames;
    }

    /** Segments are read in the order of their numbers, which is about that of their frames. */
    private void verifySegments(Checker.Listener listener) throws IOException {
        int threads = Runtime.getRuntime().availableProcessors();
        ExecutorService pool = Tasks.pool("varve-check", threads);
        Deque<Future<List<Long>>> running = new ArrayDeque<>();
        NumberSet live = marks.liveSegments();
        try {
            for (long number = live.after(0); number > 0 || !running.isEmpty(); ) {
                List<Long> batch = new ArrayList<>();
                for (; number > 0 && batch.size() < SEGMENTS_PER_TASK; number = live.after(number)) {
                    batch.add(number);
                }
                if (!batch.isEmpty()) {
                    running.add(pool.submit(() -> findDamaged(batch)));
                }
                if (running.size() > threads || number < 0) {
                    Tasks.await(running.remove()).forEach(damagedSegments::add);
                    listener.progress(bytes.get(), marks.liveBytes());
                }
            }
        } finally {
            Tasks.stop(pool);
        }
    }

    private List<Long> findDamaged(List<Long> numbers) throws IOException {
        List<Long> damaged = new ArrayList<>();
        byte[] buffer = new byte[Segmenter.MAX_LENGTH];
        for (long number : numbers) {
            engine.checkNotClosing();
            SegmentInfo info = segments.info(number);
            try {
                bytes.addAndGet(segments.read(number, info == null ? 0 : info.length(), buffer, 0)
                        .length());
            } catch (VarveException e) {
                if (e.reason() != Reason.DAMAGED) {
                    throw e;
                }
                damaged.add(number);
            }
        }
        return damaged;
    }

    /** What is wrong with an object, or null. */
    private @Nullable String damageIn(StoredObject object) throws IOException {
        if (!(object instanceof SplitObject split)) {
            return damageIn(new SplitObject.Part("", object, 0, 1, 1, 0), object.length());
        }
        StringJoiner all = new StringJoiner("; ");
        for (SplitObject.Part part : split.parts()) {
            String damage = damageIn(part, split.length());
            if (damage != null) {
                all.add(damage + " (in its " + part.name() + ")");
            }
        }
        if (all.length() > 0) {
            return all.toString();
        }
        return split.matchesFingerprint() ? null : "its parts do not match its fingerprint";
    }

    /** What is wrong with one list of segments, in terms of the file that it serves, or null. */
    private @Nullable String damageIn(SplitObject.Part part, long fileLength) throws IOException {
        StoredObject object = part.object();
        ObjectHasher hasher = new ObjectHasher();
        List<String> shown = new ArrayList<>();
        long[] total = {0};
        long[] lastEnd = {-1};
        try {
            engine.store().objects().forEachExtent(object, extent -> {
                SegmentInfo info = extent.isZeros() ? null : segments.info(extent.segment());
                if (extent.isZeros()
                        || (info != null
                                && info.length() == extent.length()
                                && !damagedSegments.contains(extent.segment()))) {
                    hasher.add(info == null ? segments.fingerprint(extent) : info.fingerprint(), extent.repeat());
                    return;
                }
                long start = part.fileStart(extent.start());
                total[0] += part.fileEnd(extent.end()) - Math.max(start, lastEnd[0]);
                if (start > lastEnd[0] && shown.size() <= SHOWN_RANGES) {
                    shown.add(shown.size() < SHOWN_RANGES ? Long.toString(start) : "...");
                }
                lastEnd[0] = part.fileEnd(extent.end());
            });
        } catch (VarveException e) {
            if (e.reason() != Reason.DAMAGED) {
                throw e;
            }
            return e.getMessage();
        }
        if (total[0] > 0) {
            return total[0] + " of " + fileLength + " bytes are damaged, from offset " + String.join(", ", shown);
        }
        return hasher.fingerprint().equals(object.fingerprint()) ? null : "its segments do not match its fingerprint";
    }

    private void nameFiles() throws IOException {
        Namespace namespace = engine.namespace();
        Walk walk = namespace.walk(namespace.lookup(VolumePath.ROOT));
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            byte[] row = step.node().type() == FileType.FILE
                    ? engine.index().get(Table.INODE.key(step.node().inode()))
                    : null;
            long number =
                    row == null ? 0 : Inode.decode(step.node().inode(), row).object();
            if (damagedObjects.contains(number) || marks.lostObjects().contains(number)) {
                StoredObject object = engine.store().objects().find(number);
                String damage = object == null ? "the record of its content is lost" : damageIn(object);
                if (damage != null) {
                    findings.add(new Finding(Finding.Kind.FILE, step.node().path(), damage));
                }
            }
        }
    }

    private boolean isReadable(Location location) throws IOException {
        try {
            segments.body(location);
            return true;
        } catch (VarveException e) {
            VarveException.passUnavailable(e);
            return false;
        }
    }
}
