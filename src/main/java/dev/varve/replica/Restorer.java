package dev.varve.replica;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.CheckReport;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.commit.Loss;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.Engine;
import dev.varve.index.NumberSet;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.mirror.BucketMirror;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.Name;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * A repair with the help of another copy of the volume: its replica or, for a replica, the volume. It checks and repairs
 * as usual, puts back whole files where the other copy has them, stores the segments that are still damaged again from
 * wherever the other copy has them, and checks once more.
 */
public final class Restorer {
    private final Engine engine;
    private final Checker.Listener listener;
    private final Set<Finding.Kind> kinds = EnumSet.noneOf(Finding.Kind.class);
    private final NumberSet suspectPacks = new NumberSet();
    private final List<String> advice = new ArrayList<>();
    private NumberSet damagedSegments = new NumberSet();
    private long restoredFiles;
    private long healedSegments;

    /**
     * What a repair found and did.
     *
     * @param found the totals of the check before it, with advice for after it
     * @param restoredFiles the packs and journal files that were put back whole
     * @param damagedFilesLeft the names under which content still cannot be read
     */
    public record Report(CheckReport found, long restoredFiles, long healedSegments, long damagedFilesLeft) {}

    private Restorer(Engine engine, Checker.Listener listener) {
        this.engine = engine;
        this.listener = listener;
    }

    /** {@code name} is the {@link TargetAddress#name}. The target is only read. */
    public static Report run(
            Engine engine,
            Target target,
            String name,
            Scope scope,
            Checker.Mode mode,
            Caller caller,
            Checker.Listener listener)
            throws IOException {
        String shown = Name.display(name.getBytes(UTF_8));
        Target.Contents there = target.inspect();
        if (there.kind() == Target.Kind.EMPTY) {
            throw new VarveException(Reason.NOT_A_VOLUME, shown + " holds no copy of a volume");
        }
        if (there.id() != null && !there.id().equals(engine.config().id())) {
            throw new VarveException(Reason.REFUSED, shown + " holds another volume; name a copy of this one");
        }
        Restorer restorer = new Restorer(engine, listener);
        return engine.repair(() -> restorer.run(target, shown, scope, mode, caller));
    }

    private Report run(Target target, String shown, Scope scope, Checker.Mode mode, Caller caller) throws IOException {
        BucketMirror mirror = engine.mirror();
        // A replica in a bucket can get whole packs back, but has nowhere to store anything else.
        boolean onlyPacks = mirror != null && mirror.followsReplica();
        CheckReport found =
                Checker.run(engine, scope, onlyPacks ? Checker.Mode.REPORT : Checker.Mode.REPAIR, caller, new First());
        if (scope instanceof Scope.Everything) {
            engine.packs().forEach(pack -> {
                if (engine.packs().hasWithdrawn(pack.id())) {
                    suspectPacks.add(pack.id());
                }
            });
        }
        if (kinds.contains(Finding.Kind.INDEX) || (found.isClean() && suspectPacks.size() == 0)) {
            return new Report(found, 0, 0, found.damagedFiles());
        }
        try (Donor donor = new Donor(engine, target, target.inspect())) {
            if (!donor.isRelated()) {
                advice.add(shown + " has diverged or has lost journal records, so only data with a known fingerprint"
                        + " can be taken from it");
            }
            if (!onlyPacks && restoreJournal(donor, shown)) {
                return report(found, found.damagedFiles());
            }
            restorePacks(donor);
            if (!onlyPacks) {
                healSegments(donor);
            }
        }
        advice.add(
                restoredFiles + healedSegments == 0
                        ? "took nothing from " + shown
                        : "took from " + shown + ": " + restoredFiles + " whole "
                                + (restoredFiles == 1 ? "file" : "files") + " and " + healedSegments
                                + (healedSegments == 1 ? " segment" : " segments"));
        if (restoredFiles + healedSegments == 0 && mode != Checker.Mode.ACCEPT_LOSS) {
            advice.addAll(found.advice());
            return report(found, found.damagedFiles());
        }
        CheckReport after = Checker.run(engine, scope, onlyPacks ? Checker.Mode.REPORT : mode, caller, new Second());
        advice.addAll(after.advice());
        if (after.isClean()) {
            advice.add("a second check found no damage left");
        }
        return report(found, after.damagedFiles());
    }

