package dev.varve.namespace.versions;

import static dev.varve.namespace.versions.Versioned.rename;
import static dev.varve.namespace.versions.Versioned.save;
import static dev.varve.namespace.versions.Versioned.texts;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.namespace.draft.OpenFile;
import dev.varve.volume.TestVolume;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** On a mount, close(2) returns before the file is stored and sealed, so the program's next call can overtake that. */
@Timeout(60)
class LateCloseTest {
    @TempDir
    Path scratch;

    @ParameterizedTest
    @ValueSource(strings = {"overwrite", "replace", "delete"})
    void withoutGraceEveryCloseMakesAVersion(String next) throws Exception {
        try (TestVolume volume = Versioned.create(scratch.resolve("volume"), "versions", "30d")) {
            save(volume, "/new", "two");
            OpenFile file = volume.create("/f");
            TestVolume.write(file, 0, "one".getBytes(UTF_8));
            file.flush();
            FutureTask<Boolean> closing = new FutureTask<>(() -> {
                file.close();
                return true;
            });
            CountDownLatch begun = new CountDownLatch(1);
            Thread slow = new Thread(() -> {
                // A close needs this monitor, so it takes longer than a close that may never come is waited for.
                synchronized (file) {
                    Thread closer = new Thread(closing);
                    closer.start();
                    while (closer.getState() != Thread.State.BLOCKED) {
                        LockSupport.parkNanos(1_000_000);
                    }
                    begun.countDown();
                    LockSupport.parkNanos(500_000_000);
                }
            });
            slow.start();
            begun.await();
            switch (next) {
                case "overwrite" -> save(volume, "/f", "two");
                case "replace" -> rename(volume, "/new", "/f");
                default -> volume.delete("/f");
            }
            closing.get();
            assertThat(texts(volume, "/f")).startsWith("one");
        }
    }
}
