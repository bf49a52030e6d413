package dev.varve.gc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.journal.JournalFile;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetadataGarbageTest {
    private static final int PAIRS = 3100;

    @TempDir
    Path scratch;

    @ParameterizedTest
    @CsvSource({"1000, true", "4194304, false"})
    void manyPairsAreReasonToCollectOnlyIfACheckpointWouldHaveFewer(long pairSize, boolean due) throws IOException {
        try (TestVolume volume = new TestVolume(scratch.resolve("volume"))) {
            sparse(volume.folder.resolve("index/filler"), PAIRS * pairSize);
            for (int serial = 100; serial < 100 + PAIRS; serial++) {
                for (String name : new JournalFile(1, serial, serial).names()) {
                    sparse(volume.folder.resolve(name), pairSize);
                }
            }
            assertThat(MetadataGarbage.hasSwollen(volume.engine().disk(), true)).isEqualTo(due);
        }
    }

    private static void sparse(Path path, long size) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            file.setLength(size);
        }
    }
}
