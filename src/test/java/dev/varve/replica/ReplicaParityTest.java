package dev.varve.replica;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.check.Checker;
import dev.varve.storage.Framing;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplicaParityTest extends ReplicaScenario {
    @BeforeEach
    void storeWithParity() throws IOException {
        volume.engine().settings().set("parity", "5%", TestVolume.CALLER);
        volume.put("/1", content(1));
    }

    @ParameterizedTest(name = "by a read: {0}")
    @ValueSource(booleans = {false, true})
    void aReplicaMendsItself(boolean byRead) throws IOException {
        replicate();
        byte[] good = Files.readAllBytes(pack(replica, 0));
        TestVolume.flipBit(pack(replica, 0), 100_000);

        try (TestVolume copy = TestVolume.existing(replica, false)) {
            if (byRead) {
                copy.assertHolds("/1", content(1));
            } else {
                assertThat(copy.check(Checker.Mode.REPAIR)).hasSize(1);
            }
        }

        assertThat(pack(replica, 0)).hasBinaryContent(good);
        assertThat(replicate().sentFiles()).isZero();
        assertReplicaEqualsVolume();
    }

    @Test
    void aReplicaGetsRecompressedPacksAndTheirLevels() throws IOException {
        volume.put("/text", TestVolume.text(1, 1_500_000));
        replicate();
        assertThat(volume.recompress(9).recompressionSavedBytes()).isPositive();
        replicate();

        assertReplicaEqualsVolume();
        assertThat(names(replica, "packs")).isEqualTo(names(volume.folder, "packs"));
        promote(folder(replica));
        assertThat(open(replica).recompress(9).recompressedBytes()).isZero();
    }

    @Test
    void damageThatParityRestoresIsNotSent() throws IOException {
        store(volume, 2);
        volume.engine().parity().finishDue();
        byte[] good = Files.readAllBytes(pack(volume.folder, 0));
        TestVolume.flipBit(pack(volume.folder, 0), 400_000);

        replicate();

        assertThat(pack(replica, 0)).hasBinaryContent(good);
    }

    @Test
    void damagedParityIsLeftOutAndReplacesNothing() throws IOException {
        replicate();
        store(volume, 2);
        volume.engine().parity().finishDue();
        List<String> parity = names(volume.folder, "parity");
        byte[] good = Files.readAllBytes(replica.resolve(parity.get(0)));
        Files.write(volume.folder.resolve(parity.get(0)), Arrays.copyOf(good, Framing.HEADER_SIZE));
        TestVolume.flipBit(volume.folder.resolve(parity.get(1)), 5000);

        assertThat(replicate().warnings()).singleElement().asString().contains(parity.get(1));

        assertThat(names(replica, "parity")).containsExactly(parity.get(0));
        assertThat(replica.resolve(parity.get(0))).hasBinaryContent(good);
        volume.check(Checker.Mode.REPAIR);
        replicate();
        assertReplicaEqualsVolume();
    }

    @Test
    void parityThatGrowsOrGoesIsFollowed() throws IOException {
        store(volume, 2);
        store(volume, 3);
        replicate();
        volume.engine().settings().set("parity", "20%", TestVolume.CALLER);
        volume.check(Checker.Mode.REPAIR);
        volume.delete("/3");
        volume.gc();

        replicate();

        assertThat(names(replica, "parity")).hasSize(1).isEqualTo(names(volume.folder, "parity"));
        assertThat(open(replica).engine().stats().parity())
                .isEqualTo(volume.engine().stats().parity());
    }

    @Test
    void aRepairReadsThroughTheOtherCopysParity() throws IOException {
        replicate();
        Files.delete(pack(volume.folder, 0));
        TestVolume.flipBit(pack(replica, 0), 100_000);

        assertThat(repair(volume, folder(replica)).restoredFiles()).isEqualTo(1);

        volume.assertHolds("/1", content(1));
        volume.assertClean();
    }
}
