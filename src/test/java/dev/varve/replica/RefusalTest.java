package dev.varve.replica;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.engine.Remotes;
import dev.varve.folder.VolumeFolder;
import dev.varve.format.Manifest;
import dev.varve.mirror.RemoteSettings;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.storage.Crc32c;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What must not be replaced, and what must not be written. */
class RefusalTest extends ReplicaScenario {
    @BeforeEach
    void makeReplica() throws IOException {
        store(volume, 1);
        replicate();
    }

    @Test
    void anotherVolumeIsRefused() throws IOException {
        try (TestVolume other = new TestVolume(root.resolve("other"))) {
            assertLeftAlone(other, replica, "holds another volume");
            assertLeftAlone(other, volume.folder, "holds another volume");
            assertRefused(Reason.REFUSED, "holds another volume", () -> repair(other, folder(replica)));
        }
    }

    @Test
    void aFolderWithOtherFilesIsRefused() throws IOException {
        Path other = Files.createDirectories(root.resolve("other/replica/holiday"))
                .getParent()
                .getParent();

        assertRefused(Reason.EXISTS, "is not empty", () -> replicate(volume, folder(other), (done, total) -> {}));

        assertThat(names(other, "replica")).containsExactly("replica/holiday");
    }

    @Test
    void aReplicaThatIsAheadIsRefused() throws IOException {
        TestVolume older = copyOfVolume("older");
        store(volume, 2);
        replicate();

        assertLeftAlone(older, replica, "is ahead of this volume");
    }

    @ParameterizedTest(name = "checkpoints: {0}")
    @ValueSource(booleans = {false, true})
    void aReplicaOfAnotherCopyIsRefused(boolean checkpoints) throws IOException {
        TestVolume sibling = copyOfVolume("sibling");
        store(volume, 2);
        replicate();
        store(sibling, 3);
        for (int more = 0; checkpoints && more < 2; more++) {
            sibling.reopen();
            store(sibling, 4 + more);
            sibling.engine().checkpoint();
        }

        assertLeftAlone(sibling, replica, "has diverged");
    }

    @Test
    void whatAnotherCopyLeftUnfinishedIsNotTakenOver() throws IOException {
        TestVolume sibling = copyOfVolume("sibling");
        for (TestVolume one : List.of(volume, sibling)) {
            one.put("/small", TestVolume.random(one.folder.hashCode(), 1000));
            one.engine().committer().commit(true);
            store(one, 2);
        }
        assertThat(Files.size(pack(sibling.folder, 1))).isEqualTo(Files.size(pack(volume.folder, 1)));
        assertThatThrownBy(() -> replicate(sibling, folder(replica), (done, total) -> {
                    if (done > 100_000) {
                        throw new IOException("cut off");
                    }
                }))
                .hasMessage("cut off");
        assertThat(names(replica, "packs")).hasSize(2);

        replicate();

        assertReplicaEqualsVolume();
    }

    @Test
    void twoUpdatesDoNotRunAtOnce() throws IOException {
        try (Target first = folder(replica)) {
            first.lock();

            assertRefused(Reason.BUSY, "is being updated", this::replicate);
            assertRefused(Reason.BUSY, "is being updated", () -> promote(folder(replica)));
        }
    }

    @Test
    void aReplicaRefusesEveryChangeAndNeverWritesItsJournal() throws IOException {
        // Each opening of the replica removes this draft, in memory.
        try (OpenFile unfinished = volume.create("/draft")) {
            TestVolume.write(unfinished, 0, content(9));
            replicate();
        }
        Map<String, String> before = dataIn(replica);

        try (TestVolume copy = TestVolume.existing(replica, true)) {
            assertRefused(Reason.READ_ONLY, "varve promote", () -> copy.put("/new", content(2)));
            assertFails(
                    Reason.READ_ONLY,
                    () -> copy.namespace().names().delete(TestVolume.path("/1"), false, TestVolume.CALLER));
            assertFails(Reason.READ_ONLY, copy::gc);
            assertFails(Reason.READ_ONLY, () -> copy.engine().checkpoint());
            assertFails(Reason.READ_ONLY, () -> copy.engine().settings().set("grace", "1s", TestVolume.CALLER));
            copy.engine().committer().flush(true);
            assertThat(copy.check(Checker.Mode.ACCEPT_LOSS)).isEmpty();
            assertThat(copy.namespace().find(TestVolume.path("/draft"))).isNull();
        }
        RemoteSettings bucket = RemoteSettings.of(S3Server.newAddress(S3Server.PORT), 4 << 20);
        assertFails(Reason.READ_ONLY, () -> Remotes.add(replica, bucket, volume.options()));

        assertThat(dataIn(replica)).isEqualTo(before);
    }

