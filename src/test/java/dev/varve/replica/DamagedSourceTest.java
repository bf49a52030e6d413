package dev.varve.replica;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.format.Manifest;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Damage in a volume never replaces what its replica has intact. */
class DamagedSourceTest extends ReplicaScenario {
    private List<String> earlier;

    @BeforeEach
    void makeReplica() throws IOException {
        store(volume, 1, 2);
        replicate();
        earlier = Manifest.of(volume);
    }

    @ParameterizedTest
    @ValueSource(strings = {"frame", "table", "tail", "file"})
    void aDamagedNewPackIsNotSent(String part) throws IOException {
        store(volume, 3);
        Path pack = pack(volume.folder, 1);
        switch (part) {
            case "frame" -> TestVolume.flipBit(pack, 100_000);
            case "table" -> TestVolume.flipBit(pack, Files.size(pack) - 9);
            case "tail" -> Files.write(pack, Arrays.copyOf(Files.readAllBytes(pack), 200_000));
            default -> Files.delete(pack);
        }

        assertRefused(Reason.DAMAGED, pack.getFileName().toString(), this::replicate);

        assertThat(manifest(replica)).isEqualTo(earlier);
        assertThat(names(replica, "packs")).hasSize(1);
    }

    @Test
    void damageThatOnlyNewFilesHaveIsPassedOnOnceItIsWithdrawn() throws IOException {
        store(volume, 3);
        store(volume, 4);
        TestVolume.flipBit(pack(volume.folder, 1), 100_000);
        volume.check(Checker.Mode.REPAIR);

        assertThat(replicate().warnings()).singleElement().asString().contains("damage");

        TestVolume copy = open(replica);
        assertThat(copy.damagedFiles()).containsExactly("/3");
        copy.assertHolds("/4", content(4));
    }

    @Test
    void aPackThatWasSentDamagedIsSentAgainOnceItIsWhole() throws IOException {
        Path other = root.resolve("other");
        store(volume, 3);
        replicate(volume, folder(other), (done, total) -> {});
        TestVolume.flipBit(pack(volume.folder, 1), 100_000);
        volume.check(Checker.Mode.REPAIR);
        replicate();
        assertThat(repair(volume, folder(other)).restoredFiles()).isOne();

        replicate();

        assertReplicaEqualsVolume();
        assertThat(replicate().sentFiles()).isZero();
    }

    @Test
    void aVolumeThatHasGivenUpRecordsDoesNotUpdateAReplicaThatHasThem() throws IOException {
        store(volume, 3);
        volume.close();
        for (String name : names(volume.folder, "journal").subList(0, 2)) {
            TestVolume.flipBit(volume.folder.resolve(name), Files.size(volume.folder.resolve(name)) - 5);
        }
        volume.reindex();
        volume.check(Checker.Mode.ACCEPT_LOSS);
        volume.gc();

        assertRefused(Reason.REFUSED, "this one has lost", this::replicate);

        assertThat(manifest(replica)).isEqualTo(earlier);
        assertThat(replicate(volume, folder(root.resolve("new")), (done, total) -> {})
                        .created())
                .isTrue();
    }

    @Test
    void aPackThatIsDamagedAfterItWasSentStaysGoodInTheReplica() throws IOException {
        TestVolume.flipBit(pack(volume.folder, 0), 100_000);
        volume.check(Checker.Mode.REPAIR);
        store(volume, 3);
        volume.gc();

        replicate();

        TestVolume copy = open(replica);
        copy.assertHolds("/1", content(1));
        copy.assertHolds("/3", content(3));
        copy.assertClean();
    }

    @ParameterizedTest(name = "lost whole: {0}")
    @ValueSource(booleans = {false, true})
    void dataThatMovedAndWasThenDamagedDoesNotReplaceItsOldPack(boolean lost) throws IOException {
        volume.delete("/1");
        volume.gc();
        if (lost) {
            Files.delete(pack(volume.folder, 0));
            volume.reindex();
        } else {
            TestVolume.flipBit(pack(volume.folder, 0), 100_000);
        }
        assertFails(Reason.DAMAGED, this::replicate);
        volume.check(Checker.Mode.REPAIR);

        assertRefused(Reason.DAMAGED, "--repair --from", this::replicate);

        assertThat(manifest(replica)).isEqualTo(earlier);
        assertThat(repair(volume, folder(replica)).damagedFilesLeft()).isZero();
        replicate();
        assertReplicaEqualsVolume();
    }

    @Test
    void aJournalPairIsPutTogetherFromBothCopies() throws IOException {
        store(volume, 3);
        store(volume, 4);
        List<String> journal = names(volume.folder, "journal");
        Path second = volume.folder.resolve(journal.get(journal.size() - 1));
        TestVolume.flipBit(volume.folder.resolve(journal.get(journal.size() - 2)), 70);
        TestVolume.flipBit(second, Files.size(second) - 5);
        TestVolume.flipBit(second, 3);

        replicate();

        TestVolume copy = open(replica);
        copy.assertHolds("/4", content(4));
        copy.assertClean();
    }

    @ParameterizedTest
    @ValueSource(strings = {"first record", "last record", "middle pair", "last pair", "noticed"})
    void aJournalWithAGapIsNotSent(String lost) throws IOException {
        for (int pair = 0; pair < 2; pair++) {
            store(volume, 3 + pair);
            store(volume, 5 + pair);
            volume.engine().committer().withFilesClosed((start, last) -> last);
        }
        List<String> journal = names(volume.folder, "journal");
        int end = journal.size() - (lost.equals("last pair") ? 0 : 2);
        for (String name : journal.subList(end - 2, end)) {
            Path file = volume.folder.resolve(name);
            if (lost.endsWith("pair")) {
                Files.delete(file);
            } else {
                TestVolume.flipBit(file, lost.equals("first record") ? 70 : Files.size(file) - 5);
            }
        }
        if (lost.equals("noticed")) {
            volume.reindex();
        }

        assertFails(Reason.DAMAGED, this::replicate);

        assertThat(manifest(replica)).isEqualTo(earlier);
    }
}
