package dev.varve.engine;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.parity.Parity;
import dev.varve.volume.Encrypted;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import dev.varve.volume.VolumeKey;
import dev.varve.volume.VolumeOptions;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Parity in a local volume: reads, checks, collections, settings and crashes. */
class ParityTest {
    private static final byte[] CONTENT = random(1, 1_500_000);

    @TempDir
    Path folder;

    private TestVolume volume;
    private Path pack;
    private byte[] original;

    @BeforeEach
    void fill() throws IOException {
        volume = new TestVolume(folder.resolve("v"), VolumeConfig.defaults().with(ConfigKey.PARITY, 5));
        volume.put("/file", CONTENT);
        volume.reopen();
        pack = volume.files("packs").get(0);
        original = Files.readAllBytes(pack);
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"start", "middle", "tail"})
    void aReadReturnsTheRightBytesAndHasThePackMended(String where) throws IOException {
        damage(where);
        volume.assertHolds("/file", CONTENT);
        volume.reopen();
        assertMended();
    }

    @Test
    void aSectorThatTheDiskRefusesIsReadFromParity() throws IOException {
        FaultyStorage storage = new FaultyStorage(volume.folder);
        storage.badSector = 400_000;
        volume.useStorage(unused -> storage);
        volume.reopen();
        volume.assertHolds("/file", CONTENT);
        assertThat(kinds(volume.check(Checker.Mode.REPORT))).isEmpty();
        assertThat(storage.badSector).as("the pack was replaced").isNegative();
    }

    @Test
    void theIndexIsRebuiltThroughALostTable() throws IOException {
        damage("tail");
        volume.reindex();
        volume.assertHolds("/file", CONTENT);
        volume.reopen();
        assertMended();
    }

    @ParameterizedTest
    @ValueSource(strings = {"everything", "scrub", "paths"})
    void aCheckReportsAndOnlyARepairMends(String what) throws IOException {
        Scope scope = switch (what) {
            case "scrub" -> new Scope.OldestPacks(60_000);
            case "paths" -> new Scope.Paths(List.of(TestVolume.path("/file")));
            default -> new Scope.Everything();
        };
        damage("middle");
        for (Checker.Mode mode : List.of(Checker.Mode.REPORT, Checker.Mode.REPAIR)) {
            assertThat(Files.readAllBytes(pack)).isNotEqualTo(original);
            List<Finding> findings = new ArrayList<>();
            Checker.run(volume.engine(), scope, mode, CALLER, findings::add);
            assertThat(findings).singleElement().asString().contains("its parity restores it");
            volume.reopen();
        }
        assertMended();
    }

    @Test
    void beyondTheBoundNoWrongByteIsReturnedAndAGoodCopyHeals() throws IOException {
        overwrite(pack, 300_000, 200_000);
        assertFails(Reason.DAMAGED, () -> volume.read("/file"));
        assertThat(volume.check(Checker.Mode.REPAIR).toString()).contains("beyond its parity", "/file");
        volume.put("/copy", CONTENT);
        volume.assertHolds("/file", CONTENT);
        volume.gc();
        volume.assertClean();
        assertEveryPackHasParity(volume);
    }

    @ParameterizedTest
    @ValueSource(strings = {"damaged", "emptied", "lost"})
    void badParityHarmsNothingAndIsWrittenAgain(String fate) throws IOException {
        volume.engine().parity().finishDue();
        Path parity = volume.files("parity").get(0);
        byte[] good = Files.readAllBytes(parity);
        switch (fate) {
            case "damaged" -> overwrite(parity, 9000, 100);
            case "emptied" -> Files.write(parity, new byte[0]);
            default -> Files.delete(parity);
        }
        volume.assertHolds("/file", CONTENT);
        assertThat(kinds(volume.check(Checker.Mode.REPAIR))).containsExactly(Finding.Kind.PARITY);
        assertThat(parity).hasBinaryContent(good);
        volume.assertClean();
    }

    @Test
    void aCollectionReadsThroughDamageAndTakesParityAlong() throws IOException {
        volume.put("/kept", random(2, 600_000));
        volume.put("/dead", random(3, 600_000));
        volume.reopen();
        overwrite(volume.files("packs").get(1), 100_000, 20_000);
        volume.delete("/dead");
        volume.delete("/file");
        Files.write(volume.folder.resolve("parity/00000001-00000099.parity"), new byte[9]);
        assertThat(volume.gc().notes()).isEmpty();
        assertThat(volume.files("packs")).hasSize(1);
        assertEveryPackHasParity(volume);
        volume.assertHolds("/kept", random(2, 600_000));
        volume.assertClean();
    }

    @Test
    void aRepairProtectsWhatWasStoredBeforeAndNoSettingTakesParityAway() throws IOException {
        set("off");
        for (int i = 0; i < 10; i++) {
            volume.put("/" + i, random(10 + i, 1000));
            volume.engine().committer().commit(true);
        }
        long atFive = summary().bytes();
        assertThat(volume.check(Checker.Mode.REPAIR)).isEmpty();
        assertThat(summary())
                .extracting(Parity.Summary::bytes, Parity.Summary::unprotectedPacks)
                .containsExactly(atFive, 10L);

        set("20%");
        assertThat(volume.engine().stats().warnings())
                .singleElement()
                .asString()
                .contains("no parity");
        assertThat(volume.check(Checker.Mode.REPAIR)).isEmpty();
        assertEveryPackHasParity(volume);
        set("1%");
        Files.delete(volume.files("parity").get(0));
        volume.check(Checker.Mode.REPAIR);
        overwrite(pack, 100_000, 240_000);
        volume.assertHolds("/file", CONTENT);
    }

    @Test
    void aPackThatACrashLeftOpenGetsItsParity() throws IOException {
        byte[] content = random(2, 700_000);
        volume.put("/open", content);
        volume.namespace().sync();
        TestVolume.copyFolder(volume.folder, folder.resolve("crashed"));
        try (TestVolume crashed = TestVolume.existing(folder.resolve("crashed"), false)) {
            Path open = crashed.files("packs").get(1);
            Files.write(open, random(3, 5000), StandardOpenOption.APPEND);
            crashed.reopen();
            assertEveryPackHasParity(crashed);
            overwrite(open, 250_000, 28_000);
            crashed.reindex();
            crashed.assertHolds("/open", content);
            crashed.assertClean();
        }
    }

    @Test
    void aFullDiskCostsOnlyTheParityAndOnlyUntilARepair() throws IOException {
        FaultyStorage storage = new FaultyStorage(volume.folder);
        storage.isFull = name -> name.startsWith("parity/");
        volume.useStorage(unused -> storage);
        volume.reopen();
        damage("middle");
        volume.assertHolds("/file", CONTENT);
        volume.put("/more", random(2, 1000));
        volume.reopen();
        assertThat(volume.check(Checker.Mode.REPAIR)).hasSize(1);
        assertThat(volume.files("parity")).hasSize(1);
        storage.isFull = name -> false;
        volume.check(Checker.Mode.REPAIR);
        assertMended();
        assertEveryPackHasParity(volume);
    }

    @Test
    void aPowerCutAtAnyStepOfMendingOrProtectingLosesNothing() throws IOException {
        FaultyStorage storage = new FaultyStorage(volume.folder);
        volume.useStorage(unused -> storage);
        volume.reopen();
        damage("middle");
        List<Path> images = new ArrayList<>();
        Random fates = new Random(1);
        storage.beforeStep = step -> {
            if (!step.equals("append to parity/new.tmp") || fates.nextInt(4) == 0) {
                images.add(folder.resolve("image" + images.size()));
                storage.powerCutImage(images.get(images.size() - 1), fates);
            }
        };
        volume.assertHolds("/file", CONTENT);
        volume.put("/more", random(2, 9000));
        volume.close();
        assertThat(images).hasSizeGreaterThan(20);
        for (Path image : images) {
            try (TestVolume after = TestVolume.existing(image, false)) {
                after.assertHolds("/file", CONTENT);
                after.assertClean();
                assertThat(after.engine().stats().parity().unprotectedPacks()).isZero();
            }
        }
    }

    @Test
    void aReadOnlyOpeningReadsThroughDamageAndChangesNothing() throws IOException {
        volume.close();
        damage("middle");
        byte[] damaged = Files.readAllBytes(pack);
        VolumeOptions options = VolumeOptions.defaults().withReadOnly(true);
        if (Encrypted.Switch.isOn()) {
            options = options.withKey(VolumeKey.ofBytes(TestVolume.KEY.getBytes(UTF_8)));
        }
        try (Volume readOnly = Volume.open(volume.folder, options)) {
            assertThat(readOnly.newInputStream("/file")).hasBinaryContent(CONTENT);
            assertThat(readOnly.stats().parityBytes()).isBetween(75_000L, 90_000L);
        }
        assertThat(pack).hasBinaryContent(damaged);
    }

    /** Such a pack has no table, and its parity covers only what the journal knows of it. */
    @ParameterizedTest
    @ValueSource(ints = {100, 5000})
    void framesThatACrashLeftUncommittedHideNoDamagedOne(int uncommitted) throws IOException {
        Path image = folder.resolve("image");
        volume.put("/kept", random(2, 1000));
        volume.namespace().sync();
        TestVolume.copyFolder(volume.folder, image);
        volume.put("/late", random(3, uncommitted));
        volume.namespace().sync();
        Path open = volume.files("packs").get(1);
        Path left = Files.write(image.resolve(volume.folder.relativize(open)), Files.readAllBytes(open));
        try (TestVolume crashed = TestVolume.existing(image, false)) {
            crashed.close();
            overwrite(left, 500, 10);
            crashed.reindex();
            crashed.assertHolds("/kept", random(2, 1000));
            crashed.reopen();
            crashed.assertClean();
        }
    }

    private void set(String parity) throws IOException {
        volume.engine().settings().set("parity", parity, CALLER);
    }

    private Parity.Summary summary() throws IOException {
        return volume.engine().stats().parity();
    }

    /** Four per cent of the pack. */
    private void damage(String where) throws IOException {
        int size = original.length / 25;
        if (where.equals("tail")) {
            try (RandomAccessFile file = new RandomAccessFile(pack.toFile(), "rw")) {
                file.setLength(original.length - size);
            }
        } else {
            overwrite(pack, where.equals("start") ? 0 : 777_777, size);
        }
    }

    private void assertMended() throws IOException {
        assertThat(pack).hasBinaryContent(original);
        volume.assertClean();
        assertThat(volume.engine().stats().warnings()).isEmpty();
    }

    private static void assertEveryPackHasParity(TestVolume volume) throws IOException {
        assertThat(volume.files("parity"))
                .map(file -> file.getFileName().toString().replace(".parity", ".pack"))
                .isEqualTo(volume.files("packs").stream()
                        .map(file -> file.getFileName().toString())
                        .toList());
    }

    private static List<Finding.Kind> kinds(List<Finding> findings) {
        return findings.stream().map(Finding::kind).toList();
    }

    private static void overwrite(Path path, long offset, int length) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            file.seek(offset);
            file.write(random(offset + 99, length));
        }
    }
}
