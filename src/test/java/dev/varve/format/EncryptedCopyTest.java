package dev.varve.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.Feature;
import dev.varve.replica.EncryptedCopy;
import dev.varve.storage.LocalStorage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Between them, the samples have everything that a volume can hold. */
class EncryptedCopyTest {
    @TempDir
    Path scratch;

    @ParameterizedTest
    @MethodSource("dev.varve.format.Sample#all")
    void theCopyOfASampleHoldsAllThatItDoes(Sample sample) throws IOException {
        Path from = sample.copyTo(scratch.resolve("from"));
        Path to = scratch.resolve("to");
        List<String> manifest = Files.readAllLines(sample.manifest());
        if (manifest.contains("finding journal")) {
            TestVolume.assertFails(Reason.DAMAGED, () -> copy(from, to));
            return;
        }
        copy(from, to);

        try (TestVolume copy = TestVolume.existing(to, Sample.readingTime())) {
            assertThat(copy.engine().config().has(Feature.ENCRYPT)).isTrue();
            List<String> copied = new ArrayList<>(Manifest.of(copy));
            assertThat(copied).noneMatch(line -> line.startsWith("finding"));
            assertThat(copied.removeIf(line -> line.contains("encrypted%20copy")))
                    .isTrue();
            assertThat(lasting(copied)).isEqualTo(lasting(manifest));
            byte[] content = TestVolume.edited(1, SampleContent.segment(1), 3000);
            copy.put("/new", content);
            copy.gc();
            copy.reindex();
            copy.assertHolds("/new", content);
            copy.assertClean();
        }
    }

    @Test
    void aDamagedVolumeLeavesNoCopy() throws IOException {
        Path to = scratch.resolve("to");
        try (TestVolume volume = new TestVolume(scratch.resolve("from"))) {
            volume.put("/file", TestVolume.random(1, 5000));
            volume.close();
            TestVolume.flipBit(volume.files("packs").get(0), 1000);

            assertThatThrownBy(() -> copy(volume.folder, to))
                    .hasMessageContaining("nothing was made")
                    .hasMessageContaining("/file");
        }
        assertThat(to.toFile().list()).containsExactly("lock");
    }

    private static void copy(Path from, Path to) throws IOException {
        EngineOptions options = new EngineOptions(
                EngineOptions.Access.READ_WRITE,
                256 << 20,
                false,
                Sample.readingTime(),
                LocalStorage::new,
                TestVolume.KEYS);
        EncryptedCopy.make(from, to, options, TestVolume.CALLER, (done, total) -> {});
    }

    /** The copy has another id, and one more entry in its audit log. */
    private static List<String> lasting(List<String> manifest) {
        return manifest.stream()
                .filter(line -> !line.matches("(audit head|totals|finding) .*"))
                .map(line -> line.replaceFirst("^config \\S+", "config"))
                .toList();
    }
}
