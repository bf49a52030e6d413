package dev.varve.dedup.unpack;

import static dev.varve.volume.TestVolume.CALLER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.check.Checker;
import dev.varve.dedup.split.Split;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.transfer.TreeEntry;
import dev.varve.transfer.VolumeWriter;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UnpackedHealingTest {
    private static final byte[] FILE = Containers.gzip(Containers.prose(1, 600_000));

    /** Without replacing, it is a plain copy elsewhere that keeps the import from unpacking. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anImportThatStoresAFileAsItIsHealsTheUnpackedOneAtItsPath(boolean replace, @TempDir Path folder)
            throws IOException {
        try (TestVolume volume =
                new TestVolume(folder.resolve("v"), VolumeConfig.defaults().with(ConfigKey.UNPACK, true))) {
            volume.put("/f", FILE);
            volume.put("/same", FILE);
            volume.engine().settings().set("unpack", "off", CALLER);
            volume.reopen();
            Path pack = volume.files("packs").get(0);
            long middle = Files.size(pack) / 2;
            if (!replace) {
                volume.put("/plain", FILE);
            }
            TestVolume.flipBit(pack, middle);
            assertThat(volume.damagedFiles()).containsExactly("/f", "/same");

            VolumeWriter writer = new VolumeWriter(
                    volume.engine(),
                    TestVolume.path("/f"),
                    replace,
                    Split.NONE,
                    CALLER,
                    problem -> Assertions.fail(problem.toString()));
            writer.put(
                    new TreeEntry(null, TestVolume.plainFile(), FILE.length, null),
                    sink -> sink.bytes(FILE, 0, FILE.length));
            assertThat(writer.finish().unchanged()).isOne();

            volume.check(Checker.Mode.REPAIR);
            volume.gc();
            volume.reindex();
            volume.assertHolds("/f", FILE);
            volume.assertHolds("/same", FILE);
            volume.assertClean();
        }
    }

    /** The plain copy is either there before the damage, or stored as the check advises. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRepairHealsAnUnpackedFileFromAPlainCopyUnderAnyName(boolean before, @TempDir Path folder) throws IOException {
        try (TestVolume volume =
                new TestVolume(folder.resolve("v"), VolumeConfig.defaults().with(ConfigKey.UNPACK, true))) {
            volume.put("/f", FILE);
            volume.engine().settings().set("unpack", "off", CALLER);
            volume.reopen();
            Path pack = volume.files("packs").get(0);
            long middle = Files.size(pack) / 2;
            if (before) {
                volume.put("/any name", FILE);
            }
            TestVolume.flipBit(pack, middle);
            if (!before) {
                assertThat(repair(volume)).contains("under any name, and then run `varve check --repair`");
                volume.put("/any name", FILE);
            }
            assertThat(volume.damagedFiles()).containsExactly("/f");
            assertThat(repair(volume)).contains("healed unpacked files").doesNotContain("to heal");

            volume.delete("/any name");
            volume.gc();
            volume.reindex();
            volume.assertHolds("/f", FILE);
            volume.assertClean();
        }
    }

    private static String repair(TestVolume volume) throws IOException {
        return Checker.run(volume.engine(), Checker.Mode.REPAIR, CALLER, finding -> {})
                .advice()
                .toString();
    }
}
