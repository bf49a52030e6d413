package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Loss;
import dev.varve.engine.Engine;
import dev.varve.folder.Disk;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.pack.Packs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** One garbage collection, from plan to deletion. */
public final class Collector {
    /** The share of garbage at which a pack is rewritten when someone asks for a collection. */
    public static final double THOROUGH = 0.05;

    private static final int MANY_SMALL_PACKS = 8;
    private static final long SMALL_PACK = 1 << 20;

    private final Engine engine;
    private final double minGarbage;
    private final Phases progress;
    private final Marks marks;
    private final Horizon horizon;
    private final SavingsRecount recount;
    private final Resampler resampler;
    private final List<String> notes = new ArrayList<>();
    private final Set<Long> keptForDamage = new HashSet<>();
    private long deadSegments;
    private long dissolved;
    private long packsDeleted;
    private long packsRewritten;
    private long rewrittenBytes;

    /** Hears the name of each phase as it begins. */
    public interface Phases {
        void begin(String name) throws IOException;
    }

    private Collector(Engine engine, double minGarbage, Phases progress) throws IOException {
        this.engine = engine;
        this.minGarbage = minGarbage;
        this.progress = progress;
        this.marks = new Marks(engine);
        this.recount = new SavingsRecount(engine.index());
        this.resampler = new Resampler(engine);
        this.horizon = engine.store().locked(() -> {
            engine.store().roots().watch();
            return Horizon.of(engine.index());
        });
    }

    /**
     * Collects, or only plans. What damage makes doubtful is kept, and the report says so. It fails with {@link
     * Reason#DAMAGED}, having deleted nothing, if journal records are lost or the index is wrong.
     */
    public static GcReport run(Engine engine, boolean dryRun, double minGarbage, Phases progress) throws IOException {
        return engine.maintenance().run(() -> {
            // What is still in memory gets its place in a pack first, or it would lie beyond the horizon.
            engine.maintenance().sync();
            try {
                return new Collector(engine, minGarbage, progress).run(dryRun);
            } finally {
                engine.store().roots().stopWatching();
            }
        });
    }

    private GcReport run(boolean dryRun) throws IOException {
        Loss loss = engine.loss();
        if (loss != null) {
            throw new VarveException(Reason.DAMAGED, "nothing is collected while " + loss + "; run `varve check`");
        }
        if (!dryRun) {
            engine.maintenance().beforeChange();
        }
        if (!engine.isReadOnly()) {
            engine.committer().commit(!dryRun);
        }
        long before = engine.stats().storedBytes();
        progress.begin("marking");
        marks.addFiles();
        recount.noteFiles(marks);
        engine.store().locked(() -> {
            marks.addRoots();
            return true;
        });
        if (marks.lostObjects().size() > 0 && !wasLossAccepted()) {
            throw new VarveException(
                    Reason.DAMAGED,
                    "nothing is collected, because the index lacks the content of some files; run `varve reindex`");
        }
        Survey survey = new Survey(engine, marks, horizon);
        recount.notePacks(survey.packs());
        survey.packs().forEach(pack -> deadSegments += pack.deadSegments());
        survey.packs().stream().filter(PackUse::doubtful).forEach(pack -> keptForDamage.add(pack.pack()));
        long freed = dryRun ? estimate(survey) : collect(survey, before);
        if (!keptForDamage.isEmpty()
                || survey.damage().missingSegments() + marks.lostObjects().size() > 0) {
            notes.add("data that files need is damaged, so " + keptForDamage.size()
                    + (keptForDamage.size() == 1 ? " pack stays" : " packs stay")
                    + (survey.damage().unknownSourcesUpTo() > 0 ? ", with all garbage older than the damage" : "")
                    + "; `varve check` names the files: store them again or delete them");
        }
        return new GcReport(
                dryRun,
                deadSegments,
                dissolved,
                packsDeleted,
                packsRewritten,
                rewrittenBytes,
                Math.max(0, freed),
                before - freed,
                notes);
    }

    /** Only lost journal records explain a missing object. Otherwise a rebuilt index would have it again. */
    private boolean wasLossAccepted() throws IOException {
        boolean[] accepted = {false};
        engine.namespace().audit().forEach(entry -> accepted[0] |= entry.action() == AuditEntry.Action.ACCEPT_LOSS);
        return accepted[0];
    }

    private long estimate(Survey survey) throws IOException {
        long freed = dissolveBases(survey, true);
        for (PackUse pack : victims(survey.packs())) {
            count(pack);
            freed += pack.garbageBytes();
        }
        for (long pack : survey.debris()) {
            packsDeleted++;
            freed += engine.disk().packs().size(pack);
        }
        return freed;
    }

