package dev.varve.volume;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.Sha256Table;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Row;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;

/** Output streams, the options of a put, batches and the plain SHA-256. */
class WritingTest extends OnVolume {
    private static final PutOptions PLAIN = PutOptions.defaults();

    @Test
    void aStreamShowsNothingBeforeItsCommitHoweverItIsWritten() throws IOException {
        try (Volume volume = create(folder)) {
            for (int size : new int[] {0, 1, 8192, (256 << 10) - 1, 256 << 10, (256 << 10) + 1, 3_000_000}) {
                byte[] content = random(size, size);
                String path = "/" + size + "/file";
                try (VolumeOutputStream out = volume.newOutputStream(path, PLAIN.withSha256(true))) {
                    int third = size / 3;
                    out.write(content, 0, third);
                    assertThat(out.sha256()).isEqualTo(DigestUtils.sha256Hex(Arrays.copyOf(content, third)));
                    for (int i = third; i < 2 * third; i++) {
                        out.write(content[i]);
                    }
                    out.write(content, 2 * third, size - 2 * third);
                    out.flush();
                    assertThat(volume.exists("/" + size)).isFalse();

                    FileInfo stored = out.commit();
                    assertThat(stored).isEqualTo(volume.stat(path));
                    assertThat(stored.sha256()).contains(DigestUtils.sha256Hex(content));
                    assertThat(stored.fingerprint())
                            .isEqualTo(volume.put(path + "2", stream(content)).fingerprint());
                    assertFails(Reason.CLOSED, () -> out.write(1));
                    assertFails(Reason.CLOSED, out::commit);
                    assertThat(out.cancel()).isFalse();
                }
                assertThat(read(volume, path)).isEqualTo(content);
            }
        }
    }

    @Test
    void aStreamThatIsClosedOrCancelledLeavesNothing() throws Exception {
        try (Volume volume = create(folder)) {
            try (VolumeOutputStream out = volume.newOutputStream("/d/closed", PLAIN)) {
                out.write(random(1, 12_000_000));
            }
            VolumeOutputStream out = volume.newOutputStream("/d/cancelled", PLAIN);
            CountDownLatch begun = new CountDownLatch(3);
            FutureTask<Void> writing = new FutureTask<>(() -> {
                while (true) {
                    out.write(random(2, 1 << 20));
                    begun.countDown();
                }
            });
            new Thread(writing).start();
            begun.await();

            assertThat(out.cancel()).isTrue();

            assertThatThrownBy(writing::get).cause().matches(failure -> VarveException.is(failure, Reason.CLOSED));
            assertFails(Reason.CLOSED, out::commit);
            assertThat(volume.list("/")).isEmpty();
            assertThat(volume.gc().storedBytes()).isLessThan(300_000);
        }
    }

    @Test
    void aFileCanBeNamedAfterItsContent() throws IOException {
        byte[] content = random(1, 700_000);
        try (Volume volume = create(folder);
                VolumeOutputStream out = volume.newOutputStream(PLAIN.withSha256(true));
                VolumeOutputStream late = volume.newOutputStream("/" + DigestUtils.sha256Hex(content), PLAIN)) {
            out.write(content);
            assertThatThrownBy(out::commit).isInstanceOf(IllegalStateException.class);
            assertThatThrownBy(late::sha256).isInstanceOf(IllegalStateException.class);
            assertThat(out.commit("/" + out.sha256()).name()).isEqualTo(DigestUtils.sha256Hex(content));
            assertFails(Reason.EXISTS, late::commit);
            assertThat(late.cancel()).isTrue();
        }
    }

    @Test
    void aPutThatWouldBeRefusedLeavesItsStreamUnread() throws IOException {
        try (Volume volume = create(folder)) {
            volume.put("/f", stream(new byte[1]));
            InputStream content = stream(new byte[5]);
            assertFails(Reason.EXISTS, () -> volume.put("/f", content));
            assertFails(Reason.INVALID, () -> volume.put("/g", content, PLAIN.withRetainUntil(Instant.EPOCH)));
            assertFails(Reason.INVALID, () -> volume.put("/g", content, PLAIN.withRetainUntil(Instant.MAX)));
            assertFails(Reason.INVALID, () -> volume.put("/g", content, PLAIN.withAttribute("", "x")));
            assertFails(Reason.TOO_LARGE, () -> volume.put("/g", content, Map.of("huge", new byte[20 << 20])));
            assertThat(volume.replace("/f", content, Map.of()).size()).isEqualTo(5);
        }
    }

    @Test
    void aPutReplacesLocksAndChecksInOneStep() throws IOException {
        byte[] content = random(1, 400_000);
        Instant until = Instant.now().plus(Duration.ofDays(9)).truncatedTo(ChronoUnit.SECONDS);
        PutOptions all = PLAIN.withReplace(true)
                .withAttribute("type", "text/plain")
                .withRetainUntil(until)
                .withHold(true)
                .withExpectedSha256(DigestUtils.sha256Hex(content).toUpperCase(Locale.ROOT));
        try (Volume volume = create(folder)) {
            FileInfo old = volume.put("/d/f", stream(new byte[1]));
            assertFails(Reason.MISMATCH, () -> volume.put("/d/f", stream(random(2, 400_000)), all));
            assertFails(Reason.MISMATCH, () -> volume.put("/e/f", stream(new byte[0]), all));
            assertThat(volume.walk("/").filter(FileInfo::isFile)).containsExactly(old);
            assertThat(volume.exists("/e")).isFalse();

            FileInfo stored = volume.put("/d/f", stream(content), all);

            assertThat(stored.state()).isEqualTo(FileState.LOCKED);
            assertThat(stored.retainUntil()).contains(until);
            assertThat(stored.isHeld()).isTrue();
            assertThat(stored.sha256()).contains(DigestUtils.sha256Hex(content));
            assertThat(volume.attributes("/d/f").get("type")).asString(UTF_8).isEqualTo("text/plain");
            assertFails(Reason.REFUSED, () -> volume.rename("/d", "/e"));
            volume.releaseHold("/d/f");
            assertFails(Reason.REFUSED, () -> volume.delete("/d/f"));
        }
        closeOwner();
        try (TestVolume volume = TestVolume.existing(folder, true)) {
            List<String> actions = new ArrayList<>();
            volume.namespace()
                    .audit()
                    .forEach(entry -> actions.add(entry.action().label()));
            assertThat(actions).containsExactly("replace", "retain", "hold", "release");
            volume.assertClean();
        }
    }

