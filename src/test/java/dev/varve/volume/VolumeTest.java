package dev.varve.volume;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Storing, fetching and maintaining. */
class VolumeTest extends OnVolume {
    @Test
    void aPutThatFailsLeavesNoTrace() throws IOException {
        try (Volume volume = create(folder)) {
            InputStream breaking = new SequenceInputStream(stream(random(1, 20_000_000)), new InputStream() {
                @Override
                public int read() throws IOException {
                    throw new IOException("connection reset");
                }
            });
            assertThatThrownBy(() -> volume.put("/d/f", breaking)).hasMessage("connection reset");
            assertThat(volume.exists("/d")).isFalse();
            volume.put("/f", stream(new byte[3]));
            assertFails(Reason.EXISTS, () -> volume.put("/f", stream(new byte[4])));
            assertFails(
                    Reason.TOO_LARGE, () -> volume.replace("/f", stream(new byte[4]), Map.of("big", new byte[70_000])));
            assertThat(volume.stat("/f").size()).isEqualTo(3);
        }
    }

    @Test
    void aRefusedCopyCountsAsNoSaving() throws IOException {
        byte[] content = random(1, 100_000);
        try (Volume volume = create(folder)) {
            volume.put("/f", stream(content));
            volume.hold("/f");
            assertFails(Reason.REFUSED, () -> volume.replace("/f", stream(content), Map.of()));
            assertThat(volume.stats().savedBytes(Statistics.Saving.OBJECT)).isZero();
        }
    }

    @Test
    void aStreamThatPausesWithZeroBytesIsNotCutShort() throws IOException {
        byte[] content = random(1, 10_000);
        InputStream pausing = new ByteArrayInputStream(content) {
            private int calls;

            @Override
            public int read(byte[] into, int offset, int length) {
                return calls++ % 2 == 1 ? 0 : super.read(into, offset, Math.min(length, 1000));
            }
        };
        try (Volume volume = create(folder)) {
            volume.put("/f", pausing);
            assertThat(read(volume, "/f")).isEqualTo(content);
        }
    }

    @Test
    void entriesMoveUnlessTheyAreLocked() throws IOException {
        try (Volume volume = create(folder)) {
            volume.put("/inbox/f", stream(new byte[3]), Map.of("kind", new byte[] {1}));
            volume.createFolders("/filed/2031");
            volume.createFolders("/filed");
            volume.rename("/inbox/f", "/filed/2031/g");
            assertThat(volume.list("/inbox")).isEmpty();
            assertThat(volume.attributes("/filed/2031/g")).containsOnlyKeys("kind");

            volume.hold("/filed/2031/g");
            assertFails(Reason.REFUSED, () -> volume.rename("/filed", "/moved"));
            volume.releaseHold("/filed");
            volume.rename("/filed", "/moved");
            assertThat(volume.stat("/moved/2031/g").size()).isEqualTo(3);
        }
    }

    @Test
    void aListingPassesOverWhatIsDeletedMeanwhile() throws IOException {
        try (Volume volume = create(folder)) {
            for (String name : List.of("/c", "/a", "/b")) {
                volume.createFolders(name);
            }
            Stream<FileInfo> entries = volume.list("/");
            volume.delete("/b");
            assertThat(entries.map(FileInfo::path)).containsExactly("/a", "/c");
        }
    }

    @Test
    void statisticsFollowStoringAndCollecting() throws IOException {
        byte[] content = random(1, 2_000_000);
        try (Volume volume = create(folder)) {
            volume.put("/d/one", stream(content));
            volume.put("/d/two", stream(content));
            Statistics stats = volume.stats();
            assertThat(List.of(stats.files(), stats.folders(), stats.logicalBytes()))
                    .containsExactly(2L, 1L, 4_000_000L);
            assertThat(stats.savedBytes(Statistics.Saving.OBJECT)).isEqualTo(2_000_000);
            assertThat(stats.storedBytes()).isBetween(2_000_000L, 2_200_000L);

            volume.delete("/d/one");
            volume.delete("/d/two");
            GcResult result = volume.gc();
            assertThat(result.freedBytes()).isGreaterThan(1_900_000);
            assertThat(result.storedBytes()).isLessThan(200_000);
            assertThat(volume.check(damage -> {}).isClean()).isTrue();
        }
    }

