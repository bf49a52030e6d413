package dev.varve.volume;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.folder.VolumeConfig;
import dev.varve.mirror.BucketSetup;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.S3Server;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VolumeSettingsTest {
    private static final VolumeSettings DEFAULTS = VolumeSettings.defaults();

    @TempDir
    Path folder;

    @Test
    void theDefaultsAreThoseOfInit() throws IOException {
        assertThat(DEFAULTS.newConfig())
                .usingRecursiveComparison()
                .ignoringFields("id")
                .isEqualTo(VolumeConfig.defaults());
    }

    @Test
    void everySettingReachesTheVolume() throws IOException {
        VolumeSettings settings = DEFAULTS.withAlignment(64)
                .withCompression("zstd:7")
                .withDeviations(false)
                .withGeneralized(2, 4, ByteOrder.BIG_ENDIAN)
                .withGrace(Duration.ofSeconds(90))
                .withRetention(Duration.ofDays(30))
                .withLockAfter(Duration.ZERO)
                .withLockExclude(List.of("*.tmp", "*.part"));
        try (Volume volume = Volume.create(folder, settings)) {
            assertThat(volume.put("/kept", InputStream.nullInputStream()).state())
                    .isEqualTo(FileState.LOCKED);
            assertThat(volume.put("/a.tmp", InputStream.nullInputStream()).state())
                    .isEqualTo(FileState.SEALED);
            assertFails(Reason.REFUSED, () -> volume.delete("/kept"));
        }
        assertThat(Files.readAllLines(folder.resolve("config")))
                .contains("align = 64", "compression = zstd:7", "deviations = off", "generalized = 2:4:be")
                .contains("grace = 90s", "retain = 30d", "lock-after = 0", "lock-exclude = *.tmp / *.part");
        assertThat(settings.withRetentionYears(7).newConfig().policy().retain()).hasToString("7y");
    }

    @Test
    void aValueThatMakesNoSenseIsRefusedWhereItIsGiven() {
        BucketSettings bucket = BucketSettings.of("s3://bucket/prefix");
        for (Runnable misuse : List.<Runnable>of(
                () -> DEFAULTS.withAlignment(32),
                () -> DEFAULTS.withCompression("gzip"),
                () -> DEFAULTS.withGeneralized(2, 16, ByteOrder.LITTLE_ENDIAN),
                () -> DEFAULTS.withGrace(Duration.ofMillis(1500)),
                () -> DEFAULTS.withRetention(Duration.ofDays(-1)),
                () -> DEFAULTS.withRetentionYears(1001),
                () -> DEFAULTS.withLockExclude(List.of("a/b")),
                () -> BucketSettings.of("bucket"),
                () -> bucket.withEndpoint("ftp://host"),
                () -> bucket.withRegion("no region"),
                () -> bucket.withCacheBytes(1))) {
            assertThatIllegalArgumentException().isThrownBy(misuse::run);
        }
    }

    @Test
    void afterASyncTheBucketHoldsEverything() throws IOException {
        BucketAddress address = S3Server.newAddress(S3Server.PORT);
        BucketSettings bucket = BucketSettings.of(address.url())
                .withEndpoint(address.endpoint())
                .withRegion(address.region())
                .withCacheBytes(8 << 20);
        byte[] content = TestVolume.random(1, 100_000);
        Path follower = folder.resolve("follower");
        try (Volume volume = Volume.create(folder.resolve("writer"), DEFAULTS, bucket)) {
            volume.put("/f", new ByteArrayInputStream(content));
            volume.sync();
            Remotes.attach(
                    follower,
                    bucket.toRemote(),
                    BucketSetup.Mode.FOLLOW,
                    EngineOptions.of(EngineOptions.Access.READ_WRITE));
            volume.put("/later", new ByteArrayInputStream(content));
            try (Volume copy = Volume.open(follower);
                    InputStream in = copy.newInputStream("/f")) {
                assertThat(in).hasBinaryContent(content);
                volume.sync();
                copy.sync();
                assertThat(copy.exists("/later")).isTrue();
            }
        }
    }
}
