package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.cli.command.Exit;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The command lines of {@code estimate} and {@code analyze}. */
class EstimateCommandTest extends OnWorkbench {
    @BeforeEach
    void makeSource() throws IOException {
        Path source = Files.createDirectory(bench.folder.resolve("src"));
        for (int i = 0; i < 8; i++) {
            Files.write(source.resolve("file" + i), TestVolume.text(i % 2, 500_000));
        }
    }

    @Test
    void anEstimateHasAnIntervalAndSaysWhatItLeavesOut() throws IOException {
        JsonNode json = bench.varve("estimate", "./src", "--json").succeeded().json();
        assertThat(json.get("logical_bytes").asLong()).isEqualTo(4_000_000);
        assertThat(json.get("sample_size").asLong()).isEqualTo(237_529);
        assertThat(json.get("stored_bytes").asLong())
                .isStrictlyBetween(
                        json.get("stored_low").asLong(), json.get("stored_high").asLong());
        assertThat(bench.varve("estimate", "./src").succeeded().out())
                .contains("99.9% confidence", "more than 5:1", "wider than 2%", "deviations come on top");
        assertThat(bench.varve("estimate", "--help").succeeded().out()).contains("2%)");
    }

    @ParameterizedTest
    @CsvSource({"10%, 99%, 3:1", "0.1, .99, 3", "10, 99, 3.0"})
    void accuracyCanBeWrittenInSeveralWays(String error, String confidence, String ratio) throws IOException {
        Outcome outcome = bench.varve(
                "estimate", "./src", "--json", "--error", error, "--confidence", confidence, "--max-ratio", ratio);
        assertThat(outcome.succeeded().json().get("sample_size").asLong()).isEqualTo(2385);
    }

    @ParameterizedTest
    @CsvSource({
        "--error 0 ./src, --error",
        "--error NaN ./src, --error",
        "--error 0.00001% ./src, raise --error",
        "--confidence 100% ./src, --confidence",
        "--max-ratio 1:5 ./src, --max-ratio",
        "--method best ./src, --method",
        "--method fixed --align 64 ./src, --align",
        "--seed x ./src, --seed",
        "--shard 1/2 ./src, without --phase",
        "--phase count ./src, --phase",
        "--phase sample ./src, needs --output",
        "--phase scan --sample ./base -o ./c --shard 0/2 ./src, --shard",
        "--phase scan --sample ./base -o ./c --error 5% ./src, once the sample is drawn",
        "--phase merge ./c, needs --sample",
        "-, standard input"
    })
    void wrongUsageGetsOneLine(String line, String words) {
        bench.varve(("estimate " + line).split(" ", -1)).failed(Exit.USAGE, words);
    }

    @Test
    void thePhasesGiveWhatOneRunDoes() {
        bench.varve("estimate", "--phase", "sample", "-o", "./base", "./src").succeeded();
        for (String shard : List.of("1", "2")) {
            bench.varve(
                            "estimate",
                            "--phase",
                            "scan",
                            "--sample",
                            "./base",
                            "--shard",
                            shard + "/2",
                            "-o",
                            "./c" + shard,
                            "./src")
                    .succeeded();
        }
        assertThat(bench.varve("estimate", "--phase", "merge", "--sample", "./base", "./c2", "./c1")
                        .succeeded()
                        .out())
                .isEqualTo(bench.varve("estimate", "./src").out());
        bench.varve("estimate", "--phase", "merge", "--sample", "./base", "./c2")
                .failed(Exit.FAILED, "missing", "1/2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"estimate", "analyze"})
    void anUnreadableSourceIsNamedAndTheRestReported(String command) throws IOException {
        JsonNode json = bench.varve(command, "./gone", "./src", "--json")
                .failed(Exit.FAILED, "/gone: cannot read")
                .json();
        assertThat(json.get("logical_bytes").asLong()).isEqualTo(4_000_000);
        assertThat(json.get("failed").asLong()).isEqualTo(1);
    }

    @Test
    void anAnalysisSetsTheMethodsSideBySide() throws IOException {
        JsonNode methods =
                bench.varve("analyze", "./src", "--json").succeeded().json().get("methods");
        assertThat(methods.fieldNames()).toIterable().containsExactly("whole_file", "fixed", "variable", "aligned");
        assertThat(methods.at("/variable/object/saved_bytes").asLong()).isEqualTo(3_000_000);
        assertThat(bench.varve("analyze", "./src").succeeded().out()).containsPattern("of logical size( +75.0%){4}");
        bench.varve("analyze", "./src", "--temp", "./gone").failed(Exit.FAILED, "cannot write temporary files");
    }
}
