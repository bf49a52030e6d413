package dev.varve.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.check.Checker;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.keys.KeySource;
import dev.varve.keys.Secret;
import dev.varve.mirror.BucketSetup;
import dev.varve.mirror.RemoteSettings;
import dev.varve.namespace.versions.Versioned;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every volume that a release wrote opens for ever. If this fails, mend the code: the samples never change. */
class SamplesTest {
    @TempDir
    Path scratch;

    static Stream<Arguments> withAndWithoutIndex() throws IOException {
        return Sample.all().stream()
                .flatMap(sample -> Stream.of(Arguments.of(sample, true), Arguments.of(sample, false)));
    }

    @Test
    void theSamplesAreTheReleasedOnes() throws IOException {
        List<String> sums = new ArrayList<>();
        Checksums.of(Sample.FOLDER).forEach((name, sum) -> sums.add(sum + "  " + name));
        assertThat(sums)
                .containsExactlyInAnyOrderElementsOf(
                        Files.readAllLines(Sample.FOLDER.resolveSibling("format1.sha256")));
    }

    @ParameterizedTest(name = "{0}, index: {1}")
    @MethodSource("withAndWithoutIndex")
    void aSampleIsReadWholeAndGoesOnWorking(Sample sample, boolean withIndex) throws IOException {
        Path folder = sample.copyTo(scratch.resolve("volume"));
        // A replica has none before it is first opened.
        if (!withIndex && Files.exists(folder.resolve("index"))) {
            TestVolume.deleteFolder(folder.resolve("index"));
        }
        try (TestVolume volume = TestVolume.existing(folder, Sample.readingTime())) {
            assertThat(Manifest.of(volume)).containsExactlyElementsOf(Files.readAllLines(sample.manifest()));
            useOn(volume);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {SampleEncrypted.PASSPHRASE, SampleEncrypted.SHORT_KEY, SampleEncrypted.RECOVERY_KEY})
    void everyKindOfSlotOpens(String secret) throws IOException {
        KeySource key = KeySource.of(Secret.ofPassphrase(secret.getBytes(UTF_8), "it"));
        Path folder = new Sample("encrypted").copyTo(scratch.resolve("volume"));

        try (Engine engine = Engine.open(
                folder, EngineOptions.of(EngineOptions.Access.READ_ONLY).with(key))) {
            assertThat(engine.namespace().find(TestVolume.path("/before"))).isNotNull();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {-40, 0, 400})
    void theHostsDateChangesNoEntry(int years) throws IOException {
        Sample sample = new Sample("archive");
        FakeTime time = new FakeTime();
        time.reboot(Duration.ofDays(366L * years));
        try (TestVolume volume = TestVolume.existing(sample.copyTo(scratch.resolve("volume")), time)) {
            assertThat(Manifest.entries(volume)).isEqualTo(entriesOf(sample));
            assertThat(volume.state("/records/longer")).isEqualTo(FileState.LOCKED);
            volume.assertClean();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"FOLLOW", "TAKE_OVER"})
    void aBucketAloneIsEnough(BucketSetup.Mode mode) throws IOException {
        Sample sample = new Sample("remote");
        BucketAddress address =
                Sample.upload(sample.copyTo(scratch.resolve("copy")).resolve(Sample.OBJECTS));
        try (TestVolume volume = attach(address, mode)) {
            assertThat(Manifest.of(volume)).containsExactlyElementsOf(Files.readAllLines(sample.manifest()));
            if (mode == BucketSetup.Mode.TAKE_OVER) {
                useOn(volume);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"format = 1, format = 2, has format 2", "features =, features = telepathy, (telepathy)"})
    void aNewerBucketIsRefusedByNameAndLeftAlone(String old, String newer, String message) throws IOException {
        Path objects = new Sample("remote").copyTo(scratch.resolve("copy")).resolve(Sample.OBJECTS);
        for (String name : Checksums.of(objects).keySet()) {
            if (name.endsWith(".head")) {
                Files.writeString(
                        objects.resolve(name),
                        Files.readString(objects.resolve(name)).replace(old, newer));
            }
        }
        BucketAddress address = Sample.upload(objects);
        for (BucketSetup.Mode mode : BucketSetup.Mode.values()) {
            assertThatThrownBy(() -> attach(address, mode)).hasMessageContaining(message);
        }
        assertThat(scratch.resolve("attached")).doesNotExist();
        try (Bucket bucket = S3Server.direct(address)) {
            assertThat(bucket.list(""))
                    .extracting(Bucket.Item::name)
                    .containsExactlyElementsOf(Checksums.of(objects).keySet());
        }
    }

    private TestVolume attach(BucketAddress address, BucketSetup.Mode mode) throws IOException {
        FakeTime time = Sample.readingTime();
        EngineOptions options = new EngineOptions(
                EngineOptions.Access.READ_WRITE, 256 << 20, false, time, LocalStorage::new, TestVolume.KEYS);
        Remotes.attach(scratch.resolve("attached"), RemoteSettings.of(address, 4 << 20), mode, options);
        return TestVolume.existing(scratch.resolve("attached"), time);
    }

    /** Writes, deletes, collects and rebuilds; what was there must stay as it was. */
    private static void useOn(TestVolume volume) throws IOException {
        if (volume.engine().replica() != null) {
            List<String> shown = Manifest.entries(volume);
            volume.close();
            Remotes.promote(volume.folder, volume.options());
            volume.open();
            assertThat(Manifest.entries(volume)).isEqualTo(shown);
        }
        if (volume.engine().loss() != null) {
            volume.check(Checker.Mode.ACCEPT_LOSS);
        }
        List<String> before = Manifest.entries(volume);
        // This resembles what most samples hold, so new recipes come to copy from old frames.
        byte[] content = TestVolume.edited(1, SampleContent.segment(1), 3000);
        volume.put("/new/kept", content);
        volume.put("/new/dropped", TestVolume.random(1, 50_000));
        volume.reopen();
        volume.delete("/new/dropped");
        if (volume.namespace().versions().areKept()) {
            Versioned.purge(volume, "/new/dropped");
        }
        assertThat(volume.gc().deadSegments()).isPositive();
        volume.assertClean();
        volume.reindex();
        volume.assertHolds("/new/kept", content);
        assertThat(Manifest.entries(volume)).containsAll(before.subList(1, before.size()));
        volume.assertClean();
    }

    private static List<String> entriesOf(Sample sample) throws IOException {
        return Files.readAllLines(sample.manifest()).stream()
                .filter(line -> line.startsWith("entry"))
                .toList();
    }
}
