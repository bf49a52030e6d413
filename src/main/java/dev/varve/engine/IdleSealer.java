package dev.varve.engine;

import dev.varve.namespace.draft.OpenDrafts;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/** Seals drafts that stay open but unwritten, while the volume has {@code seal-idle}. Only a mount has such drafts. */
public final class IdleSealer implements Closeable {
    private static final long LOOK_MILLIS = 500;

    private final CountDownLatch closed = new CountDownLatch(1);
    private final ExecutorService thread = Tasks.pool("varve-seal", 1);

    private IdleSealer() {}

    public static Closeable start(Engine engine) {
        IdleSealer sealer = new IdleSealer();
        if (!engine.isReadOnly()) {
            sealer.thread.execute(() -> sealer.watch(engine.namespace().drafts()));
        }
        return sealer;
    }

    /** Waits for a sealing that is under way, so that none overlaps the closing of the volume. */
    @Override
    public void close() {
        closed.countDown();
        Tasks.stop(thread);
    }

    private void watch(OpenDrafts drafts) {
        boolean failing = false;
        try {
            while (!closed.await(LOOK_MILLIS, TimeUnit.MILLISECONDS)) {
                try {
                    drafts.sealIdle();
                    failing = false;
                } catch (IOException | RuntimeException e) {
                    if (!failing) {
                        LoggerFactory.getLogger(IdleSealer.class)
                                .warn("cannot seal an idle file: {}", Failures.describe(e));
                    }
                    failing = true;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
