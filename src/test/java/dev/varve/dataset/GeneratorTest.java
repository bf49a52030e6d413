package dev.varve.dataset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GeneratorTest {
    @Test
    void aSeedRepeatsASeriesAndAnotherSeedDoesNot() throws IOException {
        Profile profile = Samples.profile(Samples.PROFILE);
        List<ChunkTree> series = Samples.series(profile, 300, 3, 1);

        assertThat(Samples.saved(Samples.series(profile, 300, 3, 1).get(3))).isEqualTo(Samples.saved(series.get(3)));
        assertThat(Samples.saved(Mutator.mutate(series.get(2), profile, 2))).isNotEqualTo(Samples.saved(series.get(3)));
    }

    @Test
    void aFirstTreeHasTheProfilesFilesAndDuplicates() throws IOException {
        Profile profile = Samples.profile(Samples.PROFILE);
        ChunkTree tree = Populator.populate(profile, 1400, 1);
        ChunkCounts counts = ChunkCounts.of(tree);
        Tally<Traits> kinds = new Tally<>();
        tree.files().forEach(file -> kinds.add(Traits.of(file, counts), 1));

        profile.first()
                .kinds()
                .counts()
                .forEach((kind, count) -> assertThat(kinds.counts()).containsEntry(kind, 14 * count));
        assertThat(counts.numbers().filter(times -> times > 3).distinct()).containsOnly(5, 20);
        assertThat(tree.folders().size()).isBetween(1400 / 12, 1400 / 6);
    }

    @Test
    void twinsAreWholeCopies() throws IOException {
        ChunkTree tree = Populator.populate(Samples.profile(Samples.PROFILE), 1000, 1);
        Map<String, Long> copies = tree.files().stream()
                .filter(file -> file.chunks().length == 3)
                .collect(Collectors.groupingBy(file -> Arrays.toString(file.chunks()), Collectors.counting()));

        assertThat(copies.values()).hasSize(20).containsOnly(3L);
    }

    @Test
    void aRenameKeepsAFilesChunks() throws IOException {
        ChunkTree first = Samples.tree("a/one:abc", "a/two:de");
        Profile profile =
                Samples.profile(Samples.profileOf(List.of(first, Samples.tree("b/one:abc", "b/two:de"), first)));
        ChunkTree next = Mutator.mutate(first, profile, 1);

        assertThat(next.deleted()).containsExactly("a/one", "a/two");
        assertThat(next.files().stream().map(TreeFile::chunks))
                .containsExactlyInAnyOrder(Samples.chunks("abc"), Samples.chunks("de"));
    }

    @Test
    void theChangesTurnOneGenerationIntoTheNext() throws IOException {
        Map<String, long[]> files = new HashMap<>();
        for (ChunkTree tree : Samples.series(Samples.profile(Samples.PROFILE), 200, 20, 5)) {
            tree.deleted().forEach(path -> assertThat(files.remove(path)).isNotNull());
            for (TreeFile file : tree.changes().files()) {
                long[] old = files.put(file.path(), file.chunks());
                assertThat(old != null).isEqualTo(file.state() == State.MODIFIED);
                assertThat(Arrays.equals(old, file.chunks())).isFalse();
            }
            assertThat(files).hasSize(tree.fileCount());
            assertThat(tree.files()).allMatch(file -> Arrays.equals(file.chunks(), files.get(file.path())));
        }
    }

    @Test
    void aTreeMayLoseAllItsFiles() throws IOException {
        Profile profile = Samples.profile(Samples.PROFILE
                .replaceAll("-modified = .*", "-modified = 0")
                .replaceAll("-deleted = .*", "-deleted = 100%")
                .replace("\nnew = 5%", "\nnew = 0"));

        assertThat(Samples.series(profile, 50, 2, 1).stream().map(ChunkTree::fileCount))
                .containsExactly(50, 0, 0);
    }

    @ParameterizedTest
    @EnumSource
    void aPresetMakesATreeOfTheSizeAskedFor(Preset preset) throws IOException {
        Profile profile = preset.profile();
        ChunkTree tree = Populator.populate(profile, profile.filesFor(128 << 20), 1);

        assertThat(tree.bytes()).isBetween(90L << 20, 170L << 20);
        assertThat(Mutator.mutate(tree, profile, 1).generation()).isEqualTo(1);
    }

    @Test
    void theKernelsPresetShowsThePapersTablesWhenProfiled() throws IOException {
        List<ChunkTree> series = Samples.series(Preset.KERNELS.profile(), 10_000, 2, 1);
        Step step = Samples.profile(Samples.profileOf(series)).after(1);
        Rates rates = step.rates();
        Tally<ChangePattern> patterns = new Tally<>();
        step.changes().counts().forEach((change, count) -> patterns.add(change.pattern(), count));

        assertThat(series.get(0).bytes() / 10_000).isBetween(12_000L, 14_000L);
        assertThat(Stream.of(
                                rates.arrival(),
                                rates.of(State.NEW).modified(),
                                rates.of(State.NEW).deleted(),
                                rates.of(State.MODIFIED).modified(),
                                rates.of(State.MODIFIED).deleted(),
                                rates.of(State.UNMODIFIED).modified(),
                                rates.of(State.UNMODIFIED).deleted(),
                                rates.revival())
                        .map(rate -> Math.round(100 * rate)))
                .containsExactly(5L, 32L, 3L, 48L, 3L, 17L, 3L, 1L);
        assertThat(Stream.of(ChangePattern.values())
                        .mapToDouble(pattern -> 100.0 * patterns.counts().get(pattern) / patterns.total())
                        .toArray())
                .containsExactly(new double[] {52, 8, 7, 14, 5, 3, 11}, within(2.0));
    }
}
