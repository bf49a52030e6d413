package dev.varve.commit;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.copyFolder;
import static dev.varve.volume.TestVolume.deleteFolder;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.format.Sample;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two copies of a volume go their own ways, under clocks that agree to the millisecond. */
class LineageTest {
    @TempDir
    Path scratch;

    private Path original;
    private Path twin;

    @BeforeEach
    void split() throws IOException {
        original = scratch.resolve("original");
        twin = scratch.resolve("twin");
        try (TestVolume volume = new TestVolume(original)) {
            volume.put("/common", random(0, 50_000));
        }
        copyFolder(original, twin);
    }

    @ParameterizedTest
    @CsvSource({"1, 1, false", "1, 3, false", "2, 2, false", "1, 1, true", "2, 3, true"})
    void anIndexOfAnotherHistoryIsRebuilt(int onTwin, int onOriginal, boolean checkpoint) throws IOException {
        grow(twin, "/twin", onTwin);
        grow(original, "/original", onOriginal);
        if (checkpoint) {
            try (TestVolume volume = TestVolume.existing(original, false)) {
                volume.engine().checkpoint();
            }
        }
        refreshTwin();

        try (TestVolume volume = TestVolume.existing(twin, false)) {
            assertFails(Reason.NOT_FOUND, () -> volume.node("/twin0"));
            volume.gc();
            volume.reindex();
            for (int i = 0; i < onOriginal; i++) {
                volume.assertHolds("/original" + i, content("/original" + i));
            }
            volume.assertClean();
        }
    }

    @Test
    void anIndexThatIsMerelyBehindIsKept() throws IOException {
        grow(original, "/original", 2);
        refreshTwin();
        Path witness = Files.createFile(twin.resolve("index/witness"));

        try (TestVolume volume = TestVolume.existing(twin, false)) {
            volume.assertHolds("/original1", content("/original1"));
            volume.engine().checkpoint();
            volume.reopen();
        }
        assertThat(witness).exists();
    }

    @Test
    void theIndexOfAVolumeWithoutCommitIdsIsKept() throws IOException {
        for (String name : List.of("plain", "archive", "crashed")) {
            Path folder = new Sample(name).copyTo(scratch.resolve(name));
            Path witness = Files.createFile(folder.resolve("index/witness"));
            TestVolume.existing(folder, false).close();
            assertThat(witness).exists();
        }
    }

    @Test
    void aJournalMixedFromTwoHistoriesCountsAsALoss() throws IOException {
        grow(twin, "/twin", 1);
        grow(original, "/original", 2);
        // A copy that skips the files that exist already.
        for (String part : List.of("journal", "packs")) {
            for (String name : original.resolve(part).toFile().list()) {
                if (Files.notExists(twin.resolve(part).resolve(name))) {
                    Files.copy(
                            original.resolve(part).resolve(name),
                            twin.resolve(part).resolve(name));
                }
            }
        }

        try (TestVolume volume = TestVolume.existing(twin, false)) {
            assertThat(volume.engine().loss()).isNotNull();
            assertFails(Reason.DAMAGED, volume::gc);
            volume.reindex();
            assertThat(volume.engine().loss()).isNotNull();
        }
    }

    private void refreshTwin() throws IOException {
        for (String part : List.of("journal", "packs")) {
            deleteFolder(twin.resolve(part));
            copyFolder(original.resolve(part), twin.resolve(part));
        }
    }

    private static void grow(Path folder, String stem, int files) throws IOException {
        for (int i = 0; i < files; i++) {
            try (TestVolume volume = TestVolume.existing(folder, false)) {
                volume.put(stem + i, content(stem + i));
            }
        }
    }

    private static byte[] content(String name) {
        return random(name.hashCode(), 50_000);
    }
}
