package dev.varve.check;

import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A flipped bit in, a truncation of, and the loss of each kind of file: right bytes or a clear error. */
@Timeout(120)
class DamageTest {
    private static final Map<String, byte[]> FILES = Map.of(
            "/first", text(1, 1_500_000), "/second", edited(2, text(1, 1_500_000), 8000), "/d/small", text(3, 900));

    @TempDir
    static Path original;

    @TempDir
    Path folder;

    @BeforeAll
    static void build() throws IOException {
        try (TestVolume volume = new TestVolume(original)) {
            for (String path : List.of("/first", "/second", "/d/small")) {
                volume.put(path, FILES.get(path));
                volume.reopen();
            }
        }
    }

    static Stream<Arguments> cases() {
        List<Arguments> cases = new ArrayList<>();
        for (String kind : List.of(
                "config",
                "packs/.*01.pack",
                "packs/.*02.pack",
                "journal/.*-00000003-.*a",
                "journal/.*-00000005-.*b",
                "index/CURRENT",
                "index/MANIFEST.*",
                "index/.*sst",
                "index/OPTIONS.*")) {
            for (String harm : List.of("flip first", "flip middle", "flip last", "truncate", "empty", "lose")) {
                cases.add(Arguments.of(kind, harm));
            }
        }
        return cases.stream();
    }

    @ParameterizedTest(name = "{1} {0}")
    @MethodSource("cases")
    void damageGivesRightBytesOrAClearErrorAndCanBeMended(String kind, String harm) throws IOException {
        TestVolume.copyFolder(original, folder);
        harm(find(kind), harm);
        boolean truth = kind.startsWith("packs") || kind.startsWith("journal");

        try (TestVolume volume = TestVolume.existing(folder, false)) {
            List<String> unreadable = readAll(volume);
            List<Finding> findings = volume.check(Checker.Mode.REPORT);
            if (truth) {
                assertThat(findings).isNotEmpty();
                assertThat(volume.damagedFiles()).containsExactlyInAnyOrderElementsOf(unreadable);
            } else if (!unreadable.isEmpty()) {
                assertThat(findings).anyMatch(finding -> finding.message().contains("varve reindex"));
            }
        } catch (VarveException e) {
            assertThat(truth).as(e.getMessage()).isFalse();
            assertThat(e.getMessage()).contains("varve reindex").hasLineCount(1);
        }

        try (TestVolume volume = TestVolume.existing(folder, true)) {
            List<String> unreadable = readAll(volume);
            assertThat(kind.startsWith("packs") || unreadable.isEmpty())
                    .as("only packs hold what has no second copy")
                    .isTrue();
            volume.check(Checker.Mode.REPAIR);
            for (String path : unreadable) {
                volume.put("/copies" + path, FILES.get(path));
            }
            volume.reindex();
            assertThat(readAll(volume)).isEmpty();
            volume.assertClean();
            volume.gc();
            assertThat(readAll(volume)).isEmpty();
            volume.assertClean();
        }
    }

    /** Compares all that can be read, and returns the files that cannot. */
    private static List<String> readAll(TestVolume volume) throws IOException {
        List<String> unreadable = new ArrayList<>();
        for (Map.Entry<String, byte[]> file : new TreeMap<>(FILES).entrySet()) {
            try {
                volume.assertHolds(file.getKey(), file.getValue());
            } catch (VarveException e) {
                assertThat(e.reason()).as(e.getMessage()).isEqualTo(Reason.DAMAGED);
                unreadable.add(file.getKey());
            }
        }
        return unreadable;
    }

    private Path find(String pattern) throws IOException {
        try (Stream<Path> all = Files.walk(folder)) {
            return all.filter(path -> folder.relativize(path).toString().matches(pattern))
                    .max(Comparator.comparingLong(path -> path.toFile().length()))
                    .orElseThrow();
        }
    }

    private static void harm(Path file, String harm) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        switch (harm) {
            case "flip first" -> TestVolume.flipBit(file, 0);
            case "flip middle" -> TestVolume.flipBit(file, bytes.length / 2);
            case "flip last" -> TestVolume.flipBit(file, bytes.length - 1);
            case "truncate" -> Files.write(file, Arrays.copyOf(bytes, bytes.length / 2));
            case "empty" -> Files.write(file, new byte[0]);
            default -> Files.delete(file);
        }
    }
}
