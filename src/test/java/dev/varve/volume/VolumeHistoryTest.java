package dev.varve.volume;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.varve.VarveException.Reason;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;

class VolumeHistoryTest extends OnVolume {
    @Test
    void anApplicationReadsRestoresAndPurgesThePast() throws IOException {
        try (Volume volume = create(folder, VolumeSettings.defaults().withVersions(Duration.ofDays(30)))) {
            VolumeHistory history = volume.history();
            volume.put("/d/f", new ByteArrayInputStream(new byte[] {1}), Map.of("tag", new byte[] {7}));
            Instant then = Instant.now();
            volume.replace("/d/f", new ByteArrayInputStream(new byte[] {2, 2}), Map.of());
            volume.rename("/d", "/e");

            assertThat(history.versions("/e/f").map(version -> version.info().size()))
                    .containsExactly(1L, 2L);
            assertThat(history.versions("/never")).isEmpty();
            assertThat(history.list("/", then).map(FileInfo::path)).containsExactly("/d");
            assertThat(history.stat("/d/f", then).size()).isOne();
            assertThat(history.attributes("/d/f", then)).containsOnlyKeys("tag");
            try (InputStream byTime = Channels.newInputStream(history.get("/d/f", then));
                    InputStream byNumber = Channels.newInputStream(history.get("/e/f", 1))) {
                assertThat(byTime).hasBinaryContent(new byte[] {1});
                assertThat(byNumber).hasBinaryContent(new byte[] {1});
            }
            assertThat(volume.stats().formerVersions()).isOne();
            assertThat(volume.stats().formerVersionBytes()).isPositive();

            Instant before = history.restore("/", then);
            assertThat(volume.list("/").map(FileInfo::path)).containsExactly("/d");
            history.restore("/e/f", before, "/second");
            volume.hold("/e/f");
            assertFails(Reason.REFUSED, () -> history.purge("/"));
            volume.releaseHold("/e/f");
            assertThat(history.purge("/")).isPositive();
            assertThat(volume.stats().formerVersions()).isZero();
            assertThat(volume.stat("/second").size()).isEqualTo(2);
            volume.check(damage -> fail(damage.toString()));
        }
    }
}
