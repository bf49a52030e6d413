package dev.varve.volume;

import static dev.varve.volume.OnVolume.read;
import static dev.varve.volume.OnVolume.stream;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.control.Connection;
import dev.varve.engine.EngineOptions.Access;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What connecting adds to the contract of {@link OnVolume}: owners that come and go. */
@Timeout(120)
class ConnectTest {
    private static final VolumeOptions GUEST = VolumeOptions.defaults().withTakeOver(false);

    @TempDir
    Path folder;

    @AutoClose("shutdownNow")
    private final ExecutorService pool = Executors.newCachedThreadPool();

    @Test
    void anEmptyFolderBecomesAVolumeAndAnyOtherIsLeftAlone() throws IOException {
        VolumeOptions parity =
                VolumeOptions.defaults().withSettings(VolumeSettings.defaults().withParity(5));
        assertFails(Reason.NOT_A_VOLUME, () -> Volume.connect(folder, GUEST));
        Volume.openOrCreate(folder, parity).close();
        try (Volume again = Volume.openOrCreate(folder)) {
            assertThat(again.settings()).containsEntry("parity", "5%");
            assertFails(Reason.BUSY, () -> Volume.openOrCreate(folder));
        }
        assertFails(Reason.EXISTS, () -> Volume.openOrCreate(folder.resolve("journal")));
        Files.delete(folder.resolve("config"));
        assertThatThrownBy(() -> Volume.openOrCreate(folder)).hasMessageContaining("varve reindex");
    }

    @Test
    void ofManyThatStartAtOnceOneMakesAndOwnsTheVolume() throws Exception {
        Callable<Volume> start = () -> Volume.connectOrCreate(folder.resolve("new"), VolumeOptions.defaults());
        List<Volume> all = new ArrayList<>();
        for (Future<Volume> started : pool.invokeAll(Collections.nCopies(6, start))) {
            all.add(started.get());
        }
        for (Volume volume : all) {
            volume.put("/" + all.indexOf(volume), stream(new byte[1]));
        }
        assertThat(all).filteredOn(Volume::isOwner).hasSize(1);
        for (Volume volume : all) {
            assertThat(volume.list("/")).hasSize(6);
            volume.close();
        }
    }

    @Test
    void noCallFailsWhileOwnersHandOver() throws Exception {
        Volume owner = Volume.create(folder);
        AtomicInteger stored = new AtomicInteger();
        AtomicBoolean done = new AtomicBoolean();
        try (Volume guest = Volume.connect(folder, GUEST)) {
            List<Future<?>> workers = new ArrayList<>();
            for (int i = 0; i < 6; i++) {
                workers.add(pool.submit(() -> {
                    while (!done.get()) {
                        int number = stored.getAndIncrement();
                        byte[] content = random(number, number % 10 == 0 ? 600_000 : 5000);
                        guest.put("/" + number, stream(content));
                        assertThat(Arrays.mismatch(read(guest, "/" + number), content))
                                .isEqualTo(-1);
                    }
                    return null;
                }));
            }
            for (int round = 0; round < 4; round++) {
                for (int goal = stored.get() + 25;
                        stored.get() < goal && workers.stream().noneMatch(Future::isDone); ) {
                    Thread.sleep(5);
                }
                Volume next = Volume.connect(folder);
                owner.close();
                next.sync();
                assertThat(next.isOwner()).isTrue();
                owner = next;
            }
            done.set(true);
            for (Future<?> worker : workers) {
                worker.get();
            }
            assertThat(guest.list("/")).hasSize(stored.get());
            assertThat(guest.check(damage -> {}).isClean()).isTrue();
        } finally {
            owner.close();
        }
    }

    @Test
    void readersAndListingsGoOnWithTheNextOwnerUnlessTheirFileIsGone() throws IOException {
        byte[] content = random(1, 2_000_000);
        Volume owner = Volume.create(folder);
        try (PutBatch batch = owner.newBatch()) {
            for (int i = 0; i < 600; i++) {
                batch.put("/d/" + i, stream(i < 2 ? content : new byte[0]));
            }
        }
        try (Volume volume = Volume.connect(folder);
                InputStream moved = volume.newInputStream("/d/0");
                InputStream deleted = volume.newInputStream("/d/1")) {
            assertThat(moved.readNBytes(1000)).isEqualTo(Arrays.copyOf(content, 1000));
            owner.rename("/d/0", "/moved");
            owner.delete("/d/1");
            Iterator<FileInfo> listing = volume.list("/d").iterator();
            listing.next();
            owner.close();

            Thread.currentThread().interrupt();
            assertThat(moved.readAllBytes()).isEqualTo(Arrays.copyOfRange(content, 1000, content.length));
            assertThat(Thread.interrupted()).isTrue();
            assertThat(volume.isOwner()).isTrue();
            assertThat(listing).toIterable().hasSize(597);
            assertFails(Reason.DISCONNECTED, deleted::read);
        }
    }

