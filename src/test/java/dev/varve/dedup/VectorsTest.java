package dev.varve.dedup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.object.StoredObject;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.rules.Policy;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pins cuts and fingerprints. The values come from a separate implementation of docs/format.md. */
class VectorsTest {
    @TempDir
    Path folder;

    @ParameterizedTest(name = "{0}, align {1}")
    @CsvSource({
        "empty, 1, '', dbc1b4c900ffe48d575b5da5c638040125f65db0fe3e24494b76ea986457d986",
        "abc, 1, 3, cc7206c046f21919828cfa67a3d429c188efefa9ed2024fcfd5caab786293d4f",
        "noise, 1, 17118 48894 17929 18727 26338 117726 78427 53282 61323 46783 135078 18375,"
                + "8e1d786e7ee56d4c80abd99f8b1b2fa36026b157fd78af3bc22b6d9044dbcd0d",
        "noise, 64, 17152 48896 17920 18752 26304 117760 78400 53312 61312 46784 135040 18368,"
                + "fdd999e112f11233d6da0b850e1be9ede61f6817cfd0178127e39b7fbae32712",
        "holes, 1, 17118 48894 17929 262144 262144 262144 132295 26338 70994,"
                + "5c4b8a464f75c9cca9a94f8c2fa75e3bde9505c525f17eb7ac135ce08c0f705e",
        "holes, 64, 17152 48896 17920 262144 262144 262144 132288 26368 70944,"
                + "bbc8359bb6acc6fb585cddf754dc8036170cd3c23d2716e193553a3385a0b9a8"
    })
    void cutsAndFingerprintsAreThoseOfTheFormat(String name, int alignment, String cuts, String fingerprint)
            throws IOException {
        try (TestVolume volume = new TestVolume(folder, VolumeConfig.of(alignment, 3, true, Policy.DEFAULT))) {
            StoredObject object = volume.put("/f", input(name));
            List<String> lengths = new ArrayList<>();
            volume.engine()
                    .store()
                    .objects()
                    .forEachExtent(
                            object,
                            extent -> lengths.addAll(Collections.nCopies((int) extent.repeat(), "" + extent.length())));
            assertThat(String.join(" ", lengths)).isEqualTo(cuts);
            assertThat(object.fingerprint()).hasToString(fingerprint);
        }
    }

    private static byte[] input(String name) {
        ByteBuffer noise = ByteBuffer.allocate(640_000);
        for (int i = 0; noise.hasRemaining(); i++) {
            noise.put(DigestUtils.sha256(Integer.toString(i)));
        }
        return switch (name) {
            case "empty" -> new byte[0];
            case "abc" -> "abc".getBytes(UTF_8);
            case "noise" -> noise.array();
            default ->
                ByteBuffer.allocate(1_100_000)
                        .put(0, noise.array(), 0, 100_000)
                        .put(1_000_000, noise.array(), 100_000, 100_000)
                        .array();
        };
    }
}
