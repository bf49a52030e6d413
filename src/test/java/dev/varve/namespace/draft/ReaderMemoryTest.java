package dev.varve.namespace.draft;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What handles keep between two reads is bounded, however many there are. */
class ReaderMemoryTest {
    private static final byte[] CONTENT = TestVolume.recording(1, 256 << 10);

    private final SplittableRandom random = new SplittableRandom(1);

    @TempDir
    Path folder;

    /** With a segment each, these handles would keep over 60 MiB. */
    @ParameterizedTest
    @CsvSource({"off, false", "2:4, false", "off, true", "2:4, true"})
    void handlesThatHaveBeenReadKeepLittle(String split, boolean drafts) throws IOException {
        try (TestVolume volume = TestVolume.generalized(folder, split)) {
            volume.put("/file", CONTENT);
            long before = liveHeap();
            List<OpenFile> handles = new ArrayList<>();
            for (int i = 0; i < 1000; i++) {
                OpenFile handle = drafts ? draft(volume, "/" + i) : volume.open("/file", false);
                handles.add(handle);
                readSomewhere(handle);
            }
            // The volume's 256 MiB allow 16 for frames and 8 for idle readers.
            assertThat(liveHeap() - before).isLessThan(40 << 20);
            for (OpenFile handle : handles) {
                handle.close();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "2:4"})
    void aDeletedFileOutlivesItsReaderAndACollection(String split) throws IOException {
        try (TestVolume volume = TestVolume.generalized(folder, split)) {
            volume.put("/file", CONTENT);
            volume.put("/other", TestVolume.random(2, 1 << 20));
            try (OpenFile deleted = volume.open("/file", false)) {
                readSomewhere(deleted);
                volume.delete("/file");
                List<OpenFile> crowd = new ArrayList<>();
                for (int i = 0; i < 500; i++) {
                    crowd.add(volume.open("/other", false));
                    crowd.get(i).read(0, new byte[1], 0, 1);
                }
                assertThat(volume.namespace().files().idleReaders.take(deleted)).isNull();
                volume.gc();
                readSomewhere(deleted);
                for (OpenFile handle : crowd) {
                    handle.close();
                }
            }
        }
    }

    /** An open draft that has stored content beneath it. */
    private static OpenFile draft(TestVolume volume, String path) throws IOException {
        try (OpenFile first = volume.create(path)) {
            TestVolume.write(first, 0, CONTENT);
        }
        OpenFile file = volume.open(path, true);
        file.truncate(CONTENT.length);
        return file;
    }

    private void readSomewhere(OpenFile handle) throws IOException {
        byte[] bytes = new byte[4096];
        int at = random.nextInt(CONTENT.length - bytes.length);
        assertThat(handle.read(at, bytes, 0, bytes.length)).isEqualTo(bytes.length);
        assertThat(Arrays.mismatch(bytes, 0, bytes.length, CONTENT, at, at + bytes.length))
                .isEqualTo(-1);
    }

    private static long liveHeap() {
        MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
        memory.gc();
        return memory.getHeapMemoryUsage().getUsed();
    }
}
