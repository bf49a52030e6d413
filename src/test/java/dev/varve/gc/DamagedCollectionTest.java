package dev.varve.gc;

import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.flipBit;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.check.Checker;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A collection beside damage frees the rest, and nothing that a restored pack would need. */
class DamagedCollectionTest {
    private static final int MB = 1_000_000;

    @TempDir
    Path scratch;

    static Stream<Arguments> mishaps() {
        return Stream.of("flipped", "truncated", "missing")
                .flatMap(harm -> Stream.of("nothing", "repair", "reindex")
                        .flatMap(then -> Stream.of(0, 1).map(pack -> Arguments.of(harm, pack, then))));
    }

    @ParameterizedTest
    @MethodSource("mishaps")
    void theRestIsCollectedAndARestoredPackHealsAll(String harm, int which, String then) throws IOException {
        byte[] basis = random(1, MB);
        byte[] kept = edited(2, basis, 300);
        try (TestVolume volume = new TestVolume(scratch.resolve("volume"))) {
            for (byte[] content : new byte[][] {basis, kept}) {
                volume.put("/kept", content);
                volume.put("/litter", random(Arrays.hashCode(content), MB));
                volume.delete("/litter");
                volume.reopen();
            }
            volume.put("/gone", random(1000, 3 * MB));
            volume.delete("/gone");
            volume.close();
            Path garbage = volume.files("packs").get(2);
            Path pack = volume.files("packs").get(which);
            byte[] saved = Files.readAllBytes(pack);
            switch (harm) {
                case "flipped" -> flipBit(pack, 5000);
                case "truncated" -> Files.write(pack, Arrays.copyOf(saved, 5000));
                default -> Files.delete(pack);
            }
            volume.open();
            switch (then) {
                case "repair" -> volume.check(Checker.Mode.REPAIR);
                case "reindex" -> volume.reindex();
                default -> {}
            }

            assertThat(volume.gc().notes()).singleElement().asString().contains("damaged");
            assertThat(garbage).doesNotExist();
            volume.gc();

            volume.close();
            Files.write(pack, saved);
            volume.reindex();
            volume.check(Checker.Mode.REPAIR);
            volume.assertHolds("/kept", kept);
            assertThat(volume.gc().notes()).isEmpty();
            volume.reindex();
            volume.assertHolds("/kept", kept);
            volume.assertClean();
        }
    }

    @Test
    void aPackThatIsNotTheOneIndexedStays() throws IOException {
        Path twin = scratch.resolve("twin");
        try (TestVolume volume = new TestVolume(scratch.resolve("volume"))) {
            volume.close();
            TestVolume.copyFolder(volume.folder, twin);
            volume.open();
            volume.put("/a", random(1, MB));
            volume.close();
            Path pack = volume.files("packs").get(0);
            try (TestVolume other = TestVolume.existing(twin, false)) {
                other.put("/b", random(2, 2 * MB));
            }
            Files.copy(twin.resolve("packs").resolve(pack.getFileName()), pack, StandardCopyOption.REPLACE_EXISTING);
            volume.open();

            assertThat(volume.gc().notes()).isNotEmpty();
            assertThat(pack).exists();
        }
    }
}
