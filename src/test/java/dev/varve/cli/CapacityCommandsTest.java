package dev.varve.cli;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.cli.command.Exit;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CapacityCommandsTest extends OnWorkbench {
    private static final int SIZE = 300_000;

    private void fill(boolean served) throws IOException {
        bench.init(served);
        bench.put("/a/own", random(1, SIZE));
        bench.put("/a/shared", random(2, SIZE));
        bench.put("/b\u001b/shared", random(2, SIZE));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void duAnswersForEachPathAndForTheGroup(boolean served) throws IOException {
        fill(served);

        JsonNode du = bench.varve("du", "./v", "/a", "/b\u001b", "/a/own", "--json")
                .succeeded()
                .json();

        assertThat(du.get("exact").asBoolean()).isTrue();
        assertThat(du.get("logical_bytes").asLong()).isEqualTo(3 * SIZE);
        assertThat(du.get("reclaimable_bytes").asLong())
                .isBetween(2L * SIZE, 2L * SIZE + 10_000)
                .isEqualTo(du.get("reclaimable_low").asLong())
                .isEqualTo(du.get("reclaimable_high").asLong());
        assertThat(du.at("/paths/0/attributed_bytes").asLong()).isBetween(450_000L, 460_000L);
        assertThat(du.at("/paths/1/reclaimable_bytes").asLong()).isLessThan(100);
        assertThat(bench.varve("du", "./v", "/a", "/b\u001b").succeeded().out())
                .contains("585.9 KiB", "  /b\\x1b\n", "(together)")
                .doesNotContain("range");
        assertThat(bench.varve("du", "./v", "/a", "--samples", "1000")
                        .succeeded()
                        .out())
                .contains("range", "Estimated from samples");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void planForetellsWhatAnImportIntoAnotherVolumeTakes(boolean served) throws IOException {
        fill(served);
        bench.varve("init", "./w").succeeded();
        bench.varve(new ByteArrayInputStream(random(2, SIZE)), "import", "./w", "-", "/x")
                .succeeded();
        bench.varve("sketch", "./v", "-o", "./v.sketch").succeeded();
        Files.write(
                bench.folder.resolve("w.sketch"),
                bench.varve("sketch", "./w", "-o", "-").succeeded().bytes());

        JsonNode quote = bench.varve("plan", "./v.sketch", "./w.sketch", "--move", "/a", "--json")
                .succeeded()
                .json();
        long taken = bench.varve(new ByteArrayInputStream(random(1, SIZE)), "import", "./w", "-", "/y", "--json")
                .json()
                .get("stored_bytes")
                .asLong();

        assertThat(quote.at("/targets/0/stored_bytes").asLong()).isBetween(taken, taken + 5000);
        assertThat(quote.at("/targets/0/upper_bound").asBoolean()).isTrue();
        assertThat(bench.varve("plan", "./v.sketch", "./w.sketch", "--free", "500K")
                        .succeeded()
                        .out())
                .contains("  /a to ", "  /b\\x1b to ", "as an upper bound");
        JsonNode tooMuch = bench.varve("plan", "./v.sketch", "./w.sketch", "--free", "1G", "--json")
                .failed(Exit.FAILED, "frees less than 1.0 GiB")
                .json();
        assertThat(tooMuch.get("reached").asBoolean()).isFalse();
        assertThat(tooMuch.get("moves")).hasSize(2);
    }

    @Test
    void anEmptyVolumeHasAnswersToo() throws IOException {
        bench.init(false);

        assertThat(bench.varve("du", "./v", "/", "--json")
                        .succeeded()
                        .json()
                        .get("attributed_bytes")
                        .asLong())
                .isZero();
        assertThat(bench.varve("report", "./v", "-o", "./page", "--json")
                        .succeeded()
                        .json()
                        .get("file_bytes")
                        .asLong())
                .isEqualTo(Files.size(bench.folder.resolve("page")));
        assertThat(bench.varve("sketch", "./v", "-o", "./s").succeeded().out()).startsWith("wrote ");
    }

    @Test
    void badInputGetsOneLine() throws IOException {
        fill(false);
        bench.varve("sketch", "./v", "-o", "./s").succeeded();

        bench.varve("du", "./v", "/absent").failed(Exit.FAILED, "/absent: no such file");
        bench.varve("du", "./v", "/", "--samples", "few").failed(Exit.USAGE, "'few' is not a number");
        bench.varve("du", "./v", "/", "--samples", "500", "--exact").failed(Exit.USAGE, "exclude each other");
        bench.varve("report", "./v").failed(Exit.USAGE, "-o FILE");
        bench.varve("report", "./v", "-o", "./v/config").failed(Exit.FAILED, "inside the volume's own folder");
        bench.varve("report", "./v", "-o", "./none/page").failed(Exit.FAILED, "folder does not exist");
        bench.varve("sketch", "./v", "-o", "./s", "--include", "/absent").failed(Exit.FAILED, "no such file");
        bench.varve("plan", "./s", "./s").failed(Exit.USAGE, "--move PATH");
        bench.varve("plan", "./s", "./s", "--free", "lots").failed(Exit.USAGE, "'lots' is not a size");
        bench.varve("plan", "./s", "./s", "--free", "1M").failed(Exit.FAILED, "the same volume");
        bench.varve("plan", "./s", "./v", "--free", "1M").failed(Exit.FAILED, "is a folder");
        bench.varve("plan", "./s", "./v/config", "--free", "1M").failed(Exit.FAILED, "is not a sketch");
        bench.varve("plan", "./s", "./none", "--free", "1M").failed(Exit.FAILED, "none");
    }
}