    @Test
    void aShorterRetentionDoesNotUndercutTheVolumes() throws IOException {
        try (Volume volume = create(folder, VolumeSettings.defaults().withRetentionYears(7))) {
            FileInfo stored = volume.put(
                    "/f",
                    stream(new byte[1]),
                    PLAIN.withRetainUntil(Instant.now().plusSeconds(60)));
            assertThat(stored.state()).isEqualTo(FileState.LOCKED);
            assertThat(stored.retainUntil().orElseThrow()).isAfter(Instant.now().plus(Duration.ofDays(2500)));
        }
    }

    @Test
    void aBatchIsDurableOnceItIsClosedAndOutlivesAFailedPut() throws IOException {
        Path copy = folder.resolve("copy");
        try (Volume volume = create(folder.resolve("volume"))) {
            PutBatch batch = volume.newBatch();
            IntStream.range(0, 300).parallel().forEach(i -> {
                try {
                    batch.put("/d/" + i, stream(random(i, i % 100 == 0 ? 600_000 : 4096)));
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
            assertFails(Reason.EXISTS, () -> batch.put("/d/7", stream(new byte[300_000])));
            assertFails(
                    Reason.MISMATCH,
                    () -> batch.put("/x", stream(new byte[300_000]), PLAIN.withExpectedSha256("0".repeat(64))));
            batch.put("/d/last", stream(random(9, 9)));
            assertThat(volume.list("/d")).hasSize(301);
            batch.close();
            for (String part : List.of("journal", "packs")) {
                TestVolume.copyFolder(folder.resolve("volume").resolve(part), copy.resolve(part));
            }
            Files.copy(folder.resolve("volume/config"), copy.resolve("config"));
            batch.close();
            assertFails(Reason.CLOSED, () -> batch.put("/late", stream(new byte[1])));
        }
        try (Volume volume = Volume.open(copy)) {
            assertThat(volume.list("/d")).hasSize(301);
            assertThat(read(volume, "/d/last")).isEqualTo(random(9, 9));
            assertThat(volume.check(damage -> {}).isClean()).isTrue();
        }
    }

    @Test
    void theSha256IsKeptWithTheContentAndCannotBeSet() throws IOException {
        byte[] content = Arrays.copyOf(random(1, 300_000), 2_000_000);
        String sum = DigestUtils.sha256Hex(content);
        try (Volume volume = create(folder, VolumeSettings.defaults().withVersionsForever())) {
            assertThat(volume.put("/f", stream(content), PLAIN.withAttribute("sha256", "forged"))
                            .sha256())
                    .isEmpty();
            assertFails(Reason.REFUSED, () -> volume.setAttribute("/f", "varve.sha256", new byte[64]));
            assertFails(Reason.IS_A_FOLDER, () -> volume.sha256("/"));
            assertThat(volume.sha256("/f")).isEqualTo(sum);
            volume.copy("/f", "/copy");
            Instant before = volume.history().now();

            try (FileChannel file = FileChannel.open(volume.fileSystem().getPath("/f"), StandardOpenOption.WRITE)) {
                file.write(ByteBuffer.allocate(1), 0);
                content[0] = 0;
                assertThat(volume.stat("/f").sha256()).isEmpty();
                assertThat(volume.sha256("/f"))
                        .isEqualTo(DigestUtils.sha256Hex(content))
                        .isNotEqualTo(sum);
            }

            assertThat(volume.stat("/f").sha256()).isEmpty();
            assertThat(volume.history().stat("/f", before).sha256()).contains(sum);
            assertThat(volume.history().sha256("/f", before)).isEqualTo(sum);
        }
        closeOwner();
        TestVolume.existing(folder, true).close();
        try (Volume volume = Volume.openReadOnly(folder)) {
            assertThat(volume.stat("/copy").sha256()).contains(sum);
            assertThat(volume.sha256("/f")).isEqualTo(DigestUtils.sha256Hex(content));
            assertThat(volume.stat("/f").sha256()).isEmpty();
        }
    }

    @Test
    void theSha256GoesWithItsContentAndCountsForNoOther() throws IOException {
        try (Volume volume = create(folder, VolumeSettings.defaults().withGeneralized(2, 3, ByteOrder.LITTLE_ENDIAN))) {
            volume.put("/gone", stream(random(1, 9000)), PLAIN.withSha256(true));
            volume.put("/kept", stream(random(2, 9001)));
            assertThat(volume.sha256("/kept")).isEqualTo(DigestUtils.sha256Hex(random(2, 9001)));
            volume.delete("/gone");
            volume.gc();
        }
        closeOwner();
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            Sha256Table table = new Sha256Table(volume.engine().index());
            long kept = volume.stat("/kept").object();
            assertThat(table.rows().next(9)).extracting(Row::second).containsExactly(kept);
            assertThat(table.find(kept, new Fingerprint(1, 2, 3, 4))).isNull();
        }
    }
}
