package dev.varve.estimate;

import static dev.varve.estimate.TestSources.settings;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PhasesTest {
    @TempDir
    Path temp;

    private TestSources test;
    private Path sample;

    @BeforeEach
    void makeFiles() throws IOException {
        test = new TestSources(temp);
        sample = temp.resolve("sample");
        for (int i = 0; i < 30; i++) {
            test.put("folder" + i % 3 + "/" + i, TestVolume.text(i % 20, 1000 * (i % 20)));
        }
        Files.createLink(test.folder.resolve("link"), test.put("large", TestVolume.text(1, 2 << 20)));
    }

    @ParameterizedTest
    @EnumSource(Method.class)
    void shardsScannedAtAnotherMountPointAddUpToOneRun(Method method) throws IOException {
        Estimate whole = Estimator.estimate(test.all(), settings(method, 3));
        Estimator.sample(test.all(), settings(method, 3), sample);
        Sources moved = test.of(Files.createSymbolicLink(temp.resolve("elsewhere"), test.folder));
        assertThat(Estimator.merge(sample, List.of(scan(moved, 3, 3), scan(moved, 1, 3), scan(moved, 2, 3))))
                .isEqualTo(whole);
    }

    @Test
    void theSpansOfOneFileSpreadOverShards() throws IOException {
        Sources large = test.of(test.folder.resolve("large"));
        Sample drawn = Sampler.run(large, settings(Method.VARVE, 3));
        Merge merge = new Merge(drawn);
        for (int number = 1; number <= 4; number++) {
            Counts counts = new Scan(large, drawn, new Shard(number, 4)).run(SegmentReader.FIXED);
            assertThat(counts.tally().logicalBytes).isEqualTo(512 << 10);
            merge.add(counts, "shard");
        }
        assertThat(merge.estimate().storedBytes())
                .isEqualTo(Estimator.estimate(large, settings(Method.VARVE, 3)).storedBytes());
    }

    @Test
    void missingRepeatedAndMismatchedShardsAreRefused() throws IOException {
        Estimator.sample(test.all(), settings(Method.VARVE, 3), sample);
        Path first = scan(test.all(), 1, 3);
        Path half = scan(test.all(), 2, 2);
        assertRefused("missing the counts of shards 2/3, 3/3", first);
        assertRefused("shard 1/3 was given already", first, first);
        assertRefused("is shard 2/2, but the files before it are of 3 shards", first, half);
        assertRefused("not a shard's counts", sample);
        Estimator.sample(test.all(), settings(Method.VARVE, 1), sample);
        assertRefused("was scanned with another sample", first);
    }

    @Test
    void damagedAndNewerFilesAreRefused() throws IOException {
        Estimator.sample(test.all(), settings(Method.VARVE, 3), sample);
        Path counts = scan(test.all(), 1, 1);
        for (Path file : List.of(sample, counts)) {
            byte[] bytes = Files.readAllBytes(file);
            for (int at : new int[] {9, bytes.length / 2, bytes.length - 1}) {
                TestVolume.flipBit(file, at);
                assertRefused(file + ": damaged", counts);
                Files.write(file, Arrays.copyOf(bytes, at));
                assertRefused(file + ": damaged", counts);
                Files.write(file, bytes);
            }
            TestVolume.flipBit(file, 8);
            assertRefused(file + ": has format 17", counts);
            Files.write(file, bytes);
        }
    }

    @Test
    void aLittleChangeIsWarnedOfAndOtherDataIsRefused() throws IOException {
        Estimator.sample(test.all(), settings(Method.VARVE, 3), sample);
        Files.delete(test.folder.resolve("folder0/15"));
        assertThat(Estimator.merge(sample, List.of(scan(test.all(), 1, 1))).warnings())
                .singleElement()
                .asString()
                .contains("changed");
        assertRefused("did not find most of the sample", scan(test.of(test.folder.resolve("folder1")), 1, 1));
        TestVolume.assertFails(Reason.NOT_FOUND, () -> scan(test.of(temp.resolve("unmounted")), 1, 1));
    }

    @Test
    void theMergeTellsOfBytesThatAShardCouldNotRead() throws IOException {
        Sample drawn = Sampler.run(test.all(), settings(Method.VARVE, 3));
        Counts counts = new Scan(test.all(), drawn, Shard.ALL).run(Spans.LENGTH);
        counts.tally().logicalBytes -= 1000;
        assertThat(new Merge(drawn).add(counts, "shard").estimate().warnings())
                .containsExactly("the scan could not read 1000 of the bytes listed, and left them out");
    }

    @Test
    void anOutputNeverReplacesSomethingElse() throws IOException {
        Path precious = test.put("precious", TestVolume.text(1, 100));
        TestVolume.assertFails(Reason.EXISTS, () -> Estimator.sample(test.all(), settings(Method.VARVE, 3), precious));
        assertThat(precious).hasBinaryContent(TestVolume.text(1, 100));
    }

    private Path scan(Sources sources, int number, int of) throws IOException {
        Path counts = temp.resolve("counts-" + number + "-" + of);
        Estimator.scan(sources, sample, new Shard(number, of), counts);
        return counts;
    }

    private void assertRefused(String words, Path... counts) {
        assertThatThrownBy(() -> Estimator.merge(sample, List.of(counts)))
                .isInstanceOf(VarveException.class)
                .hasMessageContaining(words);
    }
}
