package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.format.Checksums;
import dev.varve.format.Sample;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The sketches, trees and profiles that a release wrote are read for ever, and newer ones are refused by name. */
class SampleFilesTest extends OnWorkbench {
    private static final String TREE = sample("aged.tree");
    private static final String PROFILE = sample("aged.profile");

    @Test
    void aSketchKnowsItsPathsAndSizes() throws IOException {
        long bytes = Files.readAllLines(new Sample("plain").manifest()).stream()
                .filter(line -> line.startsWith("entry '/sampled/"))
                .mapToLong(line -> Long.parseLong(line.split(" ", -1)[12]))
                .sum();
        JsonNode plan = bench.varve(
                        "plan", sample("plain.sketch"), sample("archive.sketch"), "--move", "/sampled", "--json")
                .succeeded()
                .json();
        assertThat(plan.get("logical_bytes").asLong()).isPositive().isEqualTo(bytes);
        assertThat(plan.get("reclaimable_bytes").asLong()).isBetween(1L, bytes);
        assertThat(plan.at("/targets/0/upper_bound").asBoolean(true)).isFalse();
    }

    @Test
    void aTreeStandsForTheSameBytes() throws Exception {
        bench.varve("dataset", "create", TREE, "./files").succeeded();
        Map<String, String> files = Checksums.of(bench.folder.resolve("files"));
        assertThat(DigestUtils.sha256Hex(files.toString()))
                .isEqualTo(
                        Files.readString(Sample.FOLDER.resolve("aged.sha256")).strip());
    }

    @Test
    void aProfilePopulatesAndAgesATree() throws IOException {
        bench.varve("dataset", "populate", PROFILE, "./first").succeeded();
        bench.varve("dataset", "mutate", PROFILE, TREE, "./next").succeeded();
        JsonNode stats = bench.varve("dataset", "stats", "./first", "./next", "--json")
                .succeeded()
                .json();
        assertThat(stats.at("/snapshots/0/files").asInt()).isEqualTo(60);
    }

    @ParameterizedTest
    @CsvSource({
        "plain.sketch, SKETCH\\n\\1, SKETCH\\n\\2, plan ./newer ./newer --move /",
        "aged.tree, TREE\\0\\0\\0\\1, TREE\\0\\0\\0\\2, dataset stats ./newer",
        "aged.profile, format = 1, format = 2\\n[new, dataset populate ./newer ./tree"
    })
    void aNewerFileIsRefusedByName(String name, String old, String newer, String command) throws IOException {
        String bytes = Files.readString(Path.of(sample(name)), StandardCharsets.ISO_8859_1);
        Files.writeString(
                bench.folder.resolve("newer"),
                bytes.replace(old.translateEscapes(), newer.translateEscapes()),
                StandardCharsets.ISO_8859_1);
        bench.varve(command.split(" ")).failed(1, "has format 2, and this release reads format 1; upgrade Varve");
    }

    private static String sample(String name) {
        return Sample.FOLDER.resolve(name).toString();
    }
}
