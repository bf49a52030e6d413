package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Maintenance;
import dev.varve.engine.Engine;
import dev.varve.folder.ConfigKey;
import dev.varve.index.Counter;
import dev.varve.namespace.rules.Span;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/** Collects in the background when there may be enough garbage, when the disk is tight, or when the journal has swollen. */
public final class AutoCollector implements Closeable {
    /** Unasked, only packs with this share of garbage are rewritten. */
    private static final double MIN_GARBAGE = 0.2;

    private static final long MIN_BYTES = 16 << 20;
    private static final long LOOK_MILLIS = 3000;
    /** After a collection, the pause is this many times as long. */
    private static final int REST = 10;

    private static final long REST_AFTER_FAILURE = TimeUnit.HOURS.toMillis(1);

    /** Each expiry reads the whole history, so it is done at most this often unless versions are kept only briefly. */
    private static final long EXPIRY_MILLIS = TimeUnit.HOURS.toMillis(6);

    private final Engine engine;
    private final CountDownLatch closed = new CountDownLatch(1);
    private long seenDropped;
    private long packBytes = -1;
    private long nextExpiry = Long.MIN_VALUE;

    private AutoCollector(Engine engine) {
        this.engine = engine;
    }

    /** Starts watching, unless the volume is read-only. It collects only while the volume has {@code auto-gc = on}. */
    public static Closeable start(Engine engine) {
        AutoCollector collector = new AutoCollector(engine);
        if (!engine.isReadOnly()) {
            ExecutorService thread = Tasks.pool("varve-gc", 1);
            thread.execute(collector::watch);
            thread.shutdown();
        }
        return collector;
    }

    /** Starts no further collection. Closing the engine ends one that is under way. */
    @Override
    public void close() {
        closed.countDown();
    }

    private void watch() {
        try {
            long pause = LOOK_MILLIS;
            while (!closed.await(pause, TimeUnit.MILLISECONDS)) {
                pause = Math.max(LOOK_MILLIS, look());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Collects if it is time, and returns how long to rest. */
    private long look() {
        long start = System.nanoTime();
        try {
            boolean on = engine.config().get(ConfigKey.AUTO_GC);
            if (on) {
                expireVersions();
            }
            if (on && isDue()) {
                double minGarbage = engine.space().isTight() ? Collector.THOROUGH : MIN_GARBAGE;
                for (String note :
                        Collector.run(engine, false, minGarbage, phase -> {}).notes()) {
                    LoggerFactory.getLogger(AutoCollector.class).warn("{}", note);
                }
                packBytes = -1;
            }
            return REST * TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
        } catch (IOException | RuntimeException e) {
            if (closed.getCount() > 0 && !VarveException.is(e, Reason.CLOSED)) {
                LoggerFactory.getLogger(AutoCollector.class).warn("cannot collect garbage: {}", Failures.describe(e));
            }
            return VarveException.is(e, Reason.NO_SPACE) || VarveException.is(e, Reason.UNAVAILABLE)
                    ? REST * LOOK_MILLIS
                    : REST_AFTER_FAILURE;
        }
    }

    /** What expires counts as deleted, and so brings a collection about in the usual way. */
    private void expireVersions() throws IOException {
        Span span = engine.config().get(ConfigKey.VERSIONS);
        long now = engine.time().uptime();
        if (span.amount() > 0 && !span.equals(Span.FOREVER) && now >= nextExpiry) {
            Maintenance maintenance = engine.maintenance();
            maintenance.run(() -> engine.namespace().versions().expire(maintenance::checkNotClosing));
            nextExpiry = now + Math.min(span.millis() / 4, EXPIRY_MILLIS);
        }
    }

    private boolean isDue() throws IOException {
        long dropped = engine.index().count(Counter.DROPPED_BYTES);
        boolean deleting = dropped != seenDropped;
        seenDropped = dropped;
        if (dropped > 0 && engine.space().availableBytes() < MIN_BYTES) {
            return true;
        }
        if (dropped >= MIN_BYTES && (packBytes < 0 || deleting)) {
            packBytes = engine.stats().storedBytes();
        }
        // While deleting goes on, waiting saves moving data that is about to die; but not for ever.
        if (dropped >= MIN_BYTES && dropped >= packBytes * (deleting ? 2 : MIN_GARBAGE)) {
            return true;
        }
        return MetadataGarbage.hasSwollen(engine.disk(), engine.mirror() != null);
    }
}
