package dev.varve.check;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Maintenance;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.CompositeObject;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.gc.Marks;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Checks every live object against its fingerprint and its segments, and names the files that damage affects. */
final class ContentCheck {
    private static final int SHOWN_RANGES = 3;

    private final Maintenance maintenance;
    private final Findings findings;
    private final Marks marks;
    private final SegmentStore segments;
    private final ObjectTable objects;
    private final SegmentCheck verified;
    private final NumberSet damagedObjects = new NumberSet();

    ContentCheck(ObjectStore store, Maintenance maintenance, Marks marks, SegmentCheck verified, Findings findings) {
        this.maintenance = maintenance;
        this.findings = findings;
        this.marks = marks;
        this.verified = verified;
        this.segments = store.segments();
        this.objects = store.objects();
    }

    /** Call it once the segments have been checked. */
    void run(Namespace namespace, Index index) throws IOException {
        for (long number : marks.liveObjects()) {
            maintenance.checkNotClosing();
            StoredObject object = objects.find(number);
            if (object != null && damageIn(object) != null) {
                damagedObjects.add(number);
            }
        }
        if (damagedObjects.size() + marks.lostObjects().size() > 0) {
            nameFiles(namespace, index);
        }
    }

    /** What is wrong with an object, or null. */
    private @Nullable String damageIn(StoredObject object) throws IOException {
        if (!(object instanceof CompositeObject composite)) {
            return damageIn(object.parts().get(0), object.length());
        }
        StringJoiner all = new StringJoiner("; ");
        for (StoredObject.Part part : composite.parts()) {
            String damage = damageIn(part, composite.length());
            if (damage != null) {
                all.add(damage + " (in its " + part.name() + ")");
            }
        }
        if (all.length() > 0) {
            return all.toString();
        }
        return composite.matchesFingerprint() ? null : "its parts do not match its fingerprint";
    }

    /** What is wrong with one list of segments, in terms of the file that it serves, or null. */
    private @Nullable String damageIn(StoredObject.Part part, long fileLength) throws IOException {
        StoredObject object = part.object();
        ObjectHasher hasher = new ObjectHasher();
        List<String> shown = new ArrayList<>();
        long[] total = {0};
        long[] lastEnd = {-1};
        try {
            objects.forEachExtent(object, extent -> {
                SegmentInfo info = extent.isZeros() ? null : segments.info(extent.segment());
                if (extent.isZeros()
                        || (info != null
                                && info.length() == extent.length()
                                && !verified.isDamaged(extent.segment()))) {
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

    private void nameFiles(Namespace namespace, Index index) throws IOException {
        Walk walk = namespace.walk(namespace.lookup(VolumePath.ROOT));
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            maintenance.checkNotClosing();
            byte[] row = step.node().type() == FileType.FILE
                    ? index.get(Table.INODE.key(step.node().inode()))
                    : null;
            long number =
                    row == null ? 0 : Inode.decode(step.node().inode(), row).object();
            if (damagedObjects.contains(number) || marks.lostObjects().contains(number)) {
                StoredObject object = objects.find(number);
                String damage = object == null ? "the record of its content is lost" : damageIn(object);
                if (damage != null) {
                    findings.add(new Finding(Finding.Kind.FILE, step.node().path(), damage));
                }
            }
        }
    }
}