    private Report report(CheckReport found, long damagedFilesLeft) {
        if (damagedFilesLeft > 0 && engine.isReadOnly()) {
            advice.add("if the volume has since deleted the damaged files, the next `varve replicate` drops them here");
        }
        return new Report(found.withAdvice(advice), restoredFiles, healedSegments, damagedFilesLeft);
    }

    /** Returns true if the index has to be rebuilt before anything else can be judged. */
    private boolean restoreJournal(Donor donor, String shown) throws IOException {
        Loss loss = engine.loss();
        // A volume that has lost no record has written its journal anew by now.
        if (!kinds.contains(Finding.Kind.JOURNAL) || (loss == null && !engine.isReadOnly())) {
            return false;
        }
        restoredFiles += new FileRepair(engine, donor).restoreJournal();
        if (loss == null || restoredFiles == 0) {
            return false;
        }
        engine.condemnIndex();
        if (hasRecords(loss)) {
            engine.disk().deleteIndexAhead();
        }
        advice.add("restored journal files from " + shown
                + "; the index will be rebuilt when the volume is next opened, so unmount it and run this again");
        return true;
    }

    private boolean hasRecords(Loss loss) throws IOException {
        JournalReader journal = engine.disk().readJournal(loss.first() - 1);
        for (long expected = loss.first(); expected <= loss.last(); expected++) {
            JournalRecord next = journal.next();
            if (next == null || next.number() != expected) {
                return false;
            }
        }
        return true;
    }

    private void restorePacks(Donor donor) throws IOException {
        SegmentStore segments = engine.store().segments();
        for (long number : damagedSegments) {
            for (long needed : withSources(number)) {
                Location location = segments.locate(needed);
                if (location != null && !segments.isReadable(location)) {
                    suspectPacks.add(location.frame().pack());
                }
            }
        }
        engine.packs().forEach(pack -> {
            if (damagedSegments.size() > 0 && engine.packs().files().size(pack.id()) < pack.length()) {
                suspectPacks.add(pack.id());
            }
        });
        FileRepair files = new FileRepair(engine, donor);
        for (long id : suspectPacks) {
            PackState pack = engine.packs().find(id);
            restoredFiles += pack != null && files.restorePack(pack) ? 1 : 0;
        }
        engine.store().forgetFrames();
    }

    /** Sources come first, since healing one may heal all the segments that copy from it. */
    private void healSegments(Donor donor) throws IOException {
        SegmentStore segments = engine.store().segments();
        boolean searched = false;
        for (long number : damagedSegments) {
            for (long needed : withSources(number)) {
                engine.maintenance().beforeChange();
                if (segments.isReadable(number)) {
                    break;
                }
                if (!searched) {
                    donor.findSegments(pack -> !suspectPacks.contains(pack));
                    searched = true;
                }
                if (needed == number || !segments.isWholeSource(needed)) {
                    heal(needed, donor);
                }
            }
        }
        engine.maintenance().sync();
    }

    private void heal(long number, Donor donor) throws IOException {
        SegmentInfo known = engine.store().segments().info(number);
        Donor.Segment good = donor.read(number);
        if (good != null
                && (known == null
                        ? donor.isRelated()
                        : known.fingerprint().equals(good.print().fingerprint()))
                && engine.store().healer().healWith(number, good.bytes(), good.print())) {
            healedSegments++;
        }
    }

    /** The segment's sources, and then the segment. */
    private List<Long> withSources(long number) throws IOException {
        SegmentInfo info = engine.store().segments().info(number);
        List<Long> all = new ArrayList<>(info == null ? List.of() : info.sources());
        all.add(number);
        return all;
    }

    private final class First implements Checker.Listener {
        @Override
        public void found(Finding finding) throws IOException {
            kinds.add(finding.kind());
            listener.found(finding);
        }

        @Override
        public void progress(long bytesDone, long bytes) throws IOException {
            listener.progress(bytesDone, bytes);
        }

        @Override
        public void damaged(NumberSet packs, NumberSet segments) {
            packs.forEach(suspectPacks::add);
            damagedSegments = segments;
        }
    }

    private final class Second implements Checker.Listener {
        @Override
        public void found(Finding finding) throws IOException {
            listener.found(new Finding(finding.kind(), finding.path(), "after the repair: " + finding.message()));
        }

        @Override
        public void progress(long bytesDone, long bytes) throws IOException {
            listener.progress(bytesDone, bytes);
        }
    }
}
