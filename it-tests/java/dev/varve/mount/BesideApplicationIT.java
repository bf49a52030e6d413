package dev.varve.mount;

import static dev.varve.volume.OnVolume.read;
import static dev.varve.volume.OnVolume.stream;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.volume.FileInfo;
import dev.varve.volume.PutOptions;
import dev.varve.volume.Volume;
import dev.varve.volume.VolumeOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** An application that is connected to a mounted volume. */
@Timeout(240)
class BesideApplicationIT {
    @AutoClose
    private final MountedVolume mount = MountedVolume.create("--grace 1h", "");

    BesideApplicationIT() throws IOException {}

    @Test
    void eachSeesTheOthersFilesAndTheMountCanComeAndGo() throws IOException {
        try (Volume volume =
                Volume.connect(mount.volume(), VolumeOptions.defaults().withTakeOver(false))) {
            volume.put(
                    "/put",
                    stream(random(1, 900_000)),
                    PutOptions.defaults().withSha256(true).withHold(true));
            mount.sh("""
                    is "$(getfattr --only-values -n user.varve.sha256 m/put)  -" "$(sha256sum <m/put)"
                    fails 'not permitted' rm m/put
                    seq 1000 >m/written
                    fails 'No such attribute' getfattr -n user.varve.sha256 m/written
                    fails 'not permitted' setfattr -n user.varve.sha256 -v forged m/written
                    """);
            Path edited = volume.fileSystem().getPath("/edited");
            for (String text : List.of("first", "again")) {
                Files.writeString(edited, text);
                mount.sh("shows() { is \"$(<m/edited)\" $1; }; within 20 shows " + text);
            }
            mount.remount();
            assertThat(volume.sha256("/written") + "  -").isEqualTo(mount.sh("sha256sum <m/written"));
            assertThat(volume.isOwner()).isFalse();
        }
        mount.unmountAndCheck();
    }

    @Test
    void whenTheMountIsKilledEveryPutIsWholeOrSaysThatItWasCutOff() throws Exception {
        Set<Integer> acknowledged = ConcurrentHashMap.newKeySet();
        Set<Integer> cutOff = ConcurrentHashMap.newKeySet();
        AtomicInteger next = new AtomicInteger();
        CountDownLatch begun = new CountDownLatch(40);
        ExecutorService pool = Executors.newCachedThreadPool();
        try (Volume volume = Volume.connect(mount.volume())) {
            Callable<Void> worker = () -> {
                for (int asOwner = 0; asOwner < 3; asOwner += volume.isOwner() ? 1 : 0) {
                    int number = next.getAndIncrement();
                    try {
                        volume.put(
                                "/" + number,
                                stream(content(number)),
                                PutOptions.defaults().withHold(true).withAttribute("n", "" + number));
                        acknowledged.add(number);
                    } catch (VarveException e) {
                        assertThat(e.reason()).isEqualTo(Reason.DISCONNECTED);
                        cutOff.add(number);
                    }
                    begun.countDown();
                }
                return null;
            };
            List<Future<Void>> workers =
                    Stream.generate(() -> pool.submit(worker)).limit(8).toList();
            begun.await();
            mount.kill();
            for (Future<Void> ended : workers) {
                ended.get();
            }

            assertThat(cutOff).isNotEmpty();
            Set<Integer> found = new HashSet<>();
            for (FileInfo file : volume.list("/").toList()) {
                found.add(Integer.valueOf(file.name()));
                assertThat(Arrays.mismatch(read(volume, file.path()), content(Integer.parseInt(file.name()))))
                        .isEqualTo(-1);
                assertThat(file.isHeld()).isTrue();
                assertThat(volume.attributes(file.path())).containsOnlyKeys("n");
            }
            assertThat(found).containsAll(acknowledged);
            assertThat(volume.check(damage -> {}).isClean()).isTrue();
        } finally {
            pool.shutdownNow();
        }
    }

    private static byte[] content(int number) {
        return random(number, number % 5 == 0 ? 600_000 : 4096);
    }
}
