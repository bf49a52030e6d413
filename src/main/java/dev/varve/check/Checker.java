package dev.varve.check;

import dev.varve.commit.Committer;
import dev.varve.commit.Loss;
import dev.varve.commit.Maintenance;
import dev.varve.engine.Engine;
import dev.varve.engine.KnownDamage;
import dev.varve.engine.Verifications;
import dev.varve.folder.Feature;
import dev.varve.gc.Marks;
import dev.varve.index.Counter;
import dev.varve.index.NumberSet;
import dev.varve.index.Projection;
import dev.varve.mirror.BucketMirror;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Failures;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** One check of a volume or of a part of it, and the repair of what it finds. The volume may be in use meanwhile. */
public final class Checker {
    private final Engine engine;
    private final Maintenance maintenance;
    private final Listener listener;
    private final Findings findings;
    private final ParityCheck parity;
    private final PackCheck packs;
    private final Marks marks;
    private final ContentCheck content;
    private final SegmentCheck segments;
    private final List<String> advice = new ArrayList<>();
    private long files;
    private long packsDone;
    private long packsLeft;
    private long healed;

    /** How far a check may go. */
    public enum Mode {
        /** Change nothing. */
        REPORT,
        REPAIR,
        /** Repair, and also give up the journal records that are lost, which lets deletion and collection resume. */
        ACCEPT_LOSS
    }

    /** Hears of findings as they are made, on the calling thread. */
    public interface Listener {
        void found(Finding finding) throws IOException;

        default void progress(long bytesDone, long bytes) throws IOException {}

        /** Hears once, before any repair, which packs are damaged and which segments cannot be read. */
        default void damaged(NumberSet packs, NumberSet segments) {}
    }

    private Checker(Engine engine, Listener listener) {
        this.engine = engine;
        this.maintenance = engine.maintenance();
        this.listener = listener;
        this.findings = new Findings(listener);
        this.parity = new ParityCheck(engine.parity(), engine.packs(), findings);
        this.packs = new PackCheck(engine.packs(), engine.store(), maintenance, parity, findings, engine.isReadOnly());
        this.marks = new Marks(engine.store(), maintenance, new Marks.Listener() {});
        this.segments = new SegmentCheck(engine.store().segments(), maintenance);
        this.content = new ContentCheck(engine.store(), maintenance, findings);
    }

    /** Checks everything. */
    public static CheckReport run(Engine engine, Mode mode, Caller caller, Listener listener) throws IOException {
        return run(engine, new Scope.Everything(), mode, caller, listener);
    }

    /** A repair of less than everything only withdraws the damaged data that it has found. */
    public static CheckReport run(Engine engine, Scope scope, Mode mode, Caller caller, Listener listener)
            throws IOException {
        // The wait for other maintenance counts towards a scrub's time.
        long start = engine.time().uptime();
        Work<CheckReport> check = () -> new Checker(engine, listener).run(scope, mode, caller, start);
        return mode == Mode.REPORT ? engine.maintenance().run(check) : engine.repair(check);
    }

    private CheckReport run(Scope scope, Mode mode, Caller caller, long start) throws IOException {
        if (mode != Mode.REPORT) {
            maintenance.beforeChange();
        }
        if (engine.committer().failure() == null) {
            maintenance.sync();
        }
        parity.begin(mode != Mode.REPORT);
        try {
            return examine(scope, mode, caller, start);
        } finally {
            parity.end();
        }
    }