    @Test
    void aCollectionRecompressesWhatIsOldEnough() throws IOException {
        byte[] content = TestVolume.text(1, 500_000);
        try (Volume volume = create(folder)) {
            volume.set("compression", "none");
            volume.put("/text", stream(content));

            assertThat(volume.gc("zstd:9", Duration.ofDays(1)).recompressedBytes())
                    .isZero();
            assertThat(volume.gc("zstd:9", Duration.ZERO).recompressionSavedBytes())
                    .isGreaterThan(300_000);
            assertThat(read(volume, "/text")).isEqualTo(content);
            assertThatThrownBy(() -> volume.gc("zstd:23", Duration.ZERO)).isInstanceOf(IllegalArgumentException.class);
            assertThatThrownBy(() -> volume.gc("zstd:9", Duration.ofDays(-1)))
                    .isInstanceOf(IllegalArgumentException.class);
        }
    }

    @Test
    void aCheckNamesDamageAndAfterARepairAGoodCopyHealsIt() throws IOException {
        byte[] content = random(1, 200_000);
        try (Volume volume = create(folder)) {
            volume.put("/f", stream(content));
        }
        closeOwner();
        try (Stream<Path> packs = Files.list(folder.resolve("packs"))) {
            TestVolume.flipBit(packs.findFirst().orElseThrow(), 100_000);
        }
        try (Volume volume = open(folder, VolumeOptions.defaults())) {
            List<Damage> found = new ArrayList<>();
            assertThat(volume.check(found::add).damagedFiles()).isEqualTo(1);
            assertThat(found.stream().flatMap(damage -> damage.path().stream())).containsExactly("/f");
            assertFails(Reason.DAMAGED, () -> read(volume, "/f"));

            assertThat(volume.repair(damage -> {}).isClean()).isFalse();
            volume.put("/copy", stream(content));
            assertThat(read(volume, "/f")).isEqualTo(content);
            assertThat(volume.check(damage -> {}).isClean()).isTrue();
        }
    }

    @Test
    void aReadOnlyVolumeGivesEverythingAndTakesNothing() throws IOException {
        try (Volume volume = create(folder)) {
            volume.put("/f", stream(new byte[] {7}));
        }
        try (Volume volume = open(folder, VolumeOptions.defaults().withReadOnly(true));
                InputStream in = volume.newInputStream("/f")) {
            assertThat(in).hasBinaryContent(new byte[] {7});
            assertThat(volume.check(damage -> {}).isClean()).isTrue();
            volume.sync();
            assertFails(Reason.READ_ONLY, () -> volume.put("/g", stream(new byte[1])));
            assertFails(Reason.READ_ONLY, () -> volume.delete("/f"));
            assertFails(Reason.READ_ONLY, volume::gc);
        }
    }

    @Test
    void aPutIsDurableOnReturn() throws IOException {
        try (Volume volume = create(folder.resolve("volume"))) {
            volume.put("/f", stream(random(1, 5000)), Map.of("kind", new byte[] {1}));
            for (String part : List.of("packs", "journal")) {
                TestVolume.copyFolder(
                        folder.resolve("volume").resolve(part),
                        folder.resolve("copy").resolve(part));
            }
            Files.copy(folder.resolve("volume/config"), folder.resolve("copy/config"));
        }
        try (Volume copy = Volume.open(folder.resolve("copy"))) {
            assertThat(read(copy, "/f")).isEqualTo(random(1, 5000));
            assertThat(copy.attributes("/f")).containsOnlyKeys("kind");
        }
    }

    @Test
    void aChannelSeeksAndOutlivesItsFile() throws IOException {
        byte[] content = random(1, 3_000_000);
        try (Volume volume = create(folder)) {
            volume.put("/f", stream(content));
            try (SeekableByteChannel channel = volume.get("/f")) {
                volume.replace("/f", stream(new byte[1]), Map.of());
                ByteBuffer tail = ByteBuffer.allocateDirect(100);
                assertThat(channel.position(content.length - 10).read(tail)).isEqualTo(10);
                assertThat(tail.flip()).isEqualTo(ByteBuffer.wrap(content, content.length - 10, 10));
                assertThat(channel.read(tail.clear())).isEqualTo(-1);
                assertThat(channel.position(Long.MAX_VALUE).read(tail)).isEqualTo(-1);
            }
        }
    }

