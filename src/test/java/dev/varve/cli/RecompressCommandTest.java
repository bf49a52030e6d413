package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecompressCommandTest extends OnWorkbench {
    @ParameterizedTest(name = "served: {0}")
    @ValueSource(booleans = {false, true})
    void itPlansRecompressesAndThenHasNothingToDo(boolean served) throws IOException {
        bench.init(served, "--compression", "none");
        bench.put("/a", TestVolume.text(1, 600_000));

        assertThat(gc("--older-than=1d").out()).contains("nothing is due for zstd:9");
        assertThat(gc("--dry-run").out()).contains("would recompress 58", "at zstd:9, saving about");
        JsonNode report = gc("--json").json();
        assertThat(report.get("recompressed_bytes").asLong()).isBetween(600_000L, 602_000L);
        assertThat(report.get("recompression_saved_bytes").asLong()).isGreaterThan(400_000);
        assertThat(gc("--older-than=0").out()).contains("nothing is due");
        assertThat(bench.varve("check", "./v").code()).isZero();
    }

    @Test
    void badInputIsRefused() throws IOException {
        bench.init(false);
        for (String level : List.of("zstd:0", "zstd:23", "zstd", "none", "19", "xz:9", "")) {
            bench.varve("gc", "./v", "--recompress", level).failed(2, "--recompress", "zstd:1 to zstd:22");
        }
        bench.varve("gc", "./v", "--older-than", "1d").failed(2, "--older-than needs --recompress");
        bench.varve("gc", "./v", "--recompress", "zstd:9", "--older-than", "soon")
                .failed(2, "not a duration");
    }

    private Outcome gc(String option) {
        return bench.varve("gc", "./v", "--recompress", "zstd:9", option).succeeded();
    }
}
