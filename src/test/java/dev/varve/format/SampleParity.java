package dev.varve.format;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.random;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;

/** Fills the sample with parity. */
final class SampleParity {
    private SampleParity() {}

    /** Settings were changed, so its packs have parity of two strengths. The larger pack has several stripes. */
    static void fill(Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            volume.put("/before", random(1, 300));
            volume.reopen();
            volume.engine().settings().set("lock-after", "1m", CALLER);
            volume.engine().settings().set("parity", "30%", CALLER);
            volume.put("/striped", random(2, 30_000));
            volume.reopen();
            volume.engine().settings().set("parity", "5%", CALLER);
            volume.put("/after", random(3, 9000));
        }
    }
}
