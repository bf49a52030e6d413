package dev.varve.cli.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MountLogTest {
    @TempDir
    private Path volume;

    @Test
    void itKeepsTheNewestLinesWithinTwoFiles() throws IOException {
        for (int number = 0; number < 4000; number++) {
            MountLog.noteFailure(volume, "x".repeat(1000) + "\n" + number);
        }
        try (Stream<Path> files = Files.list(volume)) {
            assertThat(files)
                    .hasSize(2)
                    .allSatisfy(file -> assertThat(Files.size(file)).isLessThanOrEqualTo(MountLog.MAX_SIZE));
        }
        assertThat(Files.readString(volume.resolve(MountLog.NAME))).endsWith("x\\x0a3999\n");
    }

    @Test
    void itResumesAfterAFailure() throws IOException {
        Path later = volume.resolve("later");
        MountLog.noteFailure(later, "lost");
        Files.createDirectory(later);
        MountLog.noteFailure(later, "kept");
        assertThat(later.resolve(MountLog.NAME)).content().hasLineCount(1).endsWith(" ERROR kept\n");
    }
}
