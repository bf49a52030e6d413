package dev.varve.namespace.versions;

import static dev.varve.namespace.versions.Versioned.purge;
import static dev.varve.namespace.versions.Versioned.rename;
import static dev.varve.namespace.versions.Versioned.restore;
import static dev.varve.namespace.versions.Versioned.save;
import static dev.varve.namespace.versions.Versioned.text;
import static dev.varve.namespace.versions.Versioned.tree;
import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Counter;
import dev.varve.index.Table;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** After random changes, the tree of every earlier moment must be what the volume showed at that moment. */
class HistoryModelTest {
    private static final Duration SPAN = Duration.ofSeconds(100);
    private static final int STEPS = 240;

    @TempDir
    Path scratch;

    private final NavigableMap<Instant, Map<String, String>> model = new TreeMap<>();

    @ParameterizedTest(name = "seed {0}")
    @ValueSource(longs = {1, 2, 3, 4})
    void everyMomentIsAsItWas(long seed) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        String span = seed % 2 == 0 ? "forever" : SPAN.toSeconds() + "s";
        TestVolume volume = Versioned.create(scratch.resolve("0"), "versions", span, "retain", seed > 2 ? "150s" : "0");
        try {
            for (int step = 1; step <= STEPS; step++) {
                step(volume, random);
                switch (step % 80) {
                    case 20 -> volume = crash(volume, random, scratch.resolve("" + step));
                    case 50 -> volume.gc();
                    case 70 -> volume.reindex();
                    default -> {}
                }
                if (step % 80 == 0) {
                    compare(
                            volume,
                            seed % 2 == 0 ? Instant.MIN : volume.time.now().minus(SPAN));
                }
            }
            assertThat(volume.engine().index().count(Counter.FORMER_VERSIONS)).isGreaterThan(20);
            volume.assertClean();

            volume.delete("/");
            volume.time.pass(Duration.ofDays(2));
            if (seed % 2 == 0) {
                assertThat(purge(volume, "/")).isEmpty();
            }
            volume.gc();
            // What is kept for ever keeps the list of days, and the times of the root.
            List<Table> rest = seed % 2 == 0 ? List.of(Table.FORMER_TIMES, Table.DAY) : List.of();
            for (Table table : List.of(
                    Table.FORMER_INODE,
                    Table.FORMER_ENTRY,
                    Table.FORMER_TIMES,
                    Table.DAY,
                    Table.HOLDER,
                    Table.OBJECT)) {
                assertThat(volume.engine().index().scan(table.prefix(), null, 1))
                        .as("%s", table)
                        .hasSize(rest.contains(table) ? 1 : 0);
            }
            assertThat(volume.engine().index().count(Counter.FORMER_BYTES)).isZero();
            volume.assertClean();
        } finally {
            volume.close();
        }
    }

    private void step(TestVolume volume, SplittableRandom random) throws IOException {
        try {
            change(volume, random);
        } catch (VarveException e) {
            assertThat(e.reason())
                    .as(e.getMessage())
                    .isIn(
                            Reason.NOT_FOUND,
                            Reason.EXISTS,
                            Reason.NOT_A_FOLDER,
                            Reason.IS_A_FOLDER,
                            Reason.NOT_EMPTY,
                            Reason.INVALID);
        }
        model.put(volume.namespace().versions().now(), tree(volume, "/"));
        // Several changes may fall into one millisecond.
        volume.time.pass(Duration.ofMillis(random.nextInt(3) * 1000L));
    }

    private void change(TestVolume volume, SplittableRandom random) throws IOException {
        Namespace namespace = volume.namespace();
        List<String> existing = new ArrayList<>(tree(volume, "/").keySet());
        String some = existing.get(random.nextInt(existing.size()));
        String other = existing.get(random.nextInt(existing.size()));
        Node node = volume.node(some);
        String place = (volume.node(other).type() == FileType.FOLDER
                        ? other
                        : path(other).parent()) + "/" + random.nextInt(4);
        switch (random.nextInt(16)) {
            case 0, 1, 2 -> namespace.names().createFolders(path(place), CALLER);
            case 3, 4 -> volume.put(place, TestVolume.random(random.nextInt(20), random.nextInt(3) * 3000));
            case 5, 6 -> save(volume, node.type() == FileType.FILE ? some : place, "text " + random.nextInt());
            case 7 -> {
                try (OpenFile file = volume.open(some, true)) {
                    TestVolume.write(file, random.nextInt(5000), TestVolume.random(random.nextLong(), 100));
                    file.sync();
                    TestVolume.write(file, 0, TestVolume.random(random.nextLong(), 10));
                }
            }
            case 8, 9 -> rename(volume, some, place);
            case 10 -> {
                if (node.type() == FileType.FOLDER) {
                    namespace.names().create(path(place), FileType.SYMLINK, 0777, 0, some.getBytes(UTF_8), CALLER);
                } else {
                    namespace.names().link(node, path(place), CALLER);
                }
            }
            case 11 -> volume.delete(node.path().isRoot() ? place : some);
            case 12 ->
                namespace
                        .attributes()
                        .set(
                                node,
                                random.nextBoolean()
                                        ? AttributeChange.permissions(random.nextInt(01000))
                                        : AttributeChange.times(
                                                Instant.ofEpochSecond(random.nextInt()),
                                                Instant.ofEpochSecond(random.nextInt())));
            case 13, 14 ->
                namespace
                        .attributes()
                        .setXattr(
                                node,
                                Name.of("user." + random.nextInt(2)),
                                random.nextInt(3) == 0 ? null : new byte[] {(byte) random.nextInt(3)},
                                Attributes.Expect.ANY);
            default -> goBack(volume, random);
        }
    }

    private void goBack(TestVolume volume, SplittableRandom random) throws IOException {
        List<Instant> recent = new ArrayList<>(
                model.tailMap(volume.time.now().minusSeconds(20)).keySet());
        if (!recent.isEmpty()) {
            Instant then = recent.get(random.nextInt(recent.size()));
            restore(volume, "/", then, "/");
            assertThat(tree(volume, "/")).isEqualTo(model.get(then));
        }
    }

    /** Loses the changes since the last sync. */
    private TestVolume crash(TestVolume volume, SplittableRandom random, Path image) throws IOException {
        volume.namespace().sync();
        Instant durable = volume.namespace().versions().now();
        TestVolume.copyFolder(volume.folder, image);
        for (int lost = 0; lost < 3; lost++) {
            step(volume, random);
        }
        model.tailMap(durable, false).clear();
        volume.close();
        volume.time.pass(Duration.ofSeconds(1));
        return TestVolume.existing(image, volume.time);
    }

    /** What is older than the span may be gone, but what is left of it must still be right. */
    private void compare(TestVolume volume, Instant wholeFrom) throws IOException {
        for (Map.Entry<Instant, Map<String, String>> moment : model.entrySet()) {
            Map<String, String> found = tree(volume, "/", moment.getKey());
            if (moment.getKey().isAfter(wholeFrom)) {
                assertThat(found).as("at %s", moment.getKey()).isEqualTo(moment.getValue());
                assertThat(volume.namespace().versions().caveat(moment.getKey()))
                        .isNull();
                continue;
            }
            assertThat(moment.getValue().keySet()).containsAll(found.keySet());
            found.forEach((path, text) -> {
                if (text.startsWith("100")) {
                    assertThat(sizeAndHash(text))
                            .isEqualTo(
                                    sizeAndHash(requireNonNull(moment.getValue().get(path))));
                }
            });
        }
    }

    private static String sizeAndHash(String entry) {
        return entry.replaceFirst(".* (\\d+ -?\\d+) links \\d+$", "$1");
    }
}
