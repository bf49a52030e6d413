package dev.varve.dataset;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes a tree one step on. The Markov model says how many files of each state are deleted and modified and how many
 * are new; the distributions say which, and how.
 */
public final class Mutator {
    private final ChunkTree before;
    private final Profile.First first;
    private final Step step;
    private final SplitMix random;
    private final ChunkCounts counts;
    private final List<long[]> freed = new ArrayList<>();
    private final List<TreeFile> files = new ArrayList<>();
    private final List<String> deleted = new ArrayList<>();
    private final List<Pending> pending = new ArrayList<>();

    /** A file that waits for its gain until the step has freed all the chunks that may move into it. */
    private record Pending(String path, Gain gain, @Nullable Edit edit) {}

    private Mutator(ChunkTree before, Profile profile, long seed) {
        this.before = before;
        this.first = profile.first();
        this.step = profile.after(before.generation());
        this.random = new SplitMix(before.lineage() + SplitMix.mix(seed));
        this.counts = ChunkCounts.of(before);
    }

    /** The same tree, profile and seed always give the same tree. One seed may serve for a whole series. */
    public static ChunkTree mutate(ChunkTree tree, Profile profile, long seed) throws VarveException {
        return new Mutator(tree, profile, seed).mutate();
    }

    private ChunkTree mutate() throws VarveException {
        for (State state : State.values()) {
            deleteAndModify(state);
        }
        arrive();
        ChunkSupply supply = new ChunkSupply(before, counts, freed, new ChunkFactory(first.lengths(), random), random);
        // A chunk must have been made before it can be repeated.
        pending.sort(Comparator.comparing((Pending file) -> file.gain().unique() == 0));
        for (Pending file : pending) {
            files.add(finish(file, supply));
        }
        return new ChunkTree(before.generation() + 1, random.bits(), files, deleted);
    }

    private void deleteAndModify(State state) {
        List<TreeFile> held =
                before.files().stream().filter(file -> file.state() == state).toList();
        FilePicker picker = new FilePicker(held, file -> Target.of(file, before.generation(), counts), random);
        Rates.Fate fate = step.rates().of(state);
        int deleting = Math.min(random.round(fate.deleted() * held.size()), held.size());
        int modifying = Math.min(random.round(fate.modified() * held.size()), held.size() - deleting);

        List<Target> targets =
                step.deletions().preferring(it -> it.state() == state).draw(deleting, random);
        for (int i = 0; i < deleting; i++) {
            TreeFile file = targets.isEmpty() ? picker.any(0) : picker.like(targets.get(i));
            deleted.add(file.path());
            freed.add(file.chunks());
        }
        List<Change> changes = step.changes()
                .preferring(it -> it.target() == null || it.target().state() == state)
                .draw(modifying, random);
        // Large files are few, so the patterns that need them choose first.
        changes.sort(Comparator.comparingInt((Change it) -> -it.pattern().minSize()));
        for (Change change : changes) {
            Target target = change.target();
            modify(target == null ? picker.any(change.pattern().minSize()) : picker.like(target), change);
        }
        picker.unpicked().forEach(file -> files.add(file.unmodified()));
    }

    private void modify(TreeFile file, Change drawn) {
        Change change = drawn.forSize(file.chunks().length);
        Edit edit = new Edit(file.chunks(), change, random);
        long[] lost = edit.lost();
        freed.add(lost);
        // An empty file has nothing to lose, and must change all the same.
        Gain gain = lost.length + change.gain().size() == 0 ? new Gain(1, 0, 0, 0, 0, 0) : change.gain();
        pending.add(new Pending(file.path(), gain, edit));
    }

    private void arrive() throws VarveException {
        double expected = step.rates().arrival() * before.fileCount();
        if (expected + before.fileCount() > Profile.MAX_FILES) {
            throw new VarveException(Reason.TOO_LARGE, "the tree would have more than " + Profile.MAX_FILES + " files");
        }
        int arriving = random.round(expected);
        List<Arrival> arrivals = step.arrivals().isEmpty()
                ? first.kinds().draw(arriving, random).stream()
                        .map(Arrival::like)
                        .toList()
                : step.arrivals().draw(arriving, random);
        List<String> gone = new ArrayList<>(before.deleted());
        int reviving = Math.min(random.round(step.rates().revival() * gone.size()), gone.size());
        PathGenerator namer = new PathGenerator(before, first.filesPerFolder(), random);
        for (Arrival arrival : random.shuffled(arrivals)) {
            String path = reviving-- > 0 ? random.take(gone) : namer.path(arrival.depth(), arrival.extension());
            pending.add(new Pending(path, arrival.gain(), null));
        }
    }

    private TreeFile finish(Pending file, ChunkSupply supply) throws VarveException {
        Edit edit = file.edit();
        long[] gained = supply.gain(file.gain(), edit == null || edit.reachesEnd());
        long[] chunks = edit == null ? gained : edit.apply(gained);
        if (chunks.length > Chunk.MAX_PER_FILE) {
            throw new VarveException(Reason.TOO_LARGE, "a file would have more than " + Chunk.MAX_PER_FILE + " chunks");
        }
        return new TreeFile(file.path(), edit == null ? State.NEW : State.MODIFIED, before.generation() + 1, chunks);
    }
}
