package dev.varve.check;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.pack.Body;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.storage.LocalStorage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HealingTest {
    private final byte[] original = random(1, 2_000_000);

    @TempDir
    Path folder;

    private TestVolume volume;

    @BeforeEach
    void store() throws IOException {
        volume = new TestVolume(folder);
        volume.put("/original", original);
        volume.put("/other", random(2, 1_000_000));
        volume.reopen();
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @Test
    void onlyTheDamagedRangeOfAFileFails() throws IOException {
        damageOneFrame();
        int failed = 0;
        try (OpenFile file = volume.open("/original", false)) {
            byte[] got = new byte[4000];
            for (int at = 0; at < original.length; at += got.length) {
                try {
                    file.read(at, got, 0, got.length);
                    assertThat(Arrays.mismatch(got, 0, got.length, original, at, at + got.length))
                            .isEqualTo(-1);
                } catch (VarveException e) {
                    assertThat(e.getMessage()).contains("/original");
                    failed += got.length;
                }
            }
        }
        assertThat(failed).isBetween(256 << 10, 530_000);
        assertThat(volume.damagedFiles()).containsExactly("/original");
    }

    @Test
    void checkChangesNothingOnDiskButItsOwnRecord() throws IOException {
        damageOneFrame();
        volume.close();
        Map<Path, String> before = snapshot();
        EngineOptions reading = new EngineOptions(
                EngineOptions.Access.MOSTLY_READ, 256 << 20, true, volume.time, LocalStorage::new, TestVolume.KEYS);
        try (Engine engine = Engine.open(folder, reading)) {
            assertThat(Checker.run(engine, Checker.Mode.REPORT, TestVolume.CALLER, finding -> {})
                            .damagedFiles())
                    .isOne();
        }
        Files.delete(folder.resolve("verified"));
        Files.delete(folder.resolve("damage-seen"));
        assertThat(snapshot()).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"same", "shifted", "edited", "half"})
    void aNewFileInheritsNoDamageEvenBeforeACheck(String kind) throws IOException {
        damageOneFrame();
        byte[] content = switch (kind) {
            case "same" -> original;
            case "shifted" -> Arrays.copyOfRange(original, 1, original.length);
            case "edited" -> edited(3, original, 6000);
            default -> Arrays.copyOf(original, 900_000);
        };
        volume.put("/new", content);
        volume.reopen();
        volume.assertHolds("/new", content);
    }

    @Test
    void aGoodCopyHealsEveryFileThatSharesItsBytes() throws IOException {
        byte[] later = edited(3, original, 6000);
        volume.put("/later", later);
        damageOneFrame();
        assertThat(volume.damagedFiles()).containsExactly("/later", "/original");
        volume.check(Checker.Mode.REPAIR);

        volume.put("/any name", original);
        volume.delete("/any name");
        volume.reindex();

        volume.assertHolds("/original", original);
        volume.assertHolds("/later", later);
        volume.assertClean();
    }

    @Test
    void aGoodCopyOfADeviationGivesItsBytesBackToTheBasis() throws IOException {
        // Both change the same places, so each has all the bytes of the basis that the other copies.
        byte[] second = original.clone();
        byte[] third = original.clone();
        for (int at = 100; at < original.length; at += 5000) {
            second[at] += 1;
            third[at] += 2;
        }
        volume.put("/second", second);
        volume.put("/third", third);
        volume.delete("/original");
        damageOneFrame();
        assertThat(volume.damagedFiles()).containsExactly("/second", "/third");
        volume.check(Checker.Mode.REPAIR);

        volume.put("/again", second);
        volume.reindex();

        volume.assertHolds("/third", third);
        volume.assertClean();
        // The basis is only partly back, which must not spoil a new copy of it.
        volume.put("/original", original);
        volume.assertHolds("/original", original);
        volume.gc();
        volume.assertClean();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPackThatComesBackIsUsedAgainWhateverWasStoredMeanwhile(boolean repairedMeanwhile) throws IOException {
        byte[] later = edited(3, original, 6000);
        volume.put("/later", later);
        volume.close();
        Path pack = volume.files("packs").get(0);
        byte[] saved = Files.readAllBytes(pack);
        Files.delete(pack);
        volume.open();
        if (repairedMeanwhile) {
            volume.check(Checker.Mode.REPAIR);
        }
        volume.put("/again", later);
        volume.close();
        Files.write(pack, saved);
        volume.open();

        if (repairedMeanwhile) {
            assertThat(volume.gc().notes()).isNotEmpty();
            assertThat(volume.check(Checker.Mode.REPAIR))
                    .anyMatch(finding -> finding.message().contains("intact again"));
        }
        volume.gc();
        volume.reindex();
        volume.assertHolds("/original", original);
        volume.assertClean();
    }

    @Test
    void withPresenceOnlyAWithdrawnFrameIsStillNotShared() throws IOException {
        volume.engine().settings().set("verify-shared", "presence", TestVolume.CALLER);
        damageOneFrame();
        volume.put("/unchecked", original);
        assertFails(Reason.DAMAGED, () -> volume.read("/unchecked"));
        volume.check(Checker.Mode.REPAIR);
        volume.reopen();

        volume.put("/checked", original);

        volume.assertHolds("/unchecked", original);
        volume.assertClean();
    }

    @Test
    void aSegmentThatPassesItsChecksumButNotItsFingerprintIsNeverReturned() throws IOException {
        SegmentStore segments = volume.engine().store().segments();
        Location location = segments.locate(3);
        Body body = segments.body(location);
        byte[] wrong = body.ownBytesInPlace();
        wrong[1000]++;
        segments.move(location, body.recipe(), wrong, Hints.NONE);
        volume.reopen();

        assertThatThrownBy(() -> volume.read("/original")).hasMessageContaining("fingerprint");
        volume.check(Checker.Mode.REPAIR);
        volume.reopen();
        volume.put("/again", original);
        volume.assertClean();
    }

    private void damageOneFrame() throws IOException {
        volume.close();
        TestVolume.flipBit(volume.files("packs").get(0), 700_000);
        volume.open();
    }

    private Map<Path, String> snapshot() throws IOException {
        Map<Path, String> files = new TreeMap<>();
        try (Stream<Path> all = Files.walk(folder)) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                files.put(file, DigestUtils.sha1Hex(Files.readAllBytes(file)));
            }
        }
        return files;
    }
}
