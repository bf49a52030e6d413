package dev.varve.dataset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProfilerTest {
    private static final List<ChunkTree> SNAPSHOTS = List.of(
            Samples.tree("plans/merger.smith:ab", "plans/kept.txt:cde", "plans/gone.txt:f", "twin.c:f"),
            Samples.tree("plans/merger.smith:abg", "plans/kept.txt:cde", "twin.c:f", "one.c:h", "two.c:h"),
            Samples.tree("plans/merger.smith:ibg", "renamed.txt:cde", "twin.c:f", "one.c:h", "plans/gone.txt:f"));

    @Test
    void measuresTheMarkovModel() throws IOException {
        List<Step> steps = Samples.profile(Samples.profileOf(SNAPSHOTS)).steps();
        Rates second = steps.get(1).rates();

        assertThat(steps.get(0).rates().arrival()).isEqualTo(0.5);
        assertThat(steps.get(0).rates().of(State.UNMODIFIED)).isEqualTo(new Rates.Fate(0.25, 0.25));
        assertThat(second.arrival()).isEqualTo(0.4);
        assertThat(second.revival()).isEqualTo(1);
        assertThat(second.of(State.NEW)).isEqualTo(new Rates.Fate(0, 0.5));
        assertThat(second.of(State.MODIFIED)).isEqualTo(new Rates.Fate(1, 0));
        assertThat(second.of(State.UNMODIFIED)).isEqualTo(new Rates.Fate(0, 0.5));
    }

    @Test
    void aStateThatAStepNeverSawTakesItsRatesFromTheOthers() throws IOException {
        Rates first = Samples.profile(Samples.profileOf(SNAPSHOTS)).after(0).rates();

        assertThat(first.of(State.MODIFIED)).isEqualTo(new Rates.Fate(1, 0));
    }

    @Test
    void measuresTheJointDistributions() throws IOException {
        List<Step> steps = Samples.profile(Samples.profileOf(SNAPSHOTS)).steps();
        Gain oneUnique = new Gain(1, 0, 0, 0, 0, 0);
        Target appended = new Target(State.UNMODIFIED, 3, new Traits(1, "other", 2, 2, 0, 0));

        assertThat(steps.get(0).deletions().counts())
                .containsOnlyKeys(new Target(State.UNMODIFIED, 3, new Traits(1, "txt", 1, 0, 1, 0)));
        assertThat(steps.get(0).changes().counts())
                .containsOnlyKeys(new Change(ChangePattern.E, false, 0, 0, oneUnique, appended));
        assertThat(steps.get(0).arrivals().counts())
                .containsOnlyKeys(new Arrival(0, "c", oneUnique), new Arrival(0, "c", new Gain(0, 1, 0, 0, 0, 0)));
        assertThat(steps.get(1).arrivals().counts())
                .containsOnlyKeys(
                        new Arrival(0, "txt", new Gain(0, 0, 3, 0, 0, 0)),
                        new Arrival(1, "txt", new Gain(0, 0, 0, 1, 0, 0)));
    }

    @Test
    void aProfileDependsOnNeitherNamesNorContent() throws IOException {
        List<ChunkTree> disguised = new ArrayList<>();
        for (ChunkTree snapshot : SNAPSHOTS) {
            List<TreeFile> files = snapshot.files().stream()
                    .map(file -> TreeFile.first(
                            file.path()
                                    .replace("plans", "x")
                                    .replace("smith", "jones")
                                    .replace("twin", "y"),
                            Arrays.stream(file.chunks())
                                    .map(chunk -> Chunk.of(~chunk, Chunk.length(chunk)))
                                    .toArray()))
                    .toList();
            disguised.add(new ChunkTree(0, 5, files, List.of()));
        }

        assertThat(Samples.profileOf(disguised)).isEqualTo(Samples.profileOf(SNAPSHOTS));
    }

    @Test
    void snapshotsThatNeverChangeGiveASeriesThatNeverDoes() throws IOException {
        ChunkTree same = SNAPSHOTS.get(0);
        ChunkTree next = Mutator.mutate(same, Samples.profile(Samples.profileOf(List.of(same, same, same))), 1);

        assertThat(next.files()).isEqualTo(same.files());
    }

    @Test
    void aSnapshotWithoutDataIsRefused() {
        assertThatThrownBy(() -> Samples.profileOf(List.of(Samples.tree("empty:"))))
                .hasMessage("snapshot holds no data to make a profile of");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSyntheticSeriesIsWithinFifteenPercentOfTheOneProfiled(boolean populate) throws IOException {
        List<ChunkTree> real = Samples.series(Samples.profile(Samples.PROFILE), 2000, 6, 3);
        Comparison comparison = new Comparison(Samples.profile(Samples.profileOf(real)), 4, populate);
        for (ChunkTree snapshot : real) {
            Comparison.Row row = comparison.add(snapshot);

            assertThat(row.synthetic())
                    .usingRecursiveComparison()
                    .withEqualsForType((a, b) -> Math.abs(a - b) <= 0.15 * b, Long.class)
                    .isEqualTo(row.real());
        }
    }

    @Test
    void aSeriesCountsChunksByHowOftenTheyOccur() {
        Series series = new Series();
        series.add(Samples.tree("a:pqrr", "b:ss"));
        Series.Totals totals = series.add(Samples.tree("a:qrsst"));

        assertThat(totals).isEqualTo(new Series.Totals(3, 34_256, 11, 5, 2, 1, 1));
    }
}
