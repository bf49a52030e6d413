package dev.varve.volume;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import java.io.IOException;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Moving, copying, deleting and walking trees, and the values that describe them. */
class TreesTest extends OnVolume {
    @Test
    void aMoveNeverOverwrites() throws IOException {
        try (Volume volume = create(folder)) {
            put(volume, "/a", "/b");
            assertFails(Reason.EXISTS, () -> volume.move("/a", "/b"));
            assertFails(Reason.NOT_FOUND, () -> volume.move("/a", "/d/a"));
            volume.move("/a", "/c");
            assertThat(paths(volume.walk("/"))).containsExactly("/b", "/c");
            assertThat(read(volume, "/b")).asString(UTF_8).isEqualTo("/b");
        }
    }

    @Test
    void aCopySharesDataAndFinishesAnEarlierOne() throws IOException {
        try (Volume volume = create(folder)) {
            FileInfo original = volume.put(
                    "/a/big",
                    stream(random(1, 2_000_000)),
                    PutOptions.defaults().withAttribute("k", "v").withHold(true));
            put(volume, "/a/s/x", "/c/s/x");

            volume.copy("/a", "/new/b");

            assertThat(paths(volume.walk("/new"))).containsExactly("/new/b", "/new/b/big", "/new/b/s", "/new/b/s/x");
            assertThat(volume.stat("/new/b/big").modified()).isEqualTo(original.modified());
            assertThat(volume.attributes("/new/b/big")).containsOnlyKeys("k");
            assertThat(volume.stats().storedBytes()).isLessThan(2_300_000);
            volume.delete("/new/b/big");
            volume.copy("/a", "/new/b");
            assertThat(read(volume, "/new/b/big")).isEqualTo(random(1, 2_000_000));

            assertFails(Reason.EXISTS, () -> volume.copy("/a", "/c"));
            assertThat(volume.exists("/c/big")).isTrue();
            assertThat(read(volume, "/c/s/x")).asString(UTF_8).isEqualTo("/c/s/x");
            assertFails(Reason.EXISTS, () -> volume.copy("/a/big", "/c/big"));
            assertFails(Reason.INVALID, () -> volume.copy("/a", "/a/s/inside"));
            assertFails(Reason.NOT_FOUND, () -> volume.copy("/none", "/other"));
        }
    }

    @Test
    void deletingATreeSparesWhatIsLockedAndSaysSo() throws IOException {
        try (Volume volume = create(folder)) {
            put(volume, "/a/1", "/a/s/2", "/a/t/3");
            volume.hold("/a/s/2");
            assertFails(Reason.REFUSED, () -> volume.deleteTree("/a"));
            assertThat(paths(volume.walk("/"))).containsExactly("/a", "/a/s", "/a/s/2");
            volume.releaseHold("/a");
            assertThat(volume.deleteTree("/a")).isEqualTo(3);
            assertFails(Reason.NOT_FOUND, () -> volume.deleteTree("/a"));
        }
    }

    @Test
    void aWalkGoesOnAfterAnyPathEvenOneThatIsGone() throws IOException {
        try (Volume volume = create(folder, VolumeSettings.defaults().withVersionsForever())) {
            Random random = new Random(1);
            List<String> names = List.of("a", "a b", "a.", "b", "é");
            Set<String> expected = new TreeSet<>(Comparator.comparing(path -> path.replace('/', '\0')));
            try (PutBatch batch = volume.newBatch()) {
                for (int i = 0; i < 600; i++) {
                    String path = "/top";
                    for (int depth = random.nextInt(4); depth > 0; depth--) {
                        path += "/" + names.get(random.nextInt(names.size()));
                        expected.add(path);
                    }
                    expected.add(batch.put(path + "/a" + i, stream(new byte[0])).path());
                }
            }
            put(volume, "/top2");
            List<String> all = List.copyOf(expected);
            Instant whole = volume.history().now();

            assertThat(paths(volume.walk("/top"))).isEqualTo(all);
            for (int i = 0; i < all.size(); i += 23) {
                assertThat(paths(volume.walk("/top", all.get(i)))).isEqualTo(all.subList(i + 1, all.size()));
            }
            volume.deleteTree("/top/a b");
            assertThat(volume.walk("/top", "/top/a b/b/x")
                            .findFirst()
                            .orElseThrow()
                            .path())
                    .isEqualTo("/top/a.");
            assertThat(paths(volume.history().walk("/top", whole, all.get(9)))).isEqualTo(all.subList(10, all.size()));
            assertFails(Reason.INVALID, () -> volume.walk("/top", "/top2"));
            assertFails(Reason.NOT_A_FOLDER, () -> volume.walk("/top2"));
        }
    }

    @Test
    void aReplicaIsMadeAndRepairedFrom() throws IOException {
        ReplicaTarget target = ReplicaTarget.of(folder.resolve("replica"));
        try (Volume volume = create(folder.resolve("volume"))) {
            String sum = volume.put(
                            "/f",
                            stream(random(1, 300_000)),
                            PutOptions.defaults().withSha256(true))
                    .sha256()
                    .orElseThrow();
            assertThat(volume.replicate(target).created()).isTrue();
            assertThat(volume.repair(target, damage -> {}).isClean()).isTrue();
            assertThat(volume.stats().replicaAges()).hasSize(1);
            volume.forgetReplica(target);
            assertThat(volume.isReplica()).isFalse();
            try (Volume replica = Volume.connect(folder.resolve("replica"))) {
                assertThat(replica.isReplica()).isTrue();
                assertThat(replica.stat("/f").sha256()).contains(sum);
                assertFails(Reason.READ_ONLY, () -> replica.put("/g", stream(new byte[1])));
            }
        }
    }

    @Test
    void valuesAreEqualIfAllThatTheyTellIs() throws IOException {
        try (Volume volume = create(folder, VolumeSettings.defaults().withVersionsForever())) {
            put(volume, "/a", "/b");
            assertEqualOnly(volume.stat("/a"), volume.stat("/a"), volume.stat("/b"));
            assertEqualOnly(
                    volume.history().versions("/a").toList(),
                    volume.history().versions("/a").toList(),
                    volume.history().versions("/b").toList());
            assertEqualOnly(
                    volume.check(List.of("/a"), damage -> {}),
                    volume.check(List.of("/a"), damage -> {}),
                    volume.check(List.of("/"), damage -> {}));
        }
        List<IntFunction<Object>> makers = List.of(
                n -> VolumeSettings.defaults().withParity(n),
                n -> VolumeSettings.defaults().withAlignment(n == 1 ? 1 : 64),
                n -> VolumeOptions.defaults()
                        .withSettings(VolumeSettings.defaults().withRetentionYears(n)),
                n -> BucketSettings.of("s3://bucket/" + n),
                n -> ReplicaTarget.of("ssh://host/" + n),
                n -> PutOptions.defaults().withAttributes(Map.of("k", new byte[n])));
        makers.forEach(maker -> assertEqualOnly(maker.apply(1), maker.apply(1), maker.apply(2)));
    }

    private static void assertEqualOnly(Object one, Object equal, Object other) {
        assertThat(one).isEqualTo(equal).hasSameHashCodeAs(equal).isNotEqualTo(other);
    }

    private static void put(Volume volume, String... paths) throws IOException {
        for (String path : paths) {
            volume.put(path, stream(path.getBytes(UTF_8)));
        }
    }

    private static List<String> paths(Stream<FileInfo> entries) {
        return entries.map(FileInfo::path).toList();
    }
}
