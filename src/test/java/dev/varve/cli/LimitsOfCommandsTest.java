package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The limits of docs/limits.md, met through the Java API and through import, and then checked and exported. */
class LimitsOfCommandsTest extends OnWorkbench {
    private static final String LONGEST = ("/" + "n".repeat(255)).repeat(128);
    private static final String DEEPEST = "/d".repeat(2048);

    private Path folder;

    @BeforeEach
    void init() throws IOException {
        bench.init(false);
        folder = bench.folder.resolve("v");
    }

    @AfterEach
    void check() {
        bench.varve("check", "./v").succeeded();
    }

    @Test
    void theJavaApiStoresPathsAtTheLimitsAndRefusesLongerOnes() throws Exception {
        List<String> paths = List.of("/" + "\u00e9".repeat(127) + "x", LONGEST, DEEPEST);
        try (Volume volume = Volume.open(folder)) {
            for (String path : paths) {
                volume.put(path, content());
            }
            assertRefused(
                    Reason.NAME_TOO_LONG,
                    "256 bytes; the limit is 255",
                    () -> volume.put("/new/" + "\u00e9".repeat(128), content()));
            assertRefused(
                    Reason.NAME_TOO_LONG,
                    "32769 bytes; the limit is 32768",
                    () -> volume.put("/a" + LONGEST.substring(0, 32767), content()));
            assertRefused(
                    Reason.NAME_TOO_LONG,
                    "2049 names; the limit is 2048",
                    () -> volume.put("/new" + DEEPEST, content()));
            assertRefused(Reason.NAME_TOO_LONG, "the limit is 32768", () -> volume.stat("/x".repeat(1 << 20)));
            assertThat(volume.list("/")).hasSize(paths.size());
        }
        try (Volume volume = Volume.open(folder)) {
            for (String path : paths) {
                assertThat(Channels.newInputStream(volume.get(path))).hasContent("content");
            }
        }
        bench.varve("export", "./v", "/", "./copy").succeeded();
        assertThat(bench.shell("find copy -type f -printf '%d %s\\n' | sort -n").out())
                .isEqualTo("1 7\n128 7\n2048 7\n");
    }

    @Test
    void theJavaApiStoresAttributesAtTheLimitsAndRefusesLargerOnes() throws IOException {
        Map<String, byte[]> large = new TreeMap<>();
        Map<String, byte[]> many = new TreeMap<>();
        for (int i = 0; i < 16; i++) {
            large.put("a" + i, TestVolume.random(i, 64 << 10));
        }
        for (int i = 0; i < 256; i++) {
            many.put("%0250d".formatted(i), new byte[0]);
        }
        try (Volume volume = Volume.open(folder)) {
            volume.put("/large", content(), large);
            volume.put("/many", content(), many);
            volume.setAttribute("/large", "a0", large.get("a0"));
            assertRefused(
                    Reason.TOO_LARGE,
                    "64 KiB for one value",
                    () -> volume.setAttribute("/large", "a0", new byte[65_537]));
            assertRefused(
                    Reason.TOO_LARGE, "1 MiB for all values", () -> volume.setAttribute("/large", "b", new byte[1]));
            assertRefused(
                    Reason.TOO_LARGE, "64 KiB for all names", () -> volume.setAttribute("/many", "b", new byte[0]));
            assertRefused(
                    Reason.NAME_TOO_LONG,
                    "the limit is 255",
                    () -> volume.setAttribute("/large", "b".repeat(251), new byte[0]));
            assertRefused(
                    Reason.TOO_LARGE,
                    "one value",
                    () -> volume.replace("/large", content(), Map.of("b", new byte[65_537])));
            InputStream unread = content();
            assertRefused(
                    Reason.TOO_LARGE,
                    "one value",
                    () -> volume.put("/new/file", unread, Map.of("b", new byte[65_537])));
            assertThat(unread).hasContent("content");
            assertThat(volume.exists("/new")).isFalse();
        }
        bench.varve("reindex", "./v").succeeded();
        try (Volume volume = Volume.open(folder)) {
            assertThat(volume.attributes("/large")).containsExactlyEntriesOf(large);
            assertThat(volume.attributes("/many")).containsExactlyEntriesOf(many);
        }
    }

    @ParameterizedTest
    @CsvSource({"2047, 1, 2049 names; the limit is 2048", "127, 255, 33024 bytes; the limit is 32768"})
    void importNamesWhatLiesBeyondThePathLimitsAndStoresTheRest(int depth, int length, String message)
            throws Exception {
        String name = "n".repeat(length);
        String top = ("/" + name).repeat(depth);
        bench.shell("mkdir -p src/%1$s/%1$s; echo kept >src/z; echo far >src/%1$s/%1$s/file".formatted(name))
                .succeeded();
        bench.varve("import", "./v", "./src", top).failed(1, message);
        assertThat(bench.varve("export", "./v", top + "/z", "-").succeeded().out())
                .isEqualTo("kept\n");
        assertThat(bench.varve("ls", "./v", top + "/" + name).succeeded().out()).isEmpty();
        bench.varve("import", "./v", "./src", top + "/" + name + "/" + name).failed(2, message);
    }

    @Test
    void theLongestNameAndTargetSurviveImportAndExport() throws Exception {
        bench.shell("mkdir src; ln -s \"$(printf 't%.0s' {1..4095})\" \"src/$(printf 'n%.0s' {1..255})\"")
                .succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.varve("export", "./v", "/t", "./copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
    }

    @Test
    void retentionEndsBeforeTheYear10000AndSpansAfter1000Years() throws IOException {
        bench.put("/file", new byte[1]);
        bench.varve("retain", "./v", "/file", "--for", "1000y").succeeded();
        bench.varve("retain", "./v", "/file", "--for", "1001y").failed(2, "up to 1000y");
        bench.varve("retain", "./v", "/file", "--until", "9999-12-31T23:59:59Z").succeeded();
        try (Volume volume = Volume.open(folder)) {
            assertRefused(Reason.INVALID, "before the year 10000", () -> volume.retain("/file", Instant.MAX));
            assertThat(volume.stat("/file").retainUntil()).contains(Instant.parse("9999-12-31T23:59:59Z"));
        }
    }

    private static InputStream content() {
        return new ByteArrayInputStream("content".getBytes(UTF_8));
    }

    private static void assertRefused(Reason reason, String message, ThrowingCallable call) {
        assertThatThrownBy(call).hasMessageContaining(message).matches(failure -> VarveException.is(failure, reason));
    }
}
