package dev.varve.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.engine.FaultyStorage;
import dev.varve.format.Manifest;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Cuts the power, or fills the disk, at every step that replication and promotion take at the target. Set {@code
 * -Dvarve.crashSeeds} for a longer soak.
 */
class ReplicaCrashTest extends ReplicaScenario {
    /** A replica that has had no complete state yet. */
    private static final List<String> NOTHING = List.of();

    private record Image(Path folder, String step) {}

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("varve.crashSeeds", 1));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyPowerCutLeavesTheEarlierStateOrTheNewOne(int seed) throws IOException {
        volume.engine().settings().set("parity", "5%", TestVolume.CALLER);
        store(volume, 1, 2);
        List<String> first = Manifest.of(volume);
        verify(crashEverywhere(seed, name -> false, this::update), NOTHING, first);
        assertThat(manifest(replica)).isEqualTo(first);

        change();
        List<Image> images = crashEverywhere(seed, name -> false, this::update);

        assertThat(images)
                .extracting(Image::step)
                .anyMatch(step -> step.startsWith("delete packs"))
                .anyMatch(step -> step.startsWith("delete parity"))
                .anyMatch(step -> step.startsWith("delete journal"))
                .hasSizeGreaterThan(30);
        verify(images, first, Manifest.of(volume));
    }

    @Test
    void theHarnessCatchesARemovedSync() throws IOException {
        store(volume, 1, 2);
        List<Image> images = crashEverywhere(0, name -> name.endsWith(".part"), this::update);

        assertThatThrownBy(() -> verify(images, NOTHING, Manifest.of(volume))).hasMessageContaining("before ");
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyPowerCutDuringPromotionLeavesTheSameFiles(int seed) throws IOException {
        store(volume, 1, 2);
        replicate();
        List<String> expected = Manifest.of(volume);
        change();
        FaultyStorage unfinished = new FaultyStorage(replica);
        unfinished.beforeStep = step -> {
            if (step.endsWith("state.a")) {
                throw new IOException("cut off");
            }
        };
        assertThatThrownBy(() -> update(new FolderTarget(replica, unfinished, TestVolume.KEYS)))
                .hasMessage("cut off");

        List<Image> images = crashEverywhere(seed, name -> false, ReplicaScenario::promote);

        assertThat(images).hasSizeGreaterThan(5);
        for (Image image : images) {
            assertThat(manifest(image.folder())).as(image.step()).isEqualTo(expected);
            if (!image.step().equals("the end")) {
                promote(folder(image.folder()));
            }
            try (TestVolume promoted = TestVolume.existing(image.folder(), volume.time)) {
                assertThat(Manifest.of(promoted)).as(image.step()).isEqualTo(expected);
                store(promoted, 7);
                promoted.assertClean();
            }
        }
    }

    @Test
    void aFullDiskAtAnyStepLeavesTheEarlierStateAndTheNextRunGoesOn() throws IOException {
        store(volume, 1, 2);
        replicate();
        List<String> earlier = Manifest.of(volume);
        change();
        List<String> later = Manifest.of(volume);
        Set<Long> resent = new HashSet<>();

        for (int room = 0; !resent.contains(0L); room++) {
            Path folder = root.resolve("full" + room);
            TestVolume.copyFolder(replica, folder);
            FaultyStorage storage = new FaultyStorage(folder);
            AtomicInteger left = new AtomicInteger(room);
            storage.isFull = name -> left.getAndDecrement() <= 0;

            assertRefused(
                    Reason.NO_SPACE,
                    "keeps its state",
                    () -> update(new FolderTarget(folder, storage, TestVolume.KEYS)));

            assertThat(names(folder, "replica")).noneMatch(name -> name.endsWith(".part"));
            assertThat(manifest(folder)).isEqualTo(earlier);
            resent.add(update(folder(folder)).sentBytes());
            assertThat(manifest(folder)).isEqualTo(later);
        }
        assertThat(resent).hasSizeGreaterThan(2);
    }

    /** New data, data that has moved, deleted packs, and a new journal. */
    private void change() throws IOException {
        volume.delete("/1");
        store(volume, 4);
        volume.gc();
    }

    private Replicator.Report update(Target target) throws IOException {
        return replicate(volume, target, (done, total) -> {});
    }

    private List<Image> crashEverywhere(int seed, Predicate<String> skipsSync, Cursor.Visitor<Target> work)
            throws IOException {
        List<Image> images = new ArrayList<>();
        Random fates = new Random(seed);
        FaultyStorage storage = new FaultyStorage(replica);
        storage.skipsSync = skipsSync;
        storage.beforeStep = step -> {
            Image image = new Image(Files.createTempDirectory(root, "image"), step);
            storage.powerCutImage(image.folder(), fates);
            images.add(image);
        };
        work.visit(new FolderTarget(replica, storage, TestVolume.KEYS));
        storage.beforeStep.take("the end");
        return images;
    }

    private void verify(List<Image> images, List<String> earlier, List<String> later) throws IOException {
        boolean committed = false;
        for (Image image : images) {
            try {
                List<String> found = Failures.unless(Reason.NOT_A_VOLUME, () -> manifest(image.folder()));
                committed |= later.equals(found) || image.step().equals("the end");
                assertThat(found == null ? NOTHING : found).isEqualTo(committed ? later : earlier);
                if (!names(image.folder(), "journal").isEmpty()) {
                    assertThat(Files.readAllLines(image.folder().resolve("config")))
                            .anyMatch(line -> line.matches("features = .*replica"));
                }
                update(folder(image.folder()));
                assertThat(manifest(image.folder())).isEqualTo(later);
                assertThat(names(image.folder(), "packs")).isEqualTo(names(volume.folder, "packs"));
            } catch (IOException | AssertionError e) {
                throw new AssertionError("after a cut before " + image.step() + ": " + e.getMessage(), e);
            }
            TestVolume.deleteFolder(image.folder());
        }
    }
}
