package dev.varve.volume.engine;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.Policy;
import dev.varve.namespace.Span;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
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
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void readsTheSameHoweverAnEditorSavesIt(String charset) throws IOException {
        String untidy = text.replace(" = ", "\t=  ")
                .replace("\n", " \r\n ")
                .replace("retain", "Retain")
                .replace("7y", "7Y")
                .replace("zstd", "ZSTD")
                .replace("off", "Off");
        for (String variant : List.of(
                text,
                "\ufeff" + text,
                untidy,
                "\ufeff" + untidy,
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
                "features = | features = parity | (parity)",
                "retain = 7y | retain = 7 years | line 12: retain: '7 years' is not a duration",
                "retain = 7y | retain = 6M | ambiguous",
                "retain = 7y | # nothing | 'retain' is missing",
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
    void reindexLeavesANewerFormatAlone() throws IOException {
        Files.writeString(folder.resolve("config"), "format = 2\nsome new syntax\n");
        assertFails(Reason.UNSUPPORTED, () -> TestVolume.existing(folder, true));
        assertThat(folder.resolve("config")).content().startsWith("format = 2");
    }
}
