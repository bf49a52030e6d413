package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SetCommandTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aChangeIsShownAuditedAndKeptInTheJournal(boolean served) throws IOException {
        bench.init(served);
        assertThat(set()).contains("compression = zstd:3\n", "retain = 0\n").doesNotContain("features");
        assertThat(set("Compression", "ZSTD:9")).isEqualTo("compression = zstd:9 (was zstd:3)\n");
        assertThat(set("compression", "zstd:9")).isEqualTo("compression = zstd:9 (unchanged)\n");
        JsonNode change = json("set", "./v", "lock-exclude", "*.a/ *.b");
        assertThat(change.at("/settings/lock-exclude").asText()).isEqualTo("*.a / *.b");
        assertThat(change.get("in_effect").asBoolean()).isTrue();

        bench.stopServing();
        Files.delete(config());
        bench.varve("reindex", "./v");
        assertThat(set("compression")).isEqualTo("zstd:9\n");
        JsonNode log = json("log", "./v");
        assertThat(log.findValuesAsText("action")).containsExactly("policy", "policy");
        assertThat(log.findValuesAsText("detail").get(0)).isEqualTo("compression = zstd:9 (was zstd:3)");
        assertThat(config()).content().contains("features =\n");
    }

    @Test
    void aVolumeInUseTakesItUpAtOnce() throws IOException {
        bench.init(true, "--compression", "none");
        bench.put("/plain", TestVolume.text(1, 300_000));
        assertThat(saved("compression")).isLessThanOrEqualTo(0);
        set("compression", "zstd");
        set("deviations", "off");
        bench.put("/unlike", TestVolume.edited(2, TestVolume.text(1, 300_000), 1000));
        assertThat(saved("compression")).isGreaterThan(100_000);
        assertThat(saved("deviation")).isZero();
        set("deviations", "on");
        bench.put("/like", TestVolume.edited(3, TestVolume.text(1, 300_000), 1000));
        assertThat(saved("deviation")).isPositive();
    }

    @Test
    void storedFilesKeepTheirProtection() throws IOException {
        bench.init(true);
        set("lock-after", "0");
        bench.put("/before", new byte[1]);
        set("retain", "7y");
        bench.put("/locked", new byte[1]);
        set("lock-exclude", "*");
        assertThat(set("retain", "0")).contains("the others keep the protection");
        bench.put("/after", new byte[1]);

        bench.varve("rm", "./v", "/locked").failed(1, "locked by retention");
        bench.varve("rm", "./v", "/before", "/after").succeeded();
    }

    @Test
    void commentsAndEditsInTheFileStay() throws IOException {
        bench.init(true);
        String text = Files.readString(config());
        Files.writeString(config(), text.replace("= 5s", "= 9s").replace("retain = 0", "retain = 0 # ask legal"));
        set("retain", "1d");
        assertThat(config()).content().contains("grace = 9s\n", "retain = 1d # ask legal\n");
        assertThat(set("grace")).isEqualTo("9s\n");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "colour | red | 2 | 'colour' is not a setting",
                "align | 64 | 2 | fixed for the volume's life",
                "features | x | 2 | turned on by the setting that needs it",
                "retain | 6M | 2 | retain: '6M' is ambiguous",
                "lock-exclude | a, b | 2 | separate globs with /",
                "lock-exclude | 'a\nretain=0' | 2 | lock-exclude: ",
                "url | s3://other/v | 2 | edit it in VOLUME/remote",
                "parity | 51% | 2 | from 1% to 50%",
                "parity | 0.05 | 2 | a whole percentage",
                "cache | 1 | 2 | cache: write a size",
                "cache | 1G | 1 | has none"
            })
    void aMistakeChangesNothing(String key, String value, int code, String message) throws IOException {
        bench.init(false);
        String before = Files.readString(config());
        bench.varve("set", "./v", key, value).failed(code, message);
        assertThat(config()).hasContent(before);
        assertThat(json("log", "./v").get("entries")).isEmpty();
    }

    @Test
    void aFollowerThatTakesOverHasTheWritersSettings() throws IOException {
        BucketAddress address = S3Server.newAddress(S3Server.PORT);
        String server = " --endpoint " + address.endpoint() + " --region " + address.region();
        run("init ./v --remote " + address.url() + server);
        run("remote attach " + address.url() + " ./f --read-only" + server);
        set("retain", "7y");
        assertThat(set("cache", "64M")).contains("cache = 64M (was 10G)", "next time");

        bench.varve("set", "./f", "retain", "0").failed(1, "read-only");
        run("set ./f timeout 9s");
        run("remote take-over ./f");
        JsonNode settings = json("set", "./f").get("settings");
        assertThat(List.of("retain", "cache", "timeout"))
                .map(key -> settings.get(key).asText())
                .containsExactly("7y", "10G", "9s");
    }

    private void run(String line) {
        bench.varve(line.split(" ", -1)).succeeded();
    }

    private String set(String... words) {
        return bench.varve(line(List.of("set", "./v"), List.of(words)))
                .succeeded()
                .out();
    }

    private JsonNode json(String... words) throws IOException {
        return bench.varve(line(List.of(words), List.of("--json"))).succeeded().json();
    }

    private static String[] line(List<String> start, List<String> end) {
        return Stream.concat(start.stream(), end.stream()).toArray(String[]::new);
    }

    private long saved(String level) throws IOException {
        return json("stats", "./v").get("saved_bytes").get(level).asLong();
    }

    private Path config() {
        return bench.folder.resolve("v/config");
    }
}
