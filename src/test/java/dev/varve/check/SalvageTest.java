package dev.varve.check;

import static dev.varve.volume.TestVolume.copyFolder;
import static dev.varve.volume.TestVolume.deleteFolder;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Copies of a volume whose journal and packs were taken on different sides of a collection. */
class SalvageTest {
    private static final int MB = 1_000_000;

    @TempDir
    Path scratch;

    private final byte[] plain = random(1, MB);
    private final byte[] basis = random(2, MB);
    private final byte[] second = edited(3, basis, 300);
    private final byte[] third = edited(4, second, 30_000);

    @ParameterizedTest
    @CsvSource({"false, false", "true, false", "false, true", "true, true"})
    void repairTakesWhatIsMissingFromPacksThatTheJournalDoesNotListYet(boolean withIndex, boolean collectFirst)
            throws IOException {
        Path copy = scratch.resolve("copy");
        try (TestVolume volume = filled()) {
            copyFolder(volume.folder, copy);
            assertThat(volume.gc().dissolvedBases()).isPositive();
            deleteFolder(copy.resolve("packs"));
            copyFolder(volume.folder.resolve("packs"), copy.resolve("packs"));
        }
        try (TestVolume volume = TestVolume.existing(copy, !withIndex)) {
            if (collectFirst) {
                assertThat(volume.gc().notes()).isNotEmpty();
            }
            assertRepairs(volume);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void repairTakesWhatIsMissingFromPacksThatTheJournalNoLongerLists(boolean withIndex) throws IOException {
        Path old = scratch.resolve("old");
        try (TestVolume volume = filled()) {
            copyFolder(volume.folder.resolve("packs"), old);
            volume.gc();
            volume.close();
            deleteFolder(volume.folder.resolve("packs"));
            Files.move(old, volume.folder.resolve("packs"));
        }
        try (TestVolume volume = TestVolume.existing(scratch.resolve("volume"), !withIndex)) {
            assertRepairs(volume);
        }
    }

    private TestVolume filled() throws IOException {
        TestVolume volume = new TestVolume(scratch.resolve("volume"));
        volume.put("/plain", plain);
        volume.put("/basis", basis);
        volume.reopen();
        volume.put("/second", second);
        volume.put("/third", third);
        volume.delete("/basis");
        volume.reopen();
        return volume;
    }

    private void assertRepairs(TestVolume volume) throws IOException {
        assertThat(volume.check(Checker.Mode.REPAIR))
                .anyMatch(finding -> finding.message().contains("the journal does not list"));
        volume.assertClean();
        assertThat(volume.gc().notes()).isEmpty();
        volume.reindex();
        volume.assertHolds("/plain", plain);
        volume.assertHolds("/second", second);
        volume.assertHolds("/third", third);
        volume.assertClean();
    }
}
