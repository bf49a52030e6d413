package dev.varve.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.check.Checker;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.storage.Cursor;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Cuts the power at every step that a mixed workload takes on packs and journal, and opens what is left. Set {@code
 * -Dvarve.crashSeeds} for a longer soak.
 */
class CrashTest {
    @TempDir
    Path folder;

    private record Image(Path folder, String step, Map<String, Set<String>> allowed) {}

    /** Of every three seeds, the second runs on an encrypted volume. The third runs on a generalized one, and opens every third image. */
    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("varve.crashSeeds", 3));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyPowerCutLeavesAllThatWasAcknowledged(int seed) throws IOException {
        List<Image> images = crashEverywhere(seed, name -> false, CrashWorkload::run);
        assertThat(images)
                .extracting(Image::step)
                .anyMatch(step -> step.startsWith("delete packs"))
                .anyMatch(step -> step.startsWith("delete journal"))
                .hasSizeGreaterThan(80);
        for (int i = 0; i < images.size(); i += isGeneralized(seed) ? 3 : 1) {
            verify(images.get(i), (i + seed) % 4);
        }
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyPowerCutAmongConcurrentStreamsLeavesAllThatWasAcknowledged(int seed) throws IOException {
        List<Image> images = crashEverywhere(seed, name -> false, CrashWorkload::runStreams);
        assertThat(images).hasSizeGreaterThan(20);
        for (int i = seed % 2; i < images.size(); i += 2) {
            verify(images.get(i), i / 2 % 4);
        }
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyPowerCutWhileRecompressingLeavesAllThatWasAcknowledged(int seed) throws IOException {
        List<Image> images = crashEverywhere(seed, name -> false, CrashWorkload::runCold);
        assertThat(images).extracting(Image::step).anyMatch(step -> step.startsWith("delete packs"));
        for (int i = seed % 5; i < images.size(); i += 5) {
            verify(images.get(i), List.of(1, 4, 3, 4).get(i / 5 % 4));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"packs/", "journal/"})
    void theHarnessCatchesARemovedSync(String unsynced) throws IOException {
        List<Image> images = crashEverywhere(0, name -> name.startsWith(unsynced), CrashWorkload::run);
        assertThatThrownBy(() -> {
                    for (Image image : images) {
                        verify(image, 0);
                    }
                })
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining("before ");
    }

    private static VolumeConfig configFor(int seed) throws IOException {
        return VolumeConfig.defaults()
                .with("generalized", isGeneralized(seed) ? "1:3" : "off")
                .withFeatures(seed % 3 == 1 ? Set.of(Feature.ENCRYPT) : Set.of());
    }

    private static boolean isGeneralized(int seed) {
        return seed % 3 == 2;
    }

    private List<Image> crashEverywhere(int seed, Predicate<String> skipsSync, Cursor.Visitor<CrashWorkload> run)
            throws IOException {
        List<Image> images = new ArrayList<>();
        Random fates = new Random(seed * 7919L + 1);
        try (TestVolume volume = new TestVolume(folder.resolve("volume"), configFor(seed))) {
            FaultyStorage storage = new FaultyStorage(volume.folder);
            storage.skipsSync = skipsSync;
            volume.useStorage(unused -> storage);
            volume.reopen();
            CrashWorkload workload = new CrashWorkload(volume, new Random(seed));
            storage.beforeStep = step -> {
                Image image = new Image(folder.resolve("image" + images.size()), step, workload.allowed());
                storage.powerCutImage(image.folder(), fates);
                images.add(image);
            };
            run.visit(workload);
            storage.beforeStep.take("the end");
            storage.beforeStep = step -> {};
        }
        return images;
    }

    /** In turn, an image is only opened, opened without its index, written to and collected, rebuilt afterwards, or recompressed. */
    private static void verify(Image image, int variant) throws IOException {
        if (variant == 1) {
            TestVolume.deleteFolder(image.folder().resolve("index"));
        }
        try (TestVolume volume = TestVolume.existing(image.folder(), false)) {
            assertHolds(volume, image);
            if (variant >= 2) {
                byte[] fresh = TestVolume.text(variant, 200_000);
                volume.put("/after", fresh);
                if (variant == 2) {
                    volume.gc();
                } else if (variant == 3) {
                    volume.reindex();
                } else {
                    volume.recompress(7);
                    assertThat(volume.recompress(7).recompressedBytes()).isZero();
                }
                volume.assertHolds("/after", fresh);
                assertHolds(volume, image);
            }
            assertThat(volume.check(Checker.Mode.REPORT))
                    .as("findings after a cut before %s", image.step())
                    .isEmpty();
        } catch (VarveException e) {
            throw new AssertionError("after a cut before " + image.step() + ": " + e.getMessage(), e);
        }
        TestVolume.deleteFolder(image.folder());
    }

    private static void assertHolds(TestVolume volume, Image image) throws IOException {
        for (Map.Entry<String, Set<String>> file : image.allowed().entrySet()) {
            boolean absent = volume.namespace().find(TestVolume.path(file.getKey())) == null;
            assertThat(absent ? CrashWorkload.ABSENT : CrashWorkload.digest(volume.read(file.getKey())))
                    .as("%s after a cut before %s", file.getKey(), image.step())
                    .isIn(file.getValue());
        }
    }
}
