package dev.varve.gc;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Collecting and repairing fit in a heap that could not hold a location for each segment. */
class CollectorMemoryTest {
    private static final int FILES = 200_000;

    @TempDir
    Path scratch;

    @Test
    @Timeout(600)
    void aSmallHeapCollectsAndRepairsAVolumeOfManySegments() throws Exception {
        try (TestVolume volume = new TestVolume(scratch.resolve("volume"))) {
            for (int i = 0; i < FILES; i++) {
                volume.put((i % 2 == 0 ? "/kept/" : "/gone/") + i, random(i, 100));
                if (i % 10_000 == 0) {
                    volume.engine().committer().commit(true);
                }
            }
            volume.delete("/gone");
            volume.reopen();

            volume.close();
            assertThat(varve(0, "gc", "--json")).contains("\"dead_segments\":" + FILES / 2 + ",");
            for (Path pack : volume.files("packs")) {
                TestVolume.flipBit(pack, 5000);
            }
            assertThat(varve(3, "check", "--repair")).contains("withdrew");
        }
    }

    private String varve(int exit, String command, String option) throws IOException, InterruptedException {
        List<String> line = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx48m",
                "-Dvarve.memory=" + (128 << 20),
                "-cp",
                System.getProperty("java.class.path"),
                "dev.varve.cli.Main"));
        line.addAll(List.of(command, scratch.resolve("volume").toString(), option));
        Path output = scratch.resolve("output");
        int status = new ProcessBuilder(line)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start()
                .waitFor();
        String text = Files.readString(output);
        assertThat(status).as(text.substring(Math.max(0, text.length() - 500))).isEqualTo(exit);
        return text;
    }
}
