package dev.varve.folder;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigTest {
    @TempDir
    Path folder;

    private VolumeConfig config;
    private String text;

    @BeforeEach
    void create() throws IOException {
        Policy policy = new Policy(Span.ZERO, Span.parse("7y"), Span.parse("5m"), List.of("*.Tmp", "é[!a-c]?"));
        config = VolumeConfig.of(64, 9, false, policy);
        new TestVolume(folder, config).close();
        text = Files.readString(folder.resolve("config"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void readsTheSameHoweverAnEditorSavesIt(String charset) throws IOException {
        String untidy = text.replace(" = ", "\t=  ")
                .replace("\n", " \r\n ")
                .replace("retain", "Retain")
                .replace("7y", "7Y")
                .replace("zstd", "ZSTD")
                .replace("off", "Off")
                .replace("window 63, ", "WINDOW  63,")
                .replace("5m", "5\u202fm\u200b");
        for (String variant : List.of(
                text,
                "\ufeff" + text,
                untidy,
                "\ufeff" + untidy,
                text.replace("\n", "  # a note = 1\n"),
                text.replaceAll("= ?(.*)", "= \"$1\""),
                "\ufeff\ufeff" + text.replace("# These", "\ufeff# These") + "\u001a",
                text.replace('\n', '\r').strip())) {
            Files.write(folder.resolve("config"), variant.getBytes(charset));
            assertThat(VolumeFolder.read(folder)).isEqualTo(config);
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "format = 1 | format = 2 | has format 2",
                "features = | features = telepathy | (telepathy)",
                "retain = 7y | retain = 7 years | line 12: retain: '7 years' is not a duration",
                "retain = 7y | retain = 6M | ambiguous",
                "retain = 7y | # nothing | 'retain' is missing",
                "*.Tmp / | *.Tmp, | line 14: lock-exclude: '*.Tmp, é[!a-c]?' is not clear: separate globs with /",
                "]? | ]? #for rsync | begin a comment with # and a space",
                "*.Tmp | \"*.Tmp\" | write it [\"]*.Tmp[\"]",
                "buzhash32 | gear64 | line 5: segmenter: 'gear64",
                "auto-gc = on | auto-gc on | expected key = value",
                "# These | colour = red # | unknown setting 'colour'",
                "align = 64 | align = 1 | align cannot be changed"
            })
    void aMistakeIsNamed(String old, String replacement, String message) throws IOException {
        Files.writeString(folder.resolve("config"), text.replace(old, replacement));
        assertThatThrownBy(() -> TestVolume.existing(folder, false))
                .isInstanceOf(VarveException.class)
                .hasMessageContaining(message);
    }

    @Test
    void whatIsNoUnicodeTextIsNamedWithItsLine() throws IOException {
        for (byte[] bytes : List.of(
                text.getBytes(StandardCharsets.ISO_8859_1),
                text.replace("*.Tmp", "\0\0").getBytes(StandardCharsets.UTF_8))) {
            Files.write(folder.resolve("config"), bytes);
            assertThatThrownBy(() -> VolumeFolder.read(folder))
                    .hasMessageContaining("config, line 14: this is not text in UTF-8 or UTF-16");
        }
    }

    @Test
    void aFileBeyondTheLimitIsRefusedRatherThanCutShort() throws IOException {
        String full = text + "#".repeat((1 << 20) - text.getBytes(StandardCharsets.UTF_8).length);
        Files.writeString(folder.resolve("config"), full);
        assertThat(VolumeFolder.read(folder)).isEqualTo(config);
        Files.writeString(folder.resolve("config"), full + "\nretain = 9y");
        assertThatThrownBy(() -> VolumeFolder.read(folder)).hasMessageContaining("larger than 1 MiB");
    }

    @ParameterizedTest
    @ValueSource(strings = {" my file ", "*,v", "#*#", "a\\ b # 'c';", "[ ,]x"})
    void aGlobThatInitTakesMeansTheSameInTheFile(String glob, @TempDir Path other) throws IOException {
        VolumeConfig made = withGlobs(List.of(glob));
        try (TestVolume volume = new TestVolume(other, made)) {
            assertThat(volume.engine().config()).isEqualTo(made);
            String name = "/" + glob.replace("\\", "").replace("[ ,]", ",");
            volume.put(name, new byte[1]);
            volume.put("/locks", new byte[1]);
            assertThat(volume.stat(name).retainUntil()).isNull();
            assertThat(volume.stat("/locks").retainUntil()).isNotNull();
        }
    }

    @Test
    void globsThatTheFileCannotHoldAreRefused() throws IOException {
        VolumeConfig largest = withGlobs(Collections.nCopies(256, "\u20ac".repeat(255)));
        assertThat(VolumeConfig.parse(largest.encode(), "config")).isEqualTo(largest);
        assertThatThrownBy(() -> withGlobs(Collections.nCopies(257, "x"))).hasMessageContaining("the limit is 256");
        assertThatThrownBy(() -> withGlobs(List.of("x".repeat(256)))).hasMessageContaining("the limit is 255");
        assertThatThrownBy(() -> withGlobs(List.of("#"))).hasMessageContaining("write [#]");
        assertThatThrownBy(() -> withGlobs(List.of("a\u00a0b"))).hasMessageContaining("invisible character");
    }

    private static VolumeConfig withGlobs(List<String> globs) throws IOException {
        return VolumeConfig.of(1, 3, true, new Policy(Span.ZERO, Span.parse("1d"), Span.ZERO, globs));
    }

    @Test
    void anEditedPolicyIsLoggedAndRestoredByReindex() throws IOException {
        Files.writeString(folder.resolve("config"), text.replace("7y", "9y"));
        TestVolume.existing(folder, false).close();
        Files.delete(folder.resolve("config"));
        try (TestVolume volume = TestVolume.existing(folder, true)) {
            assertThat(volume.engine().config().policy().retain()).hasToString("9y");
            List<String> log = new ArrayList<>();
            volume.namespace().audit().forEach(entry -> log.add(entry.detail()));
            assertThat(log).singleElement().asString().contains("retain = 9y");
        }
    }

    @Test
    void aShorterWaitDelaysNoLockWhenTheDateGoesBack() throws IOException {
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            volume.put("/waiting", new byte[1]);
            volume.engine().settings().set("lock-after", "0", TestVolume.CALLER);
            assertThat(volume.state("/waiting")).isEqualTo(FileState.SEALED);
            volume.close();
            volume.time.reboot(Duration.ofDays(-1));
            volume.open();
            assertThat(volume.state("/waiting")).isEqualTo(FileState.LOCKED);
        }
    }

    @Test
    void anEditTurnsNoFeatureOnOrOff() throws IOException {
        Files.writeString(folder.resolve("config"), text + "parity = 5%\n");
        assertThatThrownBy(() -> VolumeFolder.read(folder)).hasMessageContaining("use `varve set`");
        Files.writeString(folder.resolve("config"), text);
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            assertThat(volume.engine()
                            .settings()
                            .set("parity", "5%", TestVolume.CALLER)
                            .turnedOn())
                    .containsExactly("parity");
            Files.writeString(folder.resolve("config"), text);
            volume.reopen();
            assertThat(folder.resolve("config"))
                    .content()
                    .contains("features = parity\n")
                    .doesNotContain("5%");
        }
    }

    @Test
    void reindexLeavesANewerFormatAlone() throws IOException {
        Files.writeString(folder.resolve("config"), "format = 2\nsome new syntax\n");
        assertFails(Reason.UNSUPPORTED, () -> TestVolume.existing(folder, true));
        assertThat(folder.resolve("config")).content().startsWith("format = 2");
    }
}