    /** Release 1.0 refuses every feature, by its name. */
    @ParameterizedTest
    @ValueSource(strings = {"nothing", "config", "feature", "replica/state.a", "replica"})
    void itStaysAReplicaAfterLosing(String lost) throws IOException {
        Path config = replica.resolve("config");
        if (lost.equals("feature")) {
            Files.copy(volume.folder.resolve("config"), config, StandardCopyOption.REPLACE_EXISTING);
        } else if (!lost.equals("nothing")) {
            TestVolume.deleteFolder(replica.resolve(lost));
        }

        try (TestVolume copy = TestVolume.existing(replica, true)) {
            copy.assertHolds("/1", content(1));
            assertFails(Reason.READ_ONLY, () -> copy.put("/new", content(2)));
        }

        assertThat(Files.readAllLines(config)).contains("features = replica");
        if (lost.equals("replica")) {
            assertLeftAlone(volume, replica, "has lost the note of its state");
        } else {
            assertThat(replicate().sentFiles()).isZero();
        }
    }

    @Test
    void aPromotedReplicaIsAnOrdinaryVolume() throws IOException {
        volume.namespace().retention().hold(TestVolume.path("/1"), true, TestVolume.CALLER);
        replicate();
        try (TestVolume inUse = TestVolume.existing(replica, false)) {
            assertRefused(Reason.BUSY, "in use", () -> promote(folder(inUse.folder)));
        }

        promote(folder(replica));

        assertReplicaEqualsVolume();
        assertThat(VolumeFolder.read(replica)).isEqualTo(VolumeFolder.read(volume.folder));
        assertThat(replica.resolve("replica")).doesNotExist();
        assertRefused(Reason.INVALID, "is not a replica", () -> promote(folder(replica)));
        assertLeftAlone(volume, replica, "is a writable volume");
        TestVolume promoted = open(replica);
        store(promoted, 2);
        assertThat(promoted.state("/1")).isEqualTo(FileState.LOCKED);
        promoted.gc();
        promoted.reindex();
        promoted.assertHolds("/2", content(2));
        promoted.assertClean();
    }

    @Test
    void aPromotedReplicaCarriesOnWithTheOtherReplicas() throws IOException {
        Path other = root.resolve("other");
        replicate(volume, folder(other), (done, total) -> {});
        store(volume, 2);
        volume.engine().checkpoint();
        replicate();
        promote(folder(replica));
        TestVolume promoted = open(replica);
        store(promoted, 3);

        replicate(promoted, folder(other), (done, total) -> {});

        assertThat(manifest(other)).isEqualTo(Manifest.of(promoted));
    }

    @Test
    void aTargetTakesOnlyAVolumesFilesAndOnlyAsTheyWereSent() throws IOException {
        Map<String, String> before = dataIn(replica);
        try (Target target = folder(replica)) {
            target.lock();
            for (String name : List.of("config", "../outside", "packs/../config", "replica/state.a")) {
                assertFails(Reason.INVALID, () -> target.create(List.of(name), 1));
                assertFails(Reason.INVALID, () -> target.read(name, 0, 1));
            }
            target.create(names(replica, "packs"), 3);
            target.append(new byte[] {1, 2, 3});

            assertRefused(
                    Reason.UNAVAILABLE, "did not arrive", () -> target.finish(Crc32c.of(new byte[] {1, 2, 4}, 0, 3)));
        }
        assertThat(dataIn(replica)).isEqualTo(before);
    }

    private static void assertLeftAlone(TestVolume from, Path target, String why) throws IOException {
        Map<String, String> before = dataIn(target);
        assertRefused(Reason.REFUSED, why, () -> replicate(from, folder(target), (done, total) -> {}));
        assertThat(dataIn(target)).isEqualTo(before);
    }

    private static Map<String, String> dataIn(Path folder) throws IOException {
        Map<String, String> sums = new TreeMap<>();
        for (String inside : List.of("packs", "journal", "replica")) {
            for (String name : names(folder, inside)) {
                sums.put(name, DigestUtils.sha256Hex(Files.readAllBytes(folder.resolve(name))));
            }
        }
        sums.remove("replica/lock");
        return sums;
    }
}
