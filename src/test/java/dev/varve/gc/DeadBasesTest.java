package dev.varve.gc;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeadBasesTest {
    private static final int SIZE = 96 << 20;

    @TempDir
    Path scratch;

    @Test
    void eachRecipeIsWeighedOnceAlthoughTheBasesNeedManyRounds() throws IOException {
        Path folder = scratch.resolve("volume");
        byte[] content = random(1, SIZE);
        byte[] changes = random(2, SIZE);
        try (TestVolume volume = new TestVolume(folder)) {
            volume.put("/file", content);
            for (int at = 200 << 10; at < SIZE; at += 1024) {
                System.arraycopy(changes, at, content, at, 256);
            }
            volume.put("/file", content);
        }
        AtomicLong read = new AtomicLong();
        Function<Path, Storage> counting = path -> {
            Storage real = new LocalStorage(path);
            return (Storage) Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {Storage.class}, (proxy, method, arguments) -> {
                        if (method.getName().equals("read")
                                && arguments[0].toString().startsWith("packs/")) {
                            read.addAndGet((int) arguments[4]);
                        }
                        try {
                            return method.invoke(real, arguments);
                        } catch (InvocationTargetException e) {
                            throw e.getCause();
                        }
                    });
        };
        EngineOptions little = new EngineOptions(
                EngineOptions.Access.READ_WRITE, 64 << 20, false, new FakeTime(), counting, TestVolume.KEYS);
        try (Engine engine = Engine.open(folder, little)) {
            assertThat(Collector.run(engine, true, Collector.THOROUGH, phase -> {})
                            .dissolvedBases())
                    .isGreaterThan(1000);
            // The recipes hold a quarter of the file.
            assertThat(read.get()).isLessThan(SIZE / 3);
            Collector.run(engine, false, Collector.THOROUGH, phase -> {});
        }
        try (TestVolume volume = TestVolume.existing(folder, true)) {
            assertThat(volume.size()).isLessThan(SIZE * 11L / 10);
            volume.assertHolds("/file", content);
            volume.assertClean();
        }
    }
}
