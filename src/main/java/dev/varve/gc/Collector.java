package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Committer;
import dev.varve.commit.Loss;
import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.commit.Reclaimer;
import dev.varve.dedup.ObjectStore;
import dev.varve.engine.Engine;
import dev.varve.engine.Keys;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.Disk;
import dev.varve.folder.FreeSpace;
import dev.varve.index.NumberSet;
import dev.varve.index.Projection;
import dev.varve.namespace.Versions;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.history.State;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One garbage collection, from plan to deletion. It hands each step the parts of the volume that it needs. */
public final class Collector {
    /** The share of garbage at which a pack is rewritten when someone asks for a collection. */
    public static final double THOROUGH = 0.05;

    static final long SMALL_PACK = 1 << 20;
    private static final int MANY_SMALL_PACKS = 8;

    private final Engine engine;
    private final ObjectStore store;
    private final PackCatalog catalog;
    private final Committer committer;
    private final Maintenance maintenance;
    private final FreeSpace space;
    private final Reclaimer reclaimer;
    private final double minGarbage;
    private final Phases progress;
    private final Horizon horizon;
    private final Marks marks;
    private final SavingsRecount recount;
    private final Resampler resampler;
    private final Recompression recompression;
    private final long began = System.nanoTime();

    /** Null unless the collection is to finish a change of keys, which only one that somebody asks for does. */
    private final @Nullable Keys keys;

    private final List<String> notes = new ArrayList<>();
    private final Set<Long> keptForDamage = new HashSet<>();
    private Census census;
    private long deadSegments;
    private long dissolved;
    private long packsDeleted;
    private long packsRewritten;
    private long rewrittenBytes;
    private long garbageBytes;
    private long withoutRoom;
    private Recompressor.Totals recompressed = Recompressor.Totals.NONE;

    /** Hears the name of each phase as it begins. */
    public interface Phases {
        void begin(String name) throws IOException;
    }

    private Collector(Engine engine, double minGarbage, Phases progress, Recompression recompression)
            throws IOException {
        this.recompression = recompression;
        this.engine = engine;
        this.store = engine.store();
        this.catalog = engine.packs();
        this.committer = engine.committer();
        this.maintenance = engine.maintenance();
        this.space = engine.space();
        this.reclaimer = new Reclaimer(engine.index(), store.segments(), catalog);
        this.minGarbage = minGarbage;
        this.progress = progress;
        this.keys = minGarbage <= THOROUGH ? Keys.find(engine) : null;
        this.resampler = new Resampler(
                engine.index(), store.objects(), engine.namespace().holdings(), maintenance);
        this.horizon = store.locked(() -> {
            engine.store().roots().watch();
            return Horizon.of(engine.index());
        });
        recompression.limitTo(horizon.pack());
        this.census = new Census(horizon.segment());
        this.recount = new SavingsRecount(engine.index()) {
            @Override
            public void segment(long number, @Nullable SegmentInfo info, @Nullable Location location) {
                super.segment(number, info, location);
                census.add(number, location, true);
            }
        };
        this.marks = new Marks(store, maintenance, recount);
    }

    /**
     * Collects, or only plans. What damage makes doubtful is kept, and the report says so. It fails with {@link
     * Reason#DAMAGED}, having deleted nothing, if journal records are lost or the index is wrong.
     */
    public static GcReport run(Engine engine, boolean dryRun, double minGarbage, Phases progress) throws IOException {
        return run(engine, dryRun, minGarbage, progress, Recompression.none());
    }

