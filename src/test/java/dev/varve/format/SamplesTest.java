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
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.BucketSetup;
import dev.varve.mirror.RemoteSettings;
import dev.varve.namespace.versions.Versioned;
import dev.varve.pack.Packs;
import dev.varve.replica.Replicator;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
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
    @CsvSource({
        "remote, FOLLOW",
        "remote, TAKE_OVER",
        "encrypted-remote, FOLLOW",
        "encrypted-remote, TAKE_OVER",
        "remote-replica, FOLLOW"
    })
    void aBucketAloneIsEnough(String name, BucketSetup.Mode mode) throws IOException {
        Sample sample = new Sample(name);
        BucketAddress address = Sample.upload(objectsOf(sample));
        try (TestVolume volume = attach(address, mode)) {
            assertThat(Manifest.of(volume)).containsExactlyElementsOf(Files.readAllLines(sample.manifest()));
            if (mode == BucketSetup.Mode.TAKE_OVER) {
                useOn(volume);
            }
        }
    }

    @Test
    void parityInABucketRestoresAnEncryptedPack() throws IOException {
        Sample sample = new Sample("encrypted-remote");
        Path objects = objectsOf(sample);
        TestVolume.flipBit(objects.resolve(Packs.name(1L << 32 | 1)), 500);
        try (TestVolume volume = attach(Sample.upload(objects), BucketSetup.Mode.FOLLOW)) {
            assertThat(Manifest.entries(volume)).isEqualTo(entriesOf(sample));
        }
    }

    @Test
    void aReplicaInABucketIsUpdatedAndPromoted() throws IOException {
        Path objects = objectsOf(new Sample("remote-replica"));
        // Whatever the host's date is, the obsolete files have waited long enough.
        Path obsolete = objects.resolve("replica/obsolete");
        Files.writeString(obsolete, Files.readString(obsolete).replaceFirst("^[0-9]+", "0"));
        BucketAddress replica = Sample.upload(objects);
        List<String> entries;
        // A copy that has been taken over continues the replica's state, as the original volume would.
        try (TestVolume volume = attach(Sample.upload(objects), BucketSetup.Mode.TAKE_OVER)) {
            volume.put("/new", TestVolume.random(1, 1000));
            Replicator.Report update = SampleBuckets.replicate(volume, replica);
            assertThat(update.created()).isFalse();
            assertThat(update.deletedFiles()).isPositive();
            entries = Manifest.entries(volume);
        }
        TestVolume.deleteFolder(scratch.resolve("attached"));
        try (Target target = new TargetAddress.S3(replica).open()) {
            target.promote();
        }
        try (TestVolume volume = attach(replica, BucketSetup.Mode.WRITE)) {
            assertThat(Manifest.entries(volume)).isEqualTo(entries);
            assertThat(isFollower(volume)).isFalse();
            volume.assertClean();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"replica", "encrypted-mends"})
    void aHealedReplicaDependsOnItsMends(String name) throws IOException {
        Path folder = new Sample(name).copyTo(scratch.resolve("volume"));
        Files.delete(folder.resolve("mends"));
        try (TestVolume volume = TestVolume.existing(folder, Sample.readingTime())) {
            assertThat(volume.damagedFiles()).contains("/kept");
        }
    }

    @ParameterizedTest
    @CsvSource({"format = 1, format = 2, has format 2", "features =, features = telepathy, (telepathy)"})
    void aNewerBucketIsRefusedByNameAndLeftAlone(String old, String newer, String message) throws IOException {
        Path objects = objectsOf(new Sample("remote"));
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

    private Path objectsOf(Sample sample) throws IOException {
        return sample.copyTo(scratch.resolve("copy")).resolve(Sample.OBJECTS);
    }

    private static boolean isFollower(TestVolume volume) throws IOException {
        BucketMirror.Status remote = volume.engine().stats().remote();
        return remote != null && remote.role().equals("follower");
    }

    private TestVolume attach(BucketAddress address, BucketSetup.Mode mode) throws IOException {
        FakeTime time = Sample.readingTime();
        Remotes.attach(scratch.resolve("attached"), RemoteSettings.of(address, 4 << 20), mode, Sample.options(time));
        return TestVolume.existing(scratch.resolve("attached"), time);
    }

    /** Writes, deletes, collects and rebuilds; what was there must stay as it was. */
    private static void useOn(TestVolume volume) throws IOException {
        boolean follower = isFollower(volume);
        if (follower || volume.engine().replica() != null) {
            List<String> shown = Manifest.entries(volume);
            volume.close();
            if (follower) {
                Remotes.takeOver(volume.folder, volume.options());
            } else {
                Remotes.promote(volume.folder, volume.options());
            }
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
