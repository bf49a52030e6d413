package dev.varve.check;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Maintenance;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.CompositeObject;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.dedup.split.SplitObject;
import dev.varve.dedup.unpack.UnpackedObject;
import dev.varve.dedup.unpack.UnpackedReader;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.gc.Marks;
import dev.varve.index.NumberSet;
import dev.varve.namespace.inode.Inode;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Action;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Checks objects against their fingerprints and their segments, and names the files that damage affects. */
final class ContentCheck {
    private static final int SHOWN_RANGES = 3;

    private final ObjectStore store;
    private final Maintenance maintenance;
    private final Findings findings;
    private final SegmentStore segments;
    private final ObjectTable objects;
    private final NumberSet intactObjects = new NumberSet();
    private final NumberSet damagedObjects = new NumberSet();
    private boolean anyLost;
    private boolean anySplit;
    private boolean rebuilding;

    /** Knows which segments are damaged. */
    interface Verdicts {
        boolean isDamaged(long segment) throws IOException;
    }

    ContentCheck(ObjectStore store, Maintenance maintenance, Findings findings) {
        this.store = store;
        this.maintenance = maintenance;
        this.findings = findings;
        this.segments = store.segments();
        this.objects = store.objects();
    }

    /** Has unpacked objects compressed again as well, which takes as long as reading them. */
    void rebuildUnpacked() {
        rebuilding = true;
    }

    /** Marks the content of some files, and returns how many they are. */
    long mark(FileWalk files, Marks marks) throws IOException {
        long[] count = {0};
        boolean complete = files.forEach(maintenance::checkNotClosing, (path, file, first) -> {
            count[0] += first ? 1 : 0;
            mark(file, marks);
        });
        files.forEachFormer(maintenance::checkNotClosing, (path, former, until) -> mark(former, marks));
        if (!complete) {
            throw new VarveException(
                    Reason.BUSY, "entries kept moving, so that some may have been left out; try again");
        }
        return count[0];
    }

    /** Checks the marked objects, once their segments have been checked. Only damage makes it walk the files. */
    void run(Marks marks, Verdicts verdicts, FileWalk files) throws IOException {
        boolean anyDamaged = anyLost || marks.lostObjects().size() > 0;
        for (long number : marks.liveObjects()) {
            maintenance.checkNotClosing();
            StoredObject object = objects.find(number);
            if (object != null && damageIn(object, verdicts) != null) {
                anyDamaged = true;
            } else if (object != null) {
                intactObjects.add(number);
            }
        }
        if (anyDamaged) {
            nameFiles(files, verdicts, () -> {});
        }
    }

    /** Reports each name of each damaged file. {@code poll} runs often, and may throw to end the search. */
    void nameFiles(FileWalk files, Verdicts verdicts, Action poll) throws IOException {
        Action step = () -> {
            maintenance.checkNotClosing();
            poll.run();
        };
        Verdicts polled = segment -> {
            poll.run();
            return verdicts.isDamaged(segment);
        };
        boolean complete = files.forEach(step, (path, file, first) -> {
            String damage = damageIn(file, polled);
            if (damage != null && files.isCurrent(file)) {
                findings.add(new Finding(Finding.Kind.FILE, path, damage));
            }
        });
        files.forEachFormer(step, (path, former, until) -> {
            String damage = damageIn(former, polled);
            if (damage != null) {
                findings.add(new Finding(Finding.Kind.FILE, path, "the version until " + until + ": " + damage));
            }
        });
        if (!complete) {
            findings.add(Finding.Kind.PACK, "entries kept moving, so damaged files may have gone unnamed; check again");
        }
    }

    /**
     * Heals the unpacked files that were named from equal ones that are stored as they are, and returns how many objects
     * that has healed. Storing such a copy heals nothing, since the two have no segment in common.
     */
    long healFromTwins() throws IOException {
        long healed = 0;
        for (long number : damagedObjects) {
            maintenance.beforeChange();
            if (objects.find(number) instanceof UnpackedObject damaged) {
                StoredObject twin = objects.lookUp(damaged.fingerprint()).object();
                if (twin != null && twin.number() != number && Failures.isUndamaged(() -> readAll(twin))) {
                    store.healFrom(twin, number);
                    healed += damaged.equals(objects.find(number)) ? 0 : 1;
                }
            }
        }
        return healed;
    }

    /** How many objects the files have that were named. */
    long damagedObjects() {
        return damagedObjects.size();
    }

    boolean hasDamagedSplit() {
        return anySplit;
    }

    private void mark(Inode file, Marks marks) throws IOException {
        StoredObject object = objects.find(file.object());
        if (object == null) {
            anyLost = true;
        } else {
            marks.object(object);
        }
    }

    /** What is wrong with a file's content, or null. */
    private @Nullable String damageIn(Inode file, Verdicts verdicts) throws IOException {
        if (intactObjects.contains(file.object())) {
            return null;
        }
        StoredObject object = objects.find(file.object());
        String damage = object == null ? "the record of its content is lost" : damageIn(object, verdicts);
        if (damage == null) {
            intactObjects.add(file.object());
        } else {
            damagedObjects.add(file.object());
            anySplit |= object instanceof SplitObject;
        }
        return damage;
    }

    /** What is wrong with an object, or null. */
    private @Nullable String damageIn(StoredObject object, Verdicts verdicts) throws IOException {
        if (!(object instanceof CompositeObject composite)) {
            return damageIn(object, object.parts().get(0), object.length(), verdicts);
        }
        StringJoiner all = new StringJoiner("; ");
        try (ObjectReader reader = store.newReader(object)) {
            for (StoredObject.Part part : composite.parts()) {
                StoredObject.Placement place =
                        reader instanceof UnpackedReader unpacked ? unpacked.placement(part) : part;
                String damage = damageIn(part.object(), place, composite.length(), verdicts);
                if (damage != null) {
                    all.add(damage + " (in its " + part.name() + ")");
                }
            }
        }
        if (all.length() > 0) {
            return all.toString();
        }
        if (!composite.matchesFingerprint()) {
            return "its parts do not match its fingerprint";
        }
        return !rebuilding || !(object instanceof UnpackedObject) || Failures.isUndamaged(() -> readAll(object))
                ? null
                : "its text and corrections are intact, but do not give its bytes";
    }

    private void readAll(StoredObject object) throws IOException {
        try (ObjectReader reader = store.newReader(object)) {
            reader.transfer(0, reader.length(), new ObjectReader.Sink() {
                @Override
                public void bytes(byte[] array, int offset, int length) throws IOException {
                    maintenance.checkNotClosing();
                }

                @Override
                public void zeros(long length) {}
            });
        }
    }

    /** What is wrong with one list of segments, in terms of the file that it serves, or null. */
    private @Nullable String damageIn(
            StoredObject object, StoredObject.Placement part, long fileLength, Verdicts verdicts) throws IOException {
        ObjectHasher hasher = new ObjectHasher();
        List<String> shown = new ArrayList<>();
        long[] total = {0};
        long[] lastEnd = {-1};
        try {
            objects.forEachExtent(object, extent -> {
                maintenance.checkNotClosing();
                SegmentInfo info = extent.isZeros() ? null : segments.info(extent.segment());
                if (extent.isZeros()
                        || (info != null
                                && info.length() == extent.length()
                                && !verdicts.isDamaged(extent.segment()))) {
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
}