    static GcReport run(Engine engine, boolean dryRun, double minGarbage, Phases progress, Recompression recompression)
            throws IOException {
        return engine.maintenance().run(() -> {
            // What is still in memory gets its place in a pack first, or it would lie beyond the horizon.
            engine.maintenance().sync();
            try {
                return new Collector(engine, minGarbage, progress, recompression).run(dryRun);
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
            maintenance.beforeChange();
        }
        if (!engine.isReadOnly()) {
            committer.commit(!dryRun);
        }
        engine.parity().finishDue();
        long before = engine.stats().storedBytes();
        Versions versions = engine.namespace().versions();
        long expired = dryRun ? 0 : expireVersions(versions);
        Predicate<State> isDue = versions.due();
        long[] due = {0};
        mark(state -> {
            boolean goes = dryRun && isDue.test(state);
            due[0] += goes ? 1 : 0;
            return !goes;
        });
        Survey survey = survey();
        recount.notePacks(survey.packs());
        survey.packs().forEach(pack -> deadSegments += pack.deadSegments());
        survey.packs().stream().filter(PackUse::doubtful).forEach(pack -> keptForDamage.add(pack.pack()));
        long freed = dryRun ? estimate(survey) : collect(survey, before);
        if (keptForDamage.size()
                        + survey.damage().missingSegments()
                        + marks.lostObjects().size()
                > 0) {
            notes.add("data that files need is damaged, so " + keptForDamage.size()
                    + (keptForDamage.size() == 1 ? " pack stays" : " packs stay")
                    + (survey.damage().unknownSourcesUpTo() > 0 ? ", with all garbage older than the damage" : "")
                    + "; `varve check` names the files: store them again or delete them");
        }
        if (withoutRoom > 0) {
            notes.add("the disk has no room to rewrite " + withoutRoom + (withoutRoom == 1 ? " pack" : " packs")
                    + "; free some space on it, and run the same `varve gc` again");
        }
        if (!dryRun && committer.pins().holdsBack()) {
            notes.add("a replica is being updated, and some space is freed only when that has ended");
        }
        return new GcReport(
                dryRun,
                expired + due[0],
                deadSegments,
                dissolved,
                packsDeleted,
                packsRewritten,
                rewrittenBytes,
                recompressed.bytes(),
                recompressed.savedBytes(),
                Math.max(0, freed),
                before - freed,
                notes);
    }

    private long expireVersions(Versions versions) throws IOException {
        if (!versions.areKept()) {
            return 0;
        }
        progress.begin("expiring versions");
        long expired = versions.expire(maintenance::checkNotClosing);
        // The garbage that this has made is about to be collected too.
        recount.restartDropped();
        return expired;
    }

    private void mark(Predicate<State> keptVersions) throws IOException {
        progress.begin("marking");
        marks.addFiles(engine.index(), keptVersions);
        recount.noteFiles();
        marks.addRoots(() -> {});
        // Only lost journal records explain a missing object. Otherwise a rebuilt index would have it again.
        boolean[] explained = {marks.lostObjects().size() == 0};
        if (!explained[0]) {
            engine.namespace()
                    .audit()
                    .forEach(entry -> explained[0] |= entry.action() == AuditEntry.Action.ACCEPT_LOSS);
        }
        if (!explained[0]) {
            throw new VarveException(
                    Reason.DAMAGED,
                    "nothing is collected, because the index lacks the content of some files; run `varve reindex`");
        }
    }

    private Survey survey() throws IOException {
        return new Survey(catalog, store.segments(), maintenance, marks, census, horizon);
    }

    /** After segments have moved or been rewritten. */
    private Survey surveyAgain() throws IOException {
        committer.commit();
        census = new Census(horizon.segment());
        marks.refreshSources();
        return survey();
    }

    private long estimate(Survey survey) throws IOException {
        long freed = dissolveBases(survey, true);
        compact(survey, true);
        freed += garbageBytes + recompressed.savedBytes();
        for (long pack : survey.debris()) {
            packsDeleted++;
            freed += catalog.files().size(pack);
        }
        return freed + freed * engine.config().get(ConfigKey.PARITY) / 100;
    }

    private long collect(Survey first, long before) throws IOException {
        Survey survey = first;
        engine.disk().deleteScratchIndex();
        for (long pack : survey.debris()) {
            catalog.deleteFile(pack);
            packsDeleted++;
        }
        long deadObjects = new Sweeper(store, reclaimer, maintenance, marks, survey).dropObjects(horizon.object());
        // Dissolving writes before it frees, so on a tight disk the plain garbage goes first.
        if (space.isTight()) {
            sweep(survey);
            survey = surveyAgain();
        }
        dissolveBases(survey, false);
        sweep(dissolved > 0 ? surveyAgain() : survey);
        committer.commit();
        store.roots().stopWatching();
        recount.apply(recompressed.savedBytes());
        catalog.dropOrphanedLevels(maintenance);
        reclaimer.dropOrphanedSamples(maintenance);
        reclaimer.dropOrphanedSha256(marks.liveObjects(), maintenance);
        resampler.finish();
        engine.parity().tidy();
        compactMetadata(Math.max(
                deadObjects / (marks.liveObjects().size() + 1.0),
                (deadSegments + packsDeleted + packsRewritten + recompressed.segments())
                        / (marks.liveSegments().size() + 1.0)));
        return before - engine.stats().storedBytes();
    }

    /** Returns roughly the bytes that this frees. */
    private long dissolveBases(Survey survey, boolean dryRun) throws IOException {
        progress.begin("weighing dead bases");
        DeadBases bases = new DeadBases(store.segments(), maintenance, marks, census, engine.memory() / 32);
        Cursor<DeadBases.Choice> choices =
                bases.choices(survey.damage().unknownSourcesUpTo(), survey.packs(), minGarbage);
        long wasted = 0;
        for (DeadBases.Choice choice = choices.next(); choice != null; choice = choices.next()) {
            if (!dryRun && 2 * choice.rewrittenBytes() > space.availableBytes()) {
                notes.add("the disk has no room to rewrite the files that copy from deleted ones");
                break;
            }
            if (!dryRun) {
                engine.awaitUploads();
                NumberSet users = bases.usersOf(choice.bases());
                resampler.beforeRewriting(users);
                new Dissolver(store, maintenance, choice.bases()).dissolve(users);
                committer.commit();
            }
            dissolved += choice.bases().size();
            rewrittenBytes += choice.rewrittenBytes();
            wasted += choice.wastedBytes();
        }
        return wasted;
    }

    private void sweep(Survey survey) throws IOException {
        progress.begin("compacting packs");
        Sweeper sweeper = new Sweeper(store, reclaimer, maintenance, marks, survey);
        for (PackUse pack : survey.packs()) {
            if (!pack.neededWhole()) {
                sweeper.dropSegments(pack.pack(), catalog);
            }
        }
        compact(survey, false);
    }

    private void compact(Survey survey, boolean dryRun) throws IOException {
        Sweeper sweeper = new Sweeper(store, reclaimer, maintenance, marks, survey);
        Compactor compactor = new Compactor(store, catalog, space, maintenance, marks, survey, sweeper, !dryRun);
        List<PackUse> packs = survey.packs();
        try (Compaction compaction = new Compaction(
                compactor, packs, victims(packs), recompression, engine.disk().compressor(), engine.memory())) {
            if (dryRun) {
                compaction.plan();
            } else {
                compaction.run(committer, engine.parity(), engine::awaitUploads, progress, began);
            }
            compaction.emptied().forEach(this::count);
            withoutRoom = compaction.withoutRoom();
            recompressed = recompressed.plus(compaction.totals());
        }
        keptForDamage.addAll(compactor.damaged());
    }

    /** The packs to delete: the empty ones first, then on a tight disk the emptiest, otherwise the oldest. */
    private List<PackUse> victims(List<PackUse> packs) {
        List<PackUse> victims = new ArrayList<>(packs);
        victims.removeIf(PackUse::doubtful);
        boolean merge = victims.stream().filter(this::isSmall).count() >= MANY_SMALL_PACKS;
        long lastOld = keys == null ? 0 : keys.lastOldPack();
        victims.removeIf(pack -> !pack.flawed()
                && pack.pack() > lastOld
                && pack.garbageBytes() < minGarbage * pack.fileBytes()
                && !(merge && isSmall(pack)));
        boolean tight = space.isTight();
        victims.sort(Comparator.comparingLong(pack -> tight ? pack.keptBytes() : Long.signum(pack.keptBytes())));
        return victims;
    }

    private boolean isSmall(PackUse pack) {
        return pack.fileBytes() < Math.min(SMALL_PACK, space.packSize() / 2);
    }

    private void count(PackUse pack) {
        packsDeleted += pack.keptBytes() == 0 ? 1 : 0;
        packsRewritten += pack.keptBytes() == 0 ? 0 : 1;
        rewrittenBytes += pack.keptBytes();
        garbageBytes += pack.garbageBytes();
    }

    private void compactMetadata(double deadShare) throws IOException {
        progress.begin("compacting journal and index");
        committer.flush(true);
        Disk disk = engine.disk();
        Projection index = engine.index().projection();
        boolean small = MetadataGarbage.isSmall(disk);
        boolean checkpoint =
                MetadataGarbage.paysForCheckpoint(disk, index, deadShare) || (keys != null && keys.journalIsOld());
        if (keys != null && index.hasOldKey()) {
            notes.add("the index keeps an older data key until the volume is next mounted or opened for writing");
        }
        if (space.usableBytes() < 2 * disk.indexBytes() + SMALL_PACK) {
            if (checkpoint) {
                notes.add("the disk has no room to compact the journal and the index");
            }
            return;
        }
        if (checkpoint) {
            engine.checkpoint();
        }
        // Segments that moved leave outdated locations and keys, which do not count as deleted.
        index.compact(checkpoint && (small || deadShare >= THOROUGH) ? 0 : THOROUGH);
    }
}