    private long collect(Survey first, long before) throws IOException {
        Survey survey = first;
        for (long pack : survey.debris()) {
            engine.disk().packs().delete(pack);
            packsDeleted++;
        }
        long deadObjects = new Sweeper(engine, marks, horizon, survey).dropObjects();
        // Dissolving writes before it frees, so on a tight disk the plain garbage goes first.
        if (engine.space().isTight()) {
            sweep(survey);
            survey = new Survey(engine, marks, horizon);
        }
        dissolveBases(survey, false);
        if (dissolved > 0) {
            engine.committer().commit();
            marks.refreshSources();
            survey = new Survey(engine, marks, horizon);
        }
        sweep(survey);
        engine.committer().commit();
        engine.store().roots().stopWatching();
        recount.apply();
        resampler.finish();
        progress.begin("compacting journal and index");
        compactMetadata(deadObjects + deadSegments + packsDeleted + packsRewritten > 0);
        return before - engine.stats().storedBytes();
    }

    /** Returns roughly the bytes that this frees. */
    private long dissolveBases(Survey survey, boolean dryRun) throws IOException {
        List<PackUse> packs = survey.packs();
        progress.begin("weighing dead bases");
        DeadBases bases = new DeadBases(engine, marks);
        long wasted = 0;
        for (DeadBases.Choice choice = bases.choose(survey.damage().unknownSourcesUpTo(), packs, minGarbage);
                choice != null;
                choice = bases.choose(choice.lastConsidered(), packs, minGarbage)) {
            if (!dryRun
                    && choice.rewrittenBytes() > 0
                    && 2 * choice.rewrittenBytes() > engine.space().availableBytes()) {
                notes.add("the disk has no room to rewrite the files that copy from deleted ones");
                break;
            }
            if (!dryRun) {
                engine.awaitUploads();
                resampler.beforeRewriting(choice.users());
                Dissolver.dissolve(engine, choice);
                engine.committer().commit();
            }
            dissolved += choice.bases().size();
            rewrittenBytes += choice.rewrittenBytes();
            wasted += choice.wastedBytes();
        }
        return wasted;
    }

    private void sweep(Survey survey) throws IOException {
        progress.begin("compacting packs");
        Sweeper sweeper = new Sweeper(engine, marks, horizon, survey);
        for (PackUse pack : survey.packs()) {
            sweeper.dropSegments(pack.pack());
        }
        Compactor compactor = new Compactor(engine, marks, survey, sweeper);
        List<PackUse> tried = new ArrayList<>();
        for (PackUse pack : victims(survey.packs())) {
            if (compactor.empty(pack)) {
                tried.add(pack);
            } else {
                notes.add("the disk has no room to rewrite " + Packs.name(pack.pack()));
            }
        }
        compactor.deleteEmptied();
        keptForDamage.addAll(compactor.damaged());
        tried.stream().filter(pack -> !keptForDamage.contains(pack.pack())).forEach(this::count);
    }

    /** The packs to delete: the empty ones first, then on a tight disk the emptiest, otherwise the oldest. */
    private List<PackUse> victims(List<PackUse> packs) {
        List<PackUse> victims = new ArrayList<>(packs);
        victims.removeIf(PackUse::doubtful);
        boolean merge = victims.stream().filter(this::isSmall).count() >= MANY_SMALL_PACKS;
        victims.removeIf(pack ->
                !pack.flawed() && pack.garbageBytes() < minGarbage * pack.fileBytes() && !(merge && isSmall(pack)));
        boolean tight = engine.space().isTight();
        victims.sort(Comparator.comparingLong(pack -> tight ? pack.keptBytes() : Long.signum(pack.keptBytes())));
        return victims;
    }

    private boolean isSmall(PackUse pack) {
        return pack.fileBytes() < Math.min(SMALL_PACK, engine.space().packSize() / 2);
    }

    private void count(PackUse pack) {
        packsDeleted += pack.keptBytes() == 0 ? 1 : 0;
        packsRewritten += pack.keptBytes() == 0 ? 0 : 1;
        rewrittenBytes += pack.keptBytes();
    }

    private void compactMetadata(boolean changed) throws IOException {
        engine.committer().flush(true);
        Disk disk = engine.disk();
        if (!changed && disk.journalBytes() < SMALL_PACK && disk.journalFiles().size() < MANY_SMALL_PACKS) {
            return;
        }
        if (engine.space().usableBytes() < 2 * disk.indexBytes() + SMALL_PACK) {
            notes.add("the disk has no room to compact the journal and the index");
            return;
        }
        engine.checkpoint();
        engine.index().projection().compact();
    }
}