    @Test
    void manyThreadsShareOneVolumeEvenWhenInterrupted() throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(8);
        try (Volume volume = create(folder)) {
            List<Callable<Void>> tasks = IntStream.range(0, 400)
                    .<Callable<Void>>mapToObj(i -> () -> {
                        byte[] content = TestVolume.text(i % 9, i % 50 == 0 ? 3_000_000 : 100 * i);
                        if (i % 7 == 0) {
                            Thread.currentThread().interrupt();
                        }
                        volume.put("/d/" + i, stream(content));
                        assertThat(Arrays.mismatch(read(volume, "/d/" + i), content))
                                .isEqualTo(-1);
                        assertThat(Thread.interrupted()).isEqualTo(i % 7 == 0);
                        if (i % 4 == 0) {
                            volume.delete("/d/" + i);
                        }
                        return null;
                    })
                    .toList();
            for (Future<Void> task : pool.invokeAll(tasks)) {
                task.get();
            }
            assertThat(volume.list("/d"))
                    .hasSize(300)
                    .allMatch(info -> info.fingerprint().isPresent());
        } finally {
            pool.shutdown();
        }
        closeOwner();
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            volume.assertClean();
        }
    }

    @Test
    void misuseGetsATypedError() throws IOException {
        assertFails(Reason.NOT_A_VOLUME, () -> open(folder, VolumeOptions.defaults()));
        Volume volume = create(folder);
        volume.put("/d/f", stream(random(1, 5_000_000)));
        SeekableByteChannel channel = volume.get("/d/f");
        assertFails(Reason.BUSY, () -> Volume.open(folder));
        assertFails(Reason.EXISTS, () -> Volume.create(folder));
        assertFails(Reason.INVALID, () -> volume.stat("d/f"));
        assertFails(Reason.INVALID, () -> volume.stat("/d/../d"));
        assertFails(Reason.INVALID, () -> volume.stat("/\ud800"));
        assertFails(Reason.NAME_TOO_LONG, () -> volume.put("/" + "é".repeat(128), stream(new byte[1])));
        assertFails(Reason.NOT_FOUND, () -> volume.get("/g"));
        assertFails(Reason.IS_A_FOLDER, () -> volume.get("/d"));
        assertFails(Reason.NOT_A_FOLDER, () -> volume.put("/d/f/g", stream(new byte[1])));
        assertThat(volume.exists("/d/f/g")).isFalse();
        assertFails(Reason.NOT_A_FOLDER, () -> volume.list("/d/f"));
        assertFails(Reason.NOT_A_FOLDER, () -> volume.createFolders("/d/f"));
        assertFails(Reason.IS_A_FOLDER, () -> volume.replace("/", stream(new byte[1]), Map.of()));
        assertFails(Reason.INVALID, () -> volume.rename("/", "/x"));
        assertFails(Reason.IS_A_FOLDER, () -> volume.rename("/d/f", "/d"));
        assertFails(Reason.NOT_EMPTY, () -> volume.delete("/d"));
        assertFails(Reason.NO_ATTRIBUTE, () -> volume.removeAttribute("/d/f", "none"));
        volume.close();
        volume.close();
        assertFails(Reason.CLOSED, () -> volume.stat("/d/f"));
        assertFails(Reason.CLOSED, () -> volume.put("/g", stream(new byte[1])));
        assertFails(Reason.CLOSED, () -> channel.read(ByteBuffer.allocate(1 << 20)));
        assertFails(Reason.CLOSED, volume::sync);
        assertFails(Reason.CLOSED, volume::stats);
        assertFails(Reason.CLOSED, volume::gc);
        assertFails(Reason.CLOSED, () -> volume.check(damage -> {}));
        channel.close();
    }
}