    @Test
    void writersThatOutlastTheirOwnerAreToldSo() throws IOException {
        Volume owner = Volume.create(folder);
        try (Volume volume = Volume.connect(folder);
                VolumeOutputStream large = volume.newOutputStream("/large", PutOptions.defaults());
                VolumeOutputStream small = volume.newOutputStream("/small", PutOptions.defaults())) {
            PutBatch batch = volume.newBatch();
            batch.put("/batch", stream(new byte[1]));
            large.write(new byte[1 << 20]);
            small.write(1);
            owner.close();

            assertFails(Reason.DISCONNECTED, large::commit);
            assertFails(Reason.DISCONNECTED, () -> batch.put("/late", stream(new byte[1])));
            assertFails(Reason.DISCONNECTED, batch::close);
            small.commit();
            assertThat(volume.list("/").map(FileInfo::name)).containsExactly("batch", "small");
        }
    }

    @Test
    void aCommandThatOwnsTheVolumeWaitsForWritersButNotForIdleSessions() throws Exception {
        Volume.create(folder).close();
        Connection command = Connection.open(folder, Access.MOSTLY_READ, () -> {});
        try (Volume volume = Volume.connect(folder);
                VolumeOutputStream out = volume.newOutputStream("/f", PutOptions.defaults())) {
            out.write(new byte[1 << 20]);
            Future<?> ending = pool.submit(() -> {
                command.close();
                return null;
            });
            assertThatThrownBy(() -> ending.get(300, TimeUnit.MILLISECONDS)).isInstanceOf(TimeoutException.class);
            assertThat(volume.exists("/f")).isFalse();
            out.commit();
            ending.get();
            assertThat(volume.stat("/f").size()).isEqualTo(1 << 20);
            assertThat(volume.isOwner()).isTrue();
        }
    }

    @Test
    void aGuestWaitsForAnOwnerAsLongAsItsPatience() throws IOException {
        Volume owner = Volume.create(folder);
        try (Volume guest = Volume.connect(folder, GUEST.withPatience(Duration.ofMillis(100)))) {
            owner.close();
            assertFails(Reason.BUSY, () -> guest.createFolders("/d"));
            try (Volume next = Volume.open(folder)) {
                guest.createFolders("/d");
                assertThat(next.exists("/d")).isTrue();
            }
        }
    }

    @Test
    void moreThreadsThanTheOwnerHasConnectionsAllGetTheirTurn() throws Exception {
        try (Volume owner = withLeastMemory();
                Volume volume = Volume.connect(folder)) {
            owner.put("/held", stream(random(1, 1_000_000)));
            try (InputStream held = volume.newInputStream("/held")) {
                owner.delete("/held");
                List<Callable<FileInfo>> puts = IntStream.range(0, 60)
                        .<Callable<FileInfo>>mapToObj(i -> () -> volume.put("/" + i, stream(random(i, 100))))
                        .toList();
                for (Future<FileInfo> put : pool.invokeAll(puts)) {
                    put.get();
                }
                assertThat(held.readAllBytes()).isEqualTo(random(1, 1_000_000));
            }
            try (Volume other = Volume.connect(folder)) {
                assertThat(other.list("/")).hasSize(60);
            }
        }
    }

    @Test
    void whatASessionLeavesOpenIsLetGo() throws Exception {
        try (Volume owner = Volume.create(folder)) {
            owner.put("/f", stream(random(1, 3_000_000)));
            try (Volume volume = Volume.connect(folder)) {
                volume.get("/f");
                volume.newOutputStream("/g", PutOptions.defaults()).write(random(2, 12_000_000));
                volume.delete("/f");
            }
            while (owner.gc().storedBytes() > 300_000) {
                Thread.sleep(20);
            }
            assertThat(owner.list("/")).isEmpty();
        }
    }

    private Volume withLeastMemory() throws IOException {
        System.setProperty("varve.memory", "64M");
        try {
            return Volume.create(folder);
        } finally {
            System.clearProperty("varve.memory");
        }
    }
}
