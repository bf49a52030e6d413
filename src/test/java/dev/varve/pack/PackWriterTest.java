package dev.varve.pack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Compressor;
import dev.varve.storage.Envelopes;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class PackWriterTest {
    private static final int FRAME = 256 << 10;

    private final List<Runnable> pool = new ArrayList<>();
    private final List<Long> written = new CopyOnWriteArrayList<>();

    /**
     * The drain fails to write the first frame. The pool then writes that one, while the second is not even compressed.
     * A drain that took the pool's success for its own would let a commit name a segment that is in no pack.
     */
    @RepeatedTest(30)
    void aDrainThatFailedIsNotRedeemedByThePool(@TempDir Path folder) throws Exception {
        Files.createDirectory(folder.resolve("packs"));
        Thread worker = new Thread(() -> pool.get(0).run());
        try (Compressor compressor = new Compressor(Compressor.NONE);
                PackWriter writer = new PackWriter(
                        new Packs(new Envelopes(failingOnce(folder, worker), new UUID(1, 2), null), compressor),
                        1 << 30,
                        pool::add,
                        8,
                        new Recorder())) {
            for (long number = 1; number <= 2; number++) {
                Recipe own = Recipe.of(List.of(), FRAME, Run.Kind.OWN);
                writer.add(
                        number, new Fingerprint(number, 0, 0, 0), own, TestVolume.random(number, FRAME), 0, Hints.NONE);
            }

            assertThatThrownBy(() -> writer.drain(false)).hasMessage("the disk is full");
            worker.join();
            assertThat(written).containsExactly(1L);
            assertThat(writer.unwritten(2)).isNotNull();

            writer.drain(true).run();
            assertThat(written).containsExactly(1L, 2L);
            assertThat(writer.unwritten(2)).isNull();
        }
    }

    @Test
    void theBodyOfAnUnwrittenSegmentOutlastsItsFrame(@TempDir Path folder) throws Exception {
        try (Compressor compressor = new Compressor(Compressor.NONE);
                PackWriter writer = new PackWriter(
                        new Packs(new Envelopes(new LocalStorage(folder), new UUID(1, 2), null), compressor),
                        1 << 30,
                        pool::add,
                        8,
                        new Recorder())) {
            Recipe own = Recipe.of(List.of(), FRAME, Run.Kind.OWN);
            List<Body> bodies = new ArrayList<>();
            for (long number = 1; number <= 3; number++) {
                writer.add(
                        number, new Fingerprint(number, 0, 0, 0), own, TestVolume.random(number, FRAME), 0, Hints.NONE);
                bodies.add(writer.unwritten(number));
                writer.drain(false).run();
            }

            assertThat(bodies)
                    .allSatisfy(body -> assertThat(body.ownBytesInPlace())
                            .isEqualTo(TestVolume.random(body.segment().number(), FRAME)));
        }
    }

    /** Its first call fails, once the worker is waiting for its turn to write. */
    private static Storage failingOnce(Path folder, Thread worker) {
        Storage real = new LocalStorage(folder);
        AtomicBoolean failed = new AtomicBoolean();
        return (Storage) Proxy.newProxyInstance(
                Storage.class.getClassLoader(), new Class<?>[] {Storage.class}, (proxy, method, arguments) -> {
                    if (failed.getAndSet(true)) {
                        return method.invoke(real, arguments);
                    }
                    worker.start();
                    while (worker.getState() != Thread.State.BLOCKED) {
                        Thread.onSpinWait();
                    }
                    throw new IOException("the disk is full");
                });
    }

    private final class Recorder implements PackWriter.Listener {
        private long packs;

        @Override
        public long nextPackId() {
            return ++packs;
        }

        @Override
        public void written(Frame frame) {
            frame.segments().forEach(segment -> written.add(segment.number()));
        }

        @Override
        public void closed(long pack, long length, long mark) {}
    }
}
