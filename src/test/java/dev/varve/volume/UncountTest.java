package dev.varve.volume;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.VolumeStats;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UncountTest {
    @Test
    void contentThatGetsNoNameCanLeaveTheSavingsAsTheyWere(@TempDir Path folder) throws IOException {
        byte[] content = Arrays.copyOf(TestVolume.random(1, 300_000), 1_000_000);
        try (TestVolume volume = new TestVolume(folder.resolve("volume"))) {
            volume.put("/first", content);
            volume.namespace().sync();
            VolumeStats.Saved before = volume.engine().stats().saved();
            try (ObjectWriter writer = volume.namespace().newContent()) {
                writer.write(content, 0, content.length);
                writer.finish();
                assertThat(volume.engine().stats().saved().object()).isEqualTo(content.length);
                writer.uncount();
            }
            volume.reopen();
            assertThat(volume.engine().stats().saved()).isEqualTo(before);
        }
    }
}
