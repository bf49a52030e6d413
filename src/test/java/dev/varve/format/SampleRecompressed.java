package dev.varve.format;

import static dev.varve.volume.TestVolume.text;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** Fills the sample that has a large frame of a high level. */
final class SampleRecompressed {
    private SampleRecompressed() {}

    static void fill(Path folder) throws IOException {
        ByteBuffer lines = ByteBuffer.allocate(900_000);
        for (int i = 0; lines.hasRemaining(); i++) {
            lines.putInt(i).put(text(i % 7, 996));
        }
        try (TestVolume volume = new TestVolume(folder)) {
            volume.engine().settings().set("deviations", "off", TestVolume.CALLER);
            volume.put("/cold", lines.array());
            volume.recompress(19);
            volume.put("/recent", text(1, 300));
        }
    }
}