    private CheckReport examine(Scope scope, Mode mode, Caller caller, long start) throws IOException {
        // What is cached says nothing about what the disk holds now.
        KnownDamage.keepSeen(engine);
        engine.store().forgetFrames();
        if (scope instanceof Scope.OldestPacks oldest) {
            scrub(start + oldest.millis());
        } else if (scope instanceof Scope.Paths chosen) {
            checkPaths(chosen.paths());
        } else {
            checkEverything();
        }
        parity.checkMet();
        advice.addAll(parity.advice());
        listener.damaged(packs.damaged(), segments.damaged());
        if (findings.total() > 0 || scope instanceof Scope.Everything) {
            KnownDamage.note(engine, findings.total() > 0);
        }
        if (mode == Mode.REPORT) {
            advise(scope);
        } else {
            repair(scope, mode, caller);
        }
        if (findings.count(Finding.Kind.FILE) > 0 && healed < content.damagedObjects()) {
            advice.add(howToHeal());
        }
        return new CheckReport(
                files,
                segments.count(),
                segments.verifiedBytes(),
                packsDone,
                packsLeft,
                findings.total(),
                findings.count(Finding.Kind.FILE),
                advice);
    }

    private void scrub(long deadline) throws IOException {
        Scrub scrub = new Scrub(packs, segments, engine.verifications(), engine.time()::uptime, deadline);
        scrub.run(content, walk(List.of(VolumePath.ROOT)), listener::progress);
        packsDone = scrub.packsDone();
        packsLeft = scrub.packsLeft();
        advice.addAll(scrub.advice());
    }

    private void checkPaths(List<VolumePath> paths) throws IOException {
        FileWalk chosen = walk(paths);
        files = content.mark(chosen, marks);
        segments.forgetPacks(marks, engine.packs().files());
        segments.run(marks, listener);
        content.rebuildUnpacked();
        content.run(marks, segments::isDamaged, chosen);
    }

    private void checkEverything() throws IOException {
        BucketMirror mirror = engine.mirror();
        for (String difference : mirror == null ? List.<String>of() : mirror.audit()) {
            findings.add(Finding.Kind.JOURNAL, difference);
        }
        if (isIndexReadable()) {
            checkMetadata();
            checkData();
        }
        files = engine.index().count(Counter.FILES);
    }

    private void checkMetadata() throws IOException {
        Committer.Snapshot snapshot = engine.committer().snapshot();
        try (Projection.Snapshot rows = snapshot.rows()) {
            JournalCheck journal = new JournalCheck(engine.disk(), maintenance, findings);
            journal.checkFiles(snapshot.start(), rows.position(), engine.isReadOnly(), engine.loss());
            if (!journal.compare(snapshot.start(), rows, engine.space(), engine.memory() / 16)) {
                advice.add("no disk had room to compare the index with the journal; free some space and check again");
            }
            new NamesCheck(maintenance, findings).run(rows);
        }
        String broken = engine.namespace().audit().verify(maintenance::checkNotClosing);
        if (broken != null) {
            findings.add(Finding.Kind.AUDIT_LOG, "the audit log's hash chain is broken: " + broken);
        }
    }

    private void checkData() throws IOException {
        // Read first, so that it lists no pack, and no part of one, that the check does not cover.
        Verifications record = engine.verifications();
        packs.run();
        marks.addFiles(engine.index());
        segments.run(marks, listener);
        segments.blame(packs);
        record.restart();
        for (long pack : record.order()) {
            record.record(pack, !packs.isDamaged(pack));
            packsDone++;
        }
        String failure = record.isWritable() ? record.save() : null;
        if (failure != null) {
            advice.add("cannot note what was verified: " + failure);
        }
        long unlisted = salvage(false);
        if (unlisted > 0) {
            findings.add(
                    Finding.Kind.PACK,
                    "packs hold versions that the journal does not list of " + unlisted + " missing segments");
        }
        content.run(marks, segments::isDamaged, walk(List.of(VolumePath.ROOT)));
    }

    private FileWalk walk(List<VolumePath> paths) throws IOException {
        return new FileWalk(engine.namespace(), engine.index(), paths);
    }

    private long salvage(boolean adopt) throws IOException {
        return new Salvage(
                        engine.index(),
                        marks.liveObjects(),
                        engine.packs(),
                        engine.store(),
                        maintenance,
                        segments.damaged(),
                        adopt)
                .run();
    }

