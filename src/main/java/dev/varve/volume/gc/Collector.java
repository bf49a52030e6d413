package dev.varve.volume.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.pack.Packs;
import dev.varve.volume.engine.Disk;
import dev.varve.volume.engine.Engine;
import dev.varve.volume.engine.Loss;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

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
    private final Survey survey;
    private final SavingsRecount recount;
    private final Resampler resampler;
    private final List<String> notes = new ArrayList<>();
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
        this.survey = new Survey(engine, marks, horizon);
    }

    /**
     * Collects, or only plans. It fails with {@link Reason#DAMAGED}, having deleted nothing, if data that a file needs
     * is missing.
     */
    public static GcReport run(Engine engine, boolean dryRun, double minGarbage, Phases progress) throws IOException {
        return engine.maintain(() -> {
            // What is still in memory gets its place in a pack first, or it would lie beyond the horizon.
            engine.admission().sync();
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
            engine.admission().admitSmall();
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
        List<PackUse> packs = survey.packs();
        if (marks.hasLosses() || survey.lacksBytes() || packs.stream().anyMatch(PackUse::missingData)) {
            throw new VarveException(
                    Reason.DAMAGED,
                    "nothing is collected, because data that files need is missing; `varve check` names them: store them again or delete them");
        }
        recount.notePacks(packs);
        packs.forEach(pack -> deadSegments += pack.deadSegments());
        long freed = dryRun ? estimate(packs) : collect(packs, before);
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

    private long estimate(List<PackUse> packs) throws IOException {
        long freed = dissolveBases(packs, true);
        for (PackUse pack : victims(packs)) {
            count(pack);
            freed += pack.garbageBytes();
        }
        for (long pack : survey.debris()) {
            packsDeleted++;
            freed += engine.disk().packs().size(pack);
        }
        return freed;
    }

    private long collect(List<PackUse> surveyed, long before) throws IOException {
        for (long pack : survey.debris()) {
            engine.disk().packs().delete(pack);
            packsDeleted++;
        }
        Sweeper sweeper = new Sweeper(engine, marks, horizon, survey);
        long deadObjects = sweeper.dropObjects();
        List<PackUse> packs = surveyed;
        // Dissolving writes before it frees, so on a tight disk the plain garbage goes first.
        if (engine.space().isTight()) {
            sweep(sweeper, packs);
            packs = survey.packs();
        }
        dissolveBases(packs, false);
        if (dissolved > 0) {
            engine.committer().commit();
            marks.refreshSources();
            packs = survey.packs();
        }
        sweep(sweeper, packs);
        engine.committer().commit();
        engine.store().roots().stopWatching();
        recount.apply();
        resampler.finish();
        progress.begin("compacting journal and index");
        compactMetadata(deadObjects + deadSegments + packsDeleted + packsRewritten > 0);
        return before - engine.stats().storedBytes();
    }

    /** Returns roughly the bytes that this frees. */
    private long dissolveBases(List<PackUse> packs, boolean dryRun) throws IOException {
        progress.begin("weighing dead bases");
        DeadBases bases = new DeadBases(engine, marks);
        long wasted = 0;
        for (DeadBases.Choice choice = bases.choose(0, packs, minGarbage);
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

    private void sweep(Sweeper sweeper, List<PackUse> packs) throws IOException {
        progress.begin("compacting packs");
        for (PackUse pack : packs) {
            sweeper.dropSegments(pack.pack());
        }
        Compactor compactor = new Compactor(engine, marks, survey, sweeper);
        for (PackUse pack : victims(packs)) {
            if (compactor.empty(pack)) {
                count(pack);
            } else {
                notes.add("the disk has no room to rewrite " + Packs.name(pack.pack()));
            }
        }
        compactor.deleteEmptied();
    }

    /** The packs to delete: the empty ones first, then on a tight disk the emptiest, otherwise the oldest. */
    private List<PackUse> victims(List<PackUse> packs) {
        boolean merge = packs.stream().filter(this::isSmall).count() >= MANY_SMALL_PACKS;
        List<PackUse> victims = new ArrayList<>(packs);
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
        engine.committer().checkpoint();
        engine.projection().compact();
    }
}
