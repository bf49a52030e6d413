package dev.varve.dataset;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes a profile of snapshots that are given oldest first. It keeps only the latest of them. */
public final class Profiler {
    /** Two steps are the fewest that show what happens to a file that was new or modified. */
    public static final int MIN_SNAPSHOTS = 3;

    private final Lengths lengths = new Lengths(new Tally<>(), new Tally<>());
    private final List<StepSurvey> surveys = new ArrayList<>();
    private Profile.@Nullable First first;
    private @Nullable ChunkTree latest;

    /** {@code origin} names the snapshot in a failure. */
    public void add(ChunkTree snapshot, String origin) throws VarveException {
        if (snapshot.bytes() == 0) {
            throw new VarveException(Reason.INVALID, origin + " holds no data to make a profile of");
        }
        snapshot.files().forEach(lengths::add);
        if (latest == null) {
            first = describe(snapshot);
            latest = withoutHistory(snapshot);
        } else {
            StepSurvey survey = new StepSurvey();
            latest = survey.measure(latest, snapshot);
            surveys.add(survey);
        }
    }

    /** The profile's text. At least {@link #MIN_SNAPSHOTS} must have been added. */
    public String text() {
        if (first == null || surveys.size() + 1 < MIN_SNAPSHOTS) {
            throw new IllegalStateException("too few snapshots");
        }
        Transitions all = new Transitions();
        surveys.forEach(survey -> all.addAll(survey.transitions()));
        List<Step> steps = surveys.stream().map(survey -> survey.step(all)).toList();
        return ProfileWriter.write(new Profile(first, steps), all.rates(all));
    }

    /** The same files as a first tree, whatever made them. */
    static ChunkTree withoutHistory(ChunkTree tree) {
        List<TreeFile> files = tree.files().stream()
                .map(file -> TreeFile.first(file.path(), file.chunks()))
                .toList();
        return new ChunkTree(0, tree.lineage(), files, List.of());
    }

    private Profile.First describe(ChunkTree snapshot) {
        ChunkCounts counts = ChunkCounts.of(snapshot);
        Tally<Traits> kinds = new Tally<>();
        snapshot.files().forEach(file -> kinds.add(Traits.of(file, counts), 1));
        Tally<Integer> copies = new Tally<>();
        counts.numbers().filter(times -> times > 3).forEach(times -> copies.add(Traits.coarse(times), 1));
        int perFolder = Math.max(1, snapshot.fileCount() / (snapshot.folders().size() + 1));
        return new Profile.First(snapshot.fileCount(), perFolder, lengths, copies, kinds);
    }
}
