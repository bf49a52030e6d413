package dev.varve.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.storage.BucketAddress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RemoteSettingsTest {
    @TempDir
    Path folder;

    private RemoteSettings settings;
    private String text;

    @BeforeEach
    void write() throws IOException {
        settings = RemoteSettings.of(
                new BucketAddress("s3://bucket/Prefix", "http://localhost:9000", "eu-west-1"), 1 << 30);
        settings.write(folder);
        text = Files.readString(folder.resolve("remote"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void readsTheSameHoweverAnEditorSavesIt(String charset) throws IOException {
        String untidy = text.toUpperCase(Locale.ROOT)
                .replace("BUCKET/PREFIX", "bucket/Prefix/")
                .replace(" = ", "\t=\u00a0 ")
                .replace("\n", " \r\n ");
        for (String variant : List.of(text, untidy, "\ufeff" + untidy)) {
            Files.write(folder.resolve("remote"), variant.getBytes(charset));
            assertThat(RemoteSettings.read(folder)).isEqualTo(settings);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            cache = 1G         | cache = 1,5G       | line 5: cache: '1,5G' is not a size
            keep-deleted = 12h | keep-deleted = 6M  | line 7: keep-deleted: '6M' is ambiguous
            timeout = 30s      | timeout: 30s       | line 8: expected key = value
            http://localhost   | localhost          | line 3: endpoint: write https://HOST
            """)
    void aMistakeIsNamedWithItsLine(String right, String wrong, String message) throws IOException {
        Files.writeString(folder.resolve("remote"), text.replace(right, wrong));
        assertThatThrownBy(() -> RemoteSettings.read(folder)).hasMessageContaining(message);
    }
}
