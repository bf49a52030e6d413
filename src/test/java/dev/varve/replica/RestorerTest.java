package dev.varve.replica;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.format.Manifest;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RestorerTest extends ReplicaScenario {
    private static final byte[] OLD = TestVolume.random(7, 600_000);
    private static final byte[] NEW = partlyReplaced();

    @BeforeEach
    void makeReplica() throws IOException {
        volume.put("/old", OLD);
        store(volume, 1, 2);
        volume.put("/new", NEW);
        volume.engine().committer().commit(true);
        replicate();
    }

    @ParameterizedTest
    @CsvSource({
        "volume, frame",
        "volume, lost",
        "volume, reindexed",
        "replica, frame",
        "replica, header",
        "replica, reindexed"
    })
    void aPackIsPutBackWhole(String side, String harm) throws IOException {
        Path folder = root.resolve(side);
        Path pack = pack(folder, 0);
        byte[] good = Files.readAllBytes(pack);
        List<String> expected = Manifest.of(volume);
        volume.close();
        switch (harm) {
            case "frame" -> TestVolume.flipBit(pack, 100_000);
            case "header" -> TestVolume.flipBit(pack, 20);
            default -> Files.delete(pack);
        }

        try (TestVolume damaged = TestVolume.existing(folder, harm.equals("reindexed"))) {
            Restorer.Report report = repair(damaged, folder(side.equals("volume") ? replica : volume.folder));

            assertThat(report.found().isClean()).isFalse();
            assertThat(report.restoredFiles()).isEqualTo(1);
            assertThat(report.healedSegments() + report.damagedFilesLeft()).isZero();
            damaged.assertClean();
        }
        assertThat(pack).hasBinaryContent(good);
        assertThat(manifest(folder)).isEqualTo(expected);
        assertThat(folder.resolve("mends")).doesNotExist();
    }

    @Test
    void twoDamagedCopiesOfAPackMakeAWholeOne() throws IOException {
        TestVolume.flipBit(pack(volume.folder, 0), 100_000);
        TestVolume.flipBit(pack(replica, 0), 900_000);

        assertThat(repair(volume, folder(replica)).restoredFiles()).isEqualTo(1);
        try (TestVolume copy = TestVolume.existing(replica, false)) {
            assertThat(repair(copy, folder(volume.folder)).restoredFiles()).isEqualTo(1);
        }

        assertReplicaEqualsVolume();
    }

    @Test
    void whatIsDamagedInBothStaysNamedAndTheRestHeals() throws IOException {
        for (Path folder : List.of(volume.folder, replica)) {
            TestVolume.flipBit(pack(folder, 0), Files.size(pack(folder, 0)) - 30_000);
        }
        TestVolume.flipBit(pack(volume.folder, 0), 100_000);

        Restorer.Report report = repair(volume, folder(replica));

        assertThat(report.found().damagedFiles()).isGreaterThan(report.damagedFilesLeft());
        assertThat(volume.damagedFiles()).contains("/2").hasSize((int) report.damagedFilesLeft());
        volume.assertHolds("/old", OLD);
        volume.assertHolds("/new", NEW);
    }

    @Test
    void aVolumeThatHasBeenCompactedSinceHeals() throws IOException {
        compact();
        for (String name : names(volume.folder, "packs")) {
            TestVolume.flipBit(volume.folder.resolve(name), Files.size(volume.folder.resolve(name)) / 2);
        }

        Restorer.Report report = repair(volume, folder(replica));

        assertThat(report.healedSegments()).isPositive();
        assertThat(report.damagedFilesLeft()).isZero();
        volume.gc();
        volume.reindex();
        assertKeptFilesAreIn(volume);
        volume.assertClean();
    }

    @ParameterizedTest
    @ValueSource(strings = {"updated", "updated while open", "promoted"})
    void aReplicaHealsFromAVolumeThatHasBeenCompactedSinceAndIsThen(String then) throws IOException {
        compact();
        Files.delete(pack(replica, 0));
        List<String> journal = names(replica, "journal");
        TestVolume copy = open(replica);

        Restorer.Report report = repair(copy, folder(volume.folder));

        assertThat(report.healedSegments()).isPositive();
        copy.reindex();
        assertKeptFilesAreIn(copy);
        assertThat(copy.damagedFiles()).containsExactlyInAnyOrder("/old", "/1");
        assertThat(names(replica, "journal")).isEqualTo(journal);
        if (then.equals("updated while open")) {
            replicate();
            copy.engine().replica().catchUp();
            assertKeptFilesAreIn(copy);
            copy.assertClean();
        }
        copy.close();
        if (then.equals("promoted")) {
            promote(folder(replica));
            copy.open();
            copy.delete("/old");
            copy.delete("/1");
            copy.gc();
            copy.reindex();
            assertKeptFilesAreIn(copy);
            copy.assertClean();
        } else {
            replicate();
            assertReplicaEqualsVolume();
        }
        assertThat(replica.resolve("mends")).doesNotExist();
        assertThat(names(replica, "packs")).allMatch(name -> name.startsWith("packs/00000001-"));
    }

    @Test
    void aCopyThatHasDivergedGivesOnlyWhatAFingerprintVouchesFor() throws IOException {
        promote(folder(replica));
        try (TestVolume other = TestVolume.existing(replica, false)) {
            other.put("/small", TestVolume.random(101, 1000));
        }
        volume.put("/small", TestVolume.random(102, 1000));
        volume.close();
        assertThat(Files.size(pack(volume.folder, 2))).isEqualTo(Files.size(pack(replica, 2)));
        Files.delete(pack(volume.folder, 2));
        TestVolume.flipBit(pack(volume.folder, 0), 100_000);
        volume.reindex();

        Restorer.Report report = repair(volume, folder(replica));

        assertThat(report.restoredFiles()).isZero();
        assertThat(volume.damagedFiles()).containsExactly("/small");
        assertFails(Reason.DAMAGED, () -> volume.read("/small"));
        volume.assertHolds("/old", OLD);
    }

    @ParameterizedTest
    @CsvSource({"volume, record", "volume, pair", "volume, end", "replica, record", "replica, end", "replica, one copy"
    })
    void lostJournalRecordsComeBack(String side, String lost) throws IOException {
        store(volume, 3);
        replicate();
        List<String> expected = Manifest.of(volume);
        volume.close();
        Path folder = root.resolve(side);
        List<String> journal = names(folder, "journal");
        int end = journal.size() - (lost.equals("end") ? 0 : 2);
        for (String name : journal.subList(end - (lost.equals("one copy") ? 1 : 2), end)) {
            if (lost.equals("record")) {
                TestVolume.flipBit(folder.resolve(name), TestVolume.firstRecordIn(folder.resolve(name)) + 26);
            } else {
                Files.delete(folder.resolve(name));
            }
        }

        try (TestVolume damaged = TestVolume.existing(folder, !lost.equals("end"))) {
            assertThat(damaged.engine().loss() == null).isEqualTo(lost.equals("one copy"));
            assertThat(repair(damaged, folder(side.equals("volume") ? replica : volume.folder))
                            .restoredFiles())
                    .isEqualTo(lost.equals("one copy") ? 1 : 2);
        }

        assertThat(manifest(folder)).isEqualTo(expected);
        assertThat(folder.resolve("index.ahead")).doesNotExist();
    }

    @Test
    void aRepairOfPathsHealsThem() throws IOException {
        TestVolume.flipBit(pack(volume.folder, 0), 100_000);

        try (Target from = folder(replica)) {
            Scope paths = new Scope.Paths(List.of(TestVolume.path("/new")));
            Restorer.run(volume.engine(), from, "there", paths, Checker.Mode.REPAIR, TestVolume.CALLER, found -> {});
        }

        volume.assertHolds("/new", NEW);
        volume.assertClean();
    }

    private static byte[] partlyReplaced() {
        byte[] bytes = OLD.clone();
        for (int at = 0; at < bytes.length; at += 40_000) {
            System.arraycopy(TestVolume.random(1000 + at, 12_000), 0, bytes, at, 12_000);
        }
        return bytes;
    }

    /** Afterwards the volume shares no pack with its replica, and the new file no longer copies from the old. */
    private void compact() throws IOException {
        volume.delete("/old");
        volume.delete("/1");
        assertThat(volume.gc().dissolvedBases()).isPositive();
        assertThat(names(volume.folder, "packs"))
                .doesNotContain(names(replica, "packs").get(0));
    }

    private static void assertKeptFilesAreIn(TestVolume one) throws IOException {
        one.assertHolds("/new", NEW);
        one.assertHolds("/2", content(2));
    }
}
