package dev.varve.namespace.tree;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.index.NumberSet;
import dev.varve.namespace.inode.Node;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NameCountsTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 3, 100})
    void theCountsDoNotDependOnTheBatch(int batch, @TempDir Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            NumberSet several = new NumberSet();
            for (int file = 0; file < 20; file++) {
                volume.put("/d/" + file, new byte[1]);
                Node node = volume.node("/d/" + file);
                for (int link = 0; link < file % 4; link++) {
                    volume.namespace().names().link(node, path("/" + file + "-" + link), CALLER);
                    several.add(node.inode());
                }
            }
            NameCounts counts = new NameCounts(volume.engine().index(), several, batch, () -> {});
            for (int file = 0; file < 20; file++) {
                assertThat(counts.of(volume.node("/d/" + file).inode())).isEqualTo(1 + file % 4);
            }
        }
    }
}
