package dev.varve.libc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HostPathsTest {
    @ParameterizedTest
    @ValueSource(strings = {"", "/", ".", "..", "../a/./b", "/tmp", "a b%41?#;", "/\u00ff\u00fe/x", "\u00c3/\n"})
    void pathsComeBackUnchanged(String text) {
        byte[] bytes = text.getBytes(ISO_8859_1);
        Path path = HostPaths.toPath(bytes);
        assertThat(HostPaths.toBytes(path)).isEqualTo(bytes);
        assertThat(path.isAbsolute()).isEqualTo(text.startsWith("/"));
    }

    @Test
    void spareSlashesAreDropped() {
        assertThat(HostPaths.toPath("//a//b//".getBytes(ISO_8859_1))).isEqualTo(Path.of("/a/b"));
    }

    @Test
    void aZeroByteIsRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> HostPaths.toPath(new byte[] {'a', 0}));
    }

    @Test
    void everyByteOfANameReachesTheFileSystem(@TempDir Path folder) throws IOException {
        byte[] name = new byte[255];
        for (int i = 0; i < name.length; i++) {
            name[i] = (byte) (i + 1 == '/' ? '_' : i + 1);
        }
        Path file = Files.createFile(folder.resolve(HostPaths.toPath(name)));
        try (HostFile open = HostEntry.of(folder).open(Libc.O_DIRECTORY)) {
            assertThat(open.list().next()).isEqualTo(name);
        }
        assertThat(HostPaths.toBytes(file.getFileName())).isEqualTo(name);
    }
}
