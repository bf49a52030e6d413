package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.cli.command.Exit;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class MetricsTest extends OnWorkbench {
    @Test
    void theMetricsAreTheFiguresOfTheJson() throws IOException {
        bench.init(true);
        bench.put("/a", "same".getBytes(UTF_8));
        bench.put("/b", "same".getBytes(UTF_8));
        JsonNode json = bench.varve("stats", "./v", "--json").succeeded().json();
        String volume = "{volume=\"" + bench.folder.toRealPath() + "/v\"";
        assertThat(bench.varve("stats", "./v/.", "--prometheus")
                        .succeeded()
                        .out()
                        .lines())
                .contains(
                        "varve_files" + volume + "} 2",
                        "varve_logical_bytes" + volume + "} 8",
                        "varve_reserve_bytes" + volume + "} " + json.get("reserve_bytes"),
                        "varve_saved_bytes" + volume + ",level=\"object\"} 4",
                        "varve_warnings" + volume + "} 0")
                .noneMatch(line -> line.contains("remote"));
        bench.varve("stats", "./v", "--json", "--prometheus").failed(Exit.USAGE, "exclude each other");
    }
}
