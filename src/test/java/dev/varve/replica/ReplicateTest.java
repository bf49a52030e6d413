package dev.varve.replica;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.engine.VolumeStats;
import dev.varve.format.Manifest;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Node;
import dev.varve.volume.Encrypted;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReplicateTest extends ReplicaScenario {
    @Test
    void aReplicaHasEverythingAndNeedsNoOriginal() throws IOException {
        store(volume, 1, 2, 3);
        volume.put("/a/text", TestVolume.text(1, 3_000_000));
        volume.put("/a/edited", TestVolume.edited(1, TestVolume.text(1, 3_000_000), 20_000));
        volume.delete("/3");
        volume.namespace().retention().hold(TestVolume.path("/a"), true, TestVolume.CALLER);
        volume.namespace()
                .retention()
                .retain(TestVolume.path("/1"), volume.time.now().plusSeconds(9000), TestVolume.CALLER);

        assertThat(replicate().created()).isTrue();

        List<String> expected = Manifest.of(volume);
        volume.close();
        TestVolume.deleteFolder(volume.folder);
        assertThat(manifest(replica)).isEqualTo(expected);
        assertThat(Files.getPosixFilePermissions(replica)).isEqualTo(PosixFilePermissions.fromString("rwx------"));
    }

    @Test
    void versionsAndTheirLocksOutliveTheVolume() throws IOException {
        store(volume, 1);
        replicate();
        volume.engine().settings().set("versions", "30d", TestVolume.CALLER);
        volume.put("/2", content(2));
        volume.put("/3", content(3));
        volume.time.pass(Duration.ofHours(1));
        Instant then = volume.time.now();
        volume.time.pass(Duration.ofHours(1));
        volume.put("/1", content(4));
        volume.delete("/2");
        volume.delete("/3");
        volume.namespace().retention().hold(TestVolume.path("/1"), true, TestVolume.CALLER);
        volume.namespace().retention().retain(TestVolume.path("/2"), then.plus(Duration.ofDays(90)), TestVolume.CALLER);
        volume.gc();

        replicate();

        assertReplicaEqualsVolume();
        volume.close();
        // Opening a replica expires nothing, however old it is.
        volume.time.pass(Duration.ofDays(40));
        try (TestVolume copy = TestVolume.existing(replica, volume.time)) {
            assertHeldThen(copy, then, 1, 2, 3);
        }
        promote(folder(replica));
        TestVolume promoted = open(replica);
        promoted.gc();
        assertHeldThen(promoted, then, 1, 2);
        TestVolume.assertFails(Reason.NOT_FOUND, () -> assertHeldThen(promoted, then, 3));
        assertThat(promoted.stat("/1").isHeld()).isTrue();
        promoted.assertClean();
    }

    @Test
    void onlyWhatIsNewIsSent() throws IOException {
        store(volume, 1, 2, 3);
        replicate();
        store(volume, 4);

        Replicator.Report update = replicate();
        long record = volume.engine().committer().lastRecord();
        Replicator.Report idle = replicate();

        assertThat(update.created()).isFalse();
        // Encrypted frames end at random sizes, and padding adds up to a 32nd to each.
        long padding = Encrypted.Switch.isOn() ? 300_000 / 32 : 0;
        assertThat(update.sentBytes()).isBetween(300_000L, 305_000L + padding);
        assertThat(update.sentFiles()).isEqualTo(3);
        assertThat(idle.sentBytes() + idle.sentFiles() + idle.deletedFiles()).isZero();
        assertThat(volume.engine().committer().lastRecord()).isEqualTo(record);
        assertReplicaEqualsVolume();
    }

    @Test
    void itFollowsCollectionsAndCheckpointsThatItNeverSaw() throws IOException {
        store(volume, 1, 2, 3);
        replicate();
        assertReplicaEqualsVolume();
        for (int round = 1; round <= 2; round++) {
            volume.reopen();
            volume.delete("/" + round);
            store(volume, 10 + round);
            volume.gc();
        }

        assertThat(replicate().deletedFiles()).isGreaterThan(2);

        assertThat(names(replica, "packs")).isEqualTo(names(volume.folder, "packs"));
        assertThat(names(replica, "journal")).isEqualTo(names(volume.folder, "journal"));
        assertReplicaEqualsVolume();
    }

    @Test
    void theVolumeMayBeWrittenAndCollectedMeanwhile() throws IOException {
        store(volume, 1, 2);
        store(volume, 3, 4);
        List<String> before = Manifest.of(volume);
        List<String> packs = names(volume.folder, "packs");
        List<String> notes = new ArrayList<>();

        replicate(volume, folder(replica), (done, total) -> {
            if (notes.isEmpty()) {
                volume.delete("/1");
                volume.delete("/3");
                store(volume, 5);
                notes.addAll(volume.gc().notes());
                assertThat(notes).singleElement().asString().contains("replica");
                volume.gc();
            }
        });

        assertThat(manifest(replica)).isEqualTo(before);
        assertThat(names(volume.folder, "packs")).doesNotContainAnyElementsOf(packs);
        replicate();
        assertThat(names(replica, "journal")).isEqualTo(names(volume.folder, "journal"));
        assertReplicaEqualsVolume();
    }

    @Test
    void aReplicaThatIsOpenMovesOnAndFreesItsOwnSpace() throws IOException {
        store(volume, 1, 2);
        replicate();
        TestVolume open = open(replica);
        volume.delete("/1");
        store(volume, 3);
        volume.gc();

        assertThat(replicate().deletedFiles()).isZero();

        open.assertHolds("/1", content(1));
        open.assertClean();
        open.engine().replica().catchUp();
        assertThat(Manifest.of(open)).isEqualTo(Manifest.of(volume));
        assertThat(names(replica, "packs")).isEqualTo(names(volume.folder, "packs"));
        assertThat(names(replica, "journal")).isEqualTo(names(volume.folder, "journal"));
        open.close();
        assertReplicaEqualsVolume();
    }

    @Test
    void aReplicaCanBeReplicated() throws IOException {
        Path second = root.resolve("second");
        Instant time = volume.time.now();
        for (int round = 1; round <= 2; round++) {
            store(volume, round, 10 + round);
            volume.delete("/" + round);
            volume.gc();
            time = replicate().time();
            volume.time.pass(Duration.ofHours(1));
            try (TestVolume first = TestVolume.existing(replica, volume.time)) {
                assertThat(replicate(first, folder(second), (done, total) -> {}).time())
                        .isEqualTo(time);
            }
        }

        assertThat(manifest(second)).isEqualTo(Manifest.of(volume));
        assertThat(replicate(volume, folder(second), (done, total) -> {}).sentFiles())
                .isZero();
    }

    @Test
    void filesThatTheReplicaHasLostAreSentAgain() throws IOException {
        store(volume, 1);
        store(volume, 2);
        replicate();
        Files.delete(pack(replica, 0));
        Files.write(pack(replica, 0), new byte[100]);
        try (TestVolume copy = TestVolume.existing(replica, false)) {
            assertThat(copy.damagedFiles()).containsExactly("/1", "/2");
        }
        Files.delete(replica.resolve(names(replica, "journal").get(1)));
        Files.delete(replica.resolve("config"));

        assertThat(replicate().sentFiles()).isEqualTo(4);

        assertReplicaEqualsVolume();
    }

    @Test
    void aReplicaThatHasVanishedIsMadeAnewWithAWarning() throws IOException {
        store(volume, 1);
        assertThat(replicate().warnings()).isEmpty();
        TestVolume.deleteFolder(replica);

        assertThat(replicate().warnings()).singleElement().asString().contains("right disk");

        assertThat(replicate().warnings()).isEmpty();
    }

    @Test
    void aVolumeThatCrashedIsReplicatedUpToWhatCounts() throws IOException {
        volume.put("/1", content(1));
        volume.namespace().sync();
        Path image = root.resolve("image");
        TestVolume.copyFolder(volume.folder, image);
        List<String> journal = names(image, "journal");
        Files.write(pack(image, 0), new byte[777], StandardOpenOption.APPEND);
        Files.write(image.resolve(journal.get(journal.size() - 2)), new byte[99], StandardOpenOption.APPEND);
        TestVolume crashed = open(image);

        replicate(crashed, folder(replica), (done, total) -> {});

        assertThat(manifest(replica)).isEqualTo(Manifest.of(crashed));
        assertThat(Files.size(pack(replica, 0))).isEqualTo(Files.size(pack(image, 0)) - 777);
        assertThat(replicate(crashed, folder(replica), (done, total) -> {}).sentFiles())
                .isZero();
    }

    @Test
    void statsGiveEachReplicasAge() throws IOException {
        store(volume, 1);
        replicate();
        volume.time.pass(Duration.ofHours(2));

        assertThat(volume.engine().stats().replicas()).containsExactly(new VolumeStats.ReplicaAge("there", "", 7200));
        assertThat(volume.engine().stats().stateAgeSeconds()).isNull();
        try (TestVolume copy = TestVolume.existing(replica, volume.time)) {
            assertThat(copy.engine().stats().stateAgeSeconds()).isEqualTo(7200);
        }
        replicate();
        assertThat(volume.engine().stats().replicas().get(0).ageSeconds()).isZero();
        assertThat(open(replica).engine().stats().stateAgeSeconds()).isZero();
    }

    @Test
    void aLimitMakesItWait() throws IOException {
        store(volume, 1);
        long start = System.nanoTime();

        try (Target target = folder(replica)) {
            Replicator.run(volume.engine(), target, new Replicator.Job("there", "", 600_000), (done, total) -> {});
        }

        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(390));
        assertReplicaEqualsVolume();
    }

    private static void assertHeldThen(TestVolume one, Instant time, int... seeds) throws IOException {
        for (int seed : seeds) {
            Node node = one.namespace().versions().lookup(TestVolume.path("/" + seed), time);
            try (OpenFile file = one.namespace().files().open(node, false)) {
                byte[] bytes = content(-1);
                file.read(0, bytes, 0, bytes.length);
                assertThat(Arrays.mismatch(bytes, content(seed))).isEqualTo(-1);
            }
        }
    }
}
