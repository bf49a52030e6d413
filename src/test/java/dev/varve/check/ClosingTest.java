package dev.varve.check;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.capacity.Capacity;
import dev.varve.capacity.Effort;
import dev.varve.namespace.ledger.Totals;
import dev.varve.namespace.path.VolumePath;
import dev.varve.pack.Packs;
import dev.varve.storage.Action;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Once a volume begins to close, maintenance does no more than finish its step. Work is counted, not timed. */
@Timeout(120)
class ClosingTest {
    private static final int FILES = 30;

    private TestVolume volume;

    @BeforeEach
    void build(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder);
        for (int i = 0; i < FILES; i++) {
            volume.put("/d" + i % 3 + "/" + i, random(i, 3000));
            // Each of these ends a pack.
            volume.engine().committer().commit(true);
        }
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @Test
    void aCheckOfAnyScopeReadsLittleAfterTheClose() throws IOException {
        volume.close();
        TestVolume.flipBit(volume.files("packs").get(5), 1500);
        AtomicLong reads = new AtomicLong();
        AtomicLong closeAt = new AtomicLong();
        volume.useStorage(folder -> counting(new LocalStorage(folder), () -> {
            if (reads.incrementAndGet() == closeAt.get()) {
                volume.engine().endMaintenance();
            }
        }));
        for (Scope scope : List.of(
                new Scope.Everything(), new Scope.OldestPacks(1000), new Scope.Paths(List.of(VolumePath.ROOT)))) {
            closeAt.set(0);
            volume.reopen();
            reads.set(0);
            Checker.run(volume.engine(), scope, Checker.Mode.REPORT, CALLER, finding -> {});
            long all = reads.get();
            for (long at = 1; at < all - 10; at += all / 8) {
                closeAt.set(0);
                volume.reopen();
                reads.set(0);
                closeAt.set(at);
                assertFails(
                        Reason.CLOSED,
                        () -> Checker.run(volume.engine(), scope, Checker.Mode.REPORT, CALLER, finding -> {}));
                assertThat(reads.get() - at)
                        .as("reads of %s after number %d of %d", scope, at, all)
                        .isLessThan(10);
            }
        }
    }

    @Test
    void theAuditLogIsVerifiedEntryByEntry() throws IOException {
        volume.delete("/d0");
        AtomicLong polls = new AtomicLong();
        assertThat(volume.namespace().audit().verify(polls::incrementAndGet)).isNull();
        assertThat(polls.get())
                .isEqualTo(volume.namespace().audit().head().entries())
                .isGreaterThan(5);
        assertFails(Reason.CLOSED, () -> volume.namespace().audit().verify(closingAfter(3)));
    }

    @Test
    void aRepairOfNamesThatIsEndedAnywhereIsFinishedByTheNext() throws IOException {
        Totals before = volume.namespace().holdings().totals(volume.node("/"));
        AtomicLong polls = new AtomicLong();
        volume.namespace().repair().reconnect(CALLER, polls::incrementAndGet);
        assertThat(polls.get()).as("every pass polls at every file").isGreaterThan(7 * FILES);
        for (long at = 0; at < polls.get(); at += 23) {
            Action poll = closingAfter(at);
            assertFails(Reason.CLOSED, () -> volume.namespace().repair().reconnect(CALLER, poll));
            volume.reopen();
            volume.assertHolds("/d1/1", random(1, 3000));
            assertThat(volume.check(Checker.Mode.REPAIR))
                    .extracting(Finding::kind)
                    .containsExactly(Finding.Kind.NAMES);
            assertThat(volume.namespace().holdings().totals(volume.node("/"))).isEqualTo(before);
        }
        volume.assertClean();
    }

    @Test
    void aCapacityWalkTakesNoFurtherStep() throws IOException {
        AtomicLong steps = new AtomicLong();
        Capacity capacity = new Capacity(volume.engine(), (done, total) -> {
            if (steps.incrementAndGet() == 5) {
                volume.engine().endMaintenance();
            }
        });
        assertFails(Reason.CLOSED, () -> capacity.usage(List.of(path("/")), new Effort(Effort.Method.EXACT, 1)));
        assertThat(steps.get()).isEqualTo(5);
        assertFails(Reason.CLOSED, () -> capacity.overview(new Effort(Effort.Method.SKETCH, 1)));
    }

    @Test
    void filesAreStillStoredOnceMaintenanceHasEnded() throws IOException {
        volume.engine().endMaintenance();
        assertFails(Reason.CLOSED, volume::gc);
        volume.put("/late", random(99, 3000));
        volume.reopen();
        volume.assertHolds("/late", random(99, 3000));
        volume.assertClean();
    }

    private static Action closingAfter(long polls) {
        AtomicLong left = new AtomicLong(polls);
        return () -> {
            if (left.getAndDecrement() == 0) {
                throw new VarveException(Reason.CLOSED, "closing");
            }
        };
    }

    /** Runs {@code onRead} before each read of a pack. */
    private static Storage counting(Storage storage, Runnable onRead) {
        return (Storage) Proxy.newProxyInstance(
                Storage.class.getClassLoader(), new Class<?>[] {Storage.class}, (proxy, method, arguments) -> {
                    if (method.getName().equals("read") && Packs.id((String) arguments[0]) >= 0) {
                        onRead.run();
                    }
                    try {
                        return method.invoke(storage, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }
}
