package dev.varve.cli;

import static dev.varve.volume.TestVolume.recording;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GeneralizedOptionTest extends OnWorkbench {
    private final byte[] content = recording(1, 3_000_001);

    @BeforeEach
    void writeSource() throws IOException {
        Files.write(bench.folder.resolve("take"), content);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"", "2", "2:", "0:0", "2:16", "2:-1", "2:4:xx", "65537:1", "2:4:le:1", "99999999999:1", "a\nb"})
    void malformedParametersAreWrongUsage(String text) {
        bench.varve("init", "./v", "--generalized", text).failed(2, "--generalized");
        bench.varve("import", "./v", "./take", "/f", "--generalized", text).failed(2, "--generalized");
        assertThat(bench.folder.resolve("v")).doesNotExist();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anImportFollowsTheVolumeUnlessItSaysOtherwise(boolean served) throws IOException {
        bench.init(served, "--generalized", "2:4");
        imported("/default");
        imported("/same", "--generalized", "2:4:LE");
        imported("/other", "--generalized", "2:4:be");
        imported("/off", "--generalized", "off");
        imported("/classic", "--generalized", "8:0");

        assertThat(fingerprint("/default")).isEqualTo(fingerprint("/same"));
        assertThat(fingerprint("/off")).isEqualTo(fingerprint("/classic"));
        assertThat(Stream.of(fingerprint("/default"), fingerprint("/other"), fingerprint("/off")))
                .doesNotHaveDuplicates();
        assertThat(bench.varve("export", "./v", "/other", "-").succeeded().bytes())
                .isEqualTo(content);
    }

    @Test
    void anIdenticalFileIsRecognisedUnderOtherParametersAndConvertedOnlyOnRequest() throws IOException {
        bench.init(false);
        imported("/f", "--generalized", "2:4");
        String split = fingerprint("/f");
        assertThat(imported("/f").get("unchanged").asInt()).isOne();
        assertThat(imported("/f", "--generalized", "4:9").get("unchanged").asInt())
                .isOne();
        assertThat(fingerprint("/f")).isEqualTo(split);

        assertThat(imported("/f", "--replace").get("files").asInt()).isOne();
        assertThat(fingerprint("/f")).isNotEqualTo(split);
        bench.varve("hold", "./v", "/f").succeeded();
        assertThat(imported("/f", "--replace", "--generalized", "2:4")
                        .get("unchanged")
                        .asInt())
                .isOne();

        Files.write(bench.folder.resolve("take"), recording(2, content.length));
        bench.varve("import", "./v", "./take", "/f", "--generalized", "2:4").failed(1, "something different");
    }

    @Test
    void aSecondNameIsRecognisedUnderOtherParameters() throws Exception {
        bench.init(false);
        bench.shell("mkdir tree; ln take tree/a; ln take tree/b").succeeded();
        imported("/t/b", "--generalized", "2:4");
        JsonNode tree = bench.varve("import", "./v", "./tree", "/t", "--json")
                .succeeded()
                .json();
        assertThat(tree.get("unchanged").asInt()).isOne();
    }

    @Test
    void anExportSalvagesAllButTheDamagedRangeAndImportingAgainHeals() throws IOException {
        bench.init(false);
        imported("/f", "--generalized", "2:4");
        try (Stream<Path> packs = Files.list(bench.folder.resolve("v/packs"))) {
            TestVolume.flipBit(packs.max(Comparator.naturalOrder()).orElseThrow(), 500_000);
        }
        Outcome export = bench.varve("export", "./v", "/f", "./copy").failed(3, "/f: bytes ");
        String[] range = export.err()
                .replaceAll("(?s).*bytes (\\d+) to (\\d+).*", "$1 $2")
                .split(" ", -1);
        byte[] expected = content.clone();
        Arrays.fill(expected, Integer.parseInt(range[0]), Integer.parseInt(range[1]) + 1, (byte) 0);
        assertThat(Integer.parseInt(range[1]) - Integer.parseInt(range[0])).isLessThan(content.length / 2);
        assertThat(Arrays.mismatch(Files.readAllBytes(bench.folder.resolve("copy")), expected))
                .isEqualTo(-1);

        assertThat(imported("/f").get("unchanged").asInt()).isOne();
        assertThat(bench.varve("export", "./v", "/f", "-").succeeded().bytes()).isEqualTo(content);
    }

    private JsonNode imported(String path, String... options) throws IOException {
        Stream<String> line = Stream.concat(Stream.of("import", "./v", "./take", path, "--json"), Stream.of(options));
        return bench.varve(line.toArray(String[]::new)).succeeded().json();
    }

    private String fingerprint(String path) throws IOException {
        return bench.varve("ls", "./v", path, "--json")
                .succeeded()
                .json()
                .findValue("fingerprint")
                .asText();
    }
}
