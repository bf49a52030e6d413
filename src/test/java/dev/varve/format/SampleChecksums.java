package dev.varve.format;

import static dev.varve.volume.TestVolume.random;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;

/** Fills the sample in which a file's plain SHA-256 is known. */
final class SampleChecksums {
    private SampleChecksums() {}

    static void fill(Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            volume.put("/known", random(1, 300));
            volume.put("/unknown", random(2, 300));
            volume.namespace().checksums().of(volume.node("/known"), false, (done, total) -> {});
        }
    }
}