    private boolean isIndexReadable() throws IOException {
        try {
            engine.index().projection().verify(maintenance::checkNotClosing);
            return true;
        } catch (IOException e) {
            maintenance.checkNotClosing();
            Failures.passUnlessDamage(e);
            findings.add(Finding.Kind.INDEX, e.getMessage() + "; nothing else could be checked");
            return false;
        }
    }

    private void advise(Scope scope) throws IOException {
        if (findings.count(Finding.Kind.INDEX) > 0) {
            advice.add("`varve reindex` rebuilds the index; check again afterwards");
        } else if (engine.loss() != null) {
            adviseOnLoss();
        } else if (findings.total() - parity.repairable()
                > findings.count(Finding.Kind.FILE) + findings.count(Finding.Kind.AUDIT_LOG)) {
            advice.add("`varve check --repair` withdraws damaged data and mends the journal");
        } else if (scope instanceof Scope.Paths && findings.total() > parity.repairable()) {
            advice.add("other files may share the damaged data; `varve check` without paths names them all");
        }
    }

    private String howToHeal() {
        if (engine.isReadOnly()) {
            return "`varve check --repair --from` with another copy of the volume heals the damaged files";
        }
        boolean splits =
                content.hasDamagedSplit() || !engine.store().defaultSplit().isNone();
        return "to heal the damaged files, run `varve check --repair --from` with a replica, or store a good copy of each again, under any name"
                + (splits ? " but with the `generalized` setting that it was stored with" : "")
                + (engine.config().has(Feature.UNPACK) ? ", and then run `varve check --repair`" : "");
    }

    private void adviseOnLoss() {
        advice.add(
                "run `varve check --repair --from` with a replica, or restore the journal's files from a copy and run `varve reindex`, or give those records up with `varve check --repair --accept-loss`");
    }

    private void repair(Scope scope, Mode mode, Caller caller) throws IOException {
        // Nothing may be concluded from a wrong index, least of all a new journal.
        if (findings.count(Finding.Kind.INDEX) > 0) {
            engine.condemnIndex();
            advice.add("the index will be rebuilt when the volume is next opened; check again then");
            return;
        }
        withdraw(scope instanceof Scope.Everything);
        if (!(scope instanceof Scope.Everything)) {
            return;
        }
        if (engine.isReadOnly()) {
            if (findings.count(Finding.Kind.JOURNAL) + findings.count(Finding.Kind.NAMES) > 0) {
                advice.add("a replica cannot write its journal; add `--from` with its volume, or promote it first");
            }
            return;
        }
        Loss loss = engine.loss();
        if (loss != null && mode != Mode.ACCEPT_LOSS) {
            adviseOnLoss();
            return;
        }
        if (loss != null || findings.count(Finding.Kind.NAMES) > 0) {
            long adopted = engine.namespace().repair().reconnect(caller, maintenance::checkNotClosing);
            advice.add("mended the names"
                    + (adopted > 0 ? "; " + adopted + " entries that had none are in /lost+found" : ""));
        }
        if (loss != null) {
            engine.acceptLoss(loss, caller);
            advice.add("accepted that " + loss);
        }
        maintenance.sync();
        if (findings.count(Finding.Kind.JOURNAL) > 0) {
            engine.checkpoint();
            advice.add("wrote the journal anew, in two copies");
        }
    }

    /** Salvaging reads the table of every pack, so only a check of everything does it. */
    private void withdraw(boolean salvage) throws IOException {
        segments.withdrawSuspects(packs);
        packs.repair();
        maintenance.sync();
        engine.store().forgetFrames();
        if ((salvage && salvage(true) > 0) || packs.hasRecovered()) {
            advice.add("took restored data back into use; check again");
        }
        healed = engine.isReadOnly() ? 0 : content.healFromTwins();
        if (healed > 0) {
            advice.add("healed unpacked files from good copies in the volume; check again");
        }
        maintenance.sync();
        long frames = packs.withdrawnFrames();
        if (frames > 0) {
            advice.add("withdrew " + frames + (frames == 1 ? " damaged frame" : " damaged frames")
                    + ", which `varve gc` removes when no longer needed");
        }
    }
}
