package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.volume.TestVolume;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VersionsCommandsTest extends OnWorkbench {
    @ParameterizedTest(name = "served: {0}")
    @ValueSource(booleans = {false, true})
    void aTreeIsListedExportedAndRestoredAsItWas(boolean served) throws Exception {
        bench.init(served, "--versions", "30d");
        bench.shell(Workbench.ODD_TREE).succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        assertThat(bench.varve("stats", "./v", "--json")
                        .json()
                        .at("/former_versions/count")
                        .asLong(-1))
                .isZero();
        String listing = bench.varve("ls", "./v", "/t", "-lR").succeeded().out();
        String then = Instant.now().toString();
        bench.varve("rm", "./v", "/t", "-r").succeeded();
        bench.put("/t/plain", "other".getBytes(UTF_8));

        assertThat(bench.varve("ls", "./v", "/t", "-lR", "--at", then)
                        .succeeded()
                        .out())
                .isEqualTo(listing);
        bench.varve("export", "./v", "/t", "./past", "--at", then).succeeded();
        assertThat(bench.describe("past")).isEqualTo(bench.describe("src"));

        JsonNode restored = bench.varve("restore", "./v", "/t", "--at", then, "--json")
                .succeeded()
                .json();
        bench.varve("export", "./v", "/t", "./back").succeeded();
        assertThat(bench.describe("back")).isEqualTo(bench.describe("src"));
        bench.varve("restore", "./v", "/t", "--at", restored.get("undo_at").asText())
                .succeeded();
        assertThat(bench.varve("ls", "./v", "/t").out()).isEqualTo("plain\n");
        assertThat(bench.varve("log", "./v", "/t").out()).contains("restore", "as of");
        bench.varve("check", "./v").succeeded();
    }

    @Test
    void versionsAreListedExportedCountedAndPurged() throws Exception {
        bench.init(false, "--versions", "forever");
        List<byte[]> contents = List.of(TestVolume.random(1, 300_000), TestVolume.random(2, 200_000));
        for (byte[] content : contents) {
            bench.put("/d/f", content);
            bench.varve("rm", "./v", "/d/f").succeeded();
        }
        JsonNode versions =
                bench.varve("versions", "./v", "/d/f", "--json").succeeded().json();
        assertThat(versions).hasSize(2);
        for (JsonNode version : versions) {
            byte[] content = contents.get(version.get("number").asInt() - 1);
            assertThat(version.get("size").asInt()).isEqualTo(content.length);
            assertThat(bench.varve(
                                    "export",
                                    "./v",
                                    "/d/f",
                                    "-",
                                    "--version",
                                    version.get("number").asText())
                            .bytes())
                    .isEqualTo(content);
            assertThat(bench.varve(
                                    "export",
                                    "./v",
                                    "/d/f",
                                    "-",
                                    "--at",
                                    version.get("from").asText())
                            .bytes())
                    .isEqualTo(content);
            bench.varve("ls", "./v", "/d/f", "--at", version.get("until").asText())
                    .failed(1, "no such file or folder at");
        }
        assertThat(bench.varve("versions", "./v", "/d/f").out()).hasLineCount(2);
        assertThat(bench.varve("stats", "./v", "--json")
                        .json()
                        .at("/former_versions/kept_bytes")
                        .asLong())
                .isBetween(500_000L, 510_000L);
        assertThat(bench.varve("stats", "./v", "--prometheus").out()).contains("varve_former_versions_kept_bytes");
        assertThat(bench.varve("du", "./v", "/", "--json")
                        .json()
                        .at("/former_versions/reclaimable_bytes")
                        .asLong())
                .isGreaterThan(490_000);
        assertThat(bench.varve("report", "./v", "-o", "-").out()).containsPattern("\"former\":50\\d{4}");

        bench.varve("rm", "./v", "/d", "--versions").failed(1, "-r purges");
        assertThat(bench.varve("rm", "./v", "/d/f", "--versions", "--json")
                        .succeeded()
                        .json()
                        .get("deleted")
                        .asInt())
                .isEqualTo(2);
        bench.varve("versions", "./v", "/d/f").failed(1, "no former version");
        assertThat(bench.varve("log", "./v").out()).contains("purge");
        assertThat(bench.varve("gc", "./v", "--json").json().get("freed_bytes").asLong())
                .isGreaterThan(490_000);
    }

    @Test
    void badInputIsExplained() throws Exception {
        bench.varve("init", "./v", "--versions", "0").failed(2, "--versions", "ambiguous");
        bench.varve("init", "./v", "--seal-idle", "forever").failed(2, "--seal-idle");
        bench.init(false);
        bench.put("/f", new byte[1]);
        bench.varve("versions", "./v", "/f").failed(1, "keeps no versions");
        bench.varve("ls", "./v", "--at", "2031-01-01").failed(1, "keeps no versions");
        bench.varve("rm", "./v", "/f", "--versions").failed(1, "keeps no versions");
        assertThat(bench.varve("stats", "./v", "--json").json().has("former_versions"))
                .isFalse();

        assertThat(bench.varve("set", "./v", "versions", "7d").code()).isZero();
        bench.varve("set", "./v", "versions", "off").failed(1, "cannot be turned off");
        bench.varve("restore", "./v", "/f").failed(2, "--at");
        bench.varve("ls", "./v", "--at", "yesterday").failed(2, "--at", "no date");
        bench.varve("export", "./v", "/f", "-", "--version", "0").failed(2, "start at 1");
        bench.varve("export", "./v", "/f", "-", "--version", "2").failed(1, "the last is 1");
        bench.varve("export", "./v", "/f", "-", "--version", "1", "--at", "2031-01-01")
                .failed(2, "exclude each other");
        assertThat(bench.varve("ls", "./v", "--at", "2001-01-01").err()).contains("entries may be missing");
        assertThat(bench.varve("ls", "./v", "--at", "@GMT-2999.01.01-00.00.00")
                        .succeeded()
                        .out())
                .isEqualTo("f\n");
    }
}
