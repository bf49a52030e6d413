package dev.varve.namespace;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.write.Admission;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.draft.Spools;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What others may do while a hold, a retention or a release is halfway through a tree. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SweepsTest {
    private static final List<String> FILES = List.of("/top/mail/cur/a", "/top/mail/filed/b", "/top/mail/new/c");

    private final Pause pause = new Pause();
    private TestVolume volume;
    private Namespace namespace;
    private Names names;

    /** Stops one thread's walk once, when it has left /top/mail/cur behind and has yet to reach /top/mail/new. */
    private static final class Pause implements Admission {
        final Semaphore reached = new Semaphore(0);
        final Semaphore resumed = new Semaphore(0);
        final ThreadLocal<Integer> entriesLeft = ThreadLocal.withInitial(() -> 0);

        @Override
        public void admitSmall() {
            entriesLeft.set(entriesLeft.get() - 1);
            if (entriesLeft.get() == 0) {
                reached.release();
                resumed.acquireUninterruptibly();
            }
        }

        @Override
        public void admit(long bytes) {}

        @Override
        public boolean isTight() {
            return false;
        }

        @Override
        public void sync() {}
    }

    @BeforeEach
    void create(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder);
        for (String file : FILES) {
            volume.put(file, new byte[1]);
        }
        volume.put("/top/other", new byte[1]);
        namespace = new Namespace(
                volume.engine().index(),
                volume.engine().store(),
                pause,
                volume.namespace().clock(),
                Policy.DEFAULT,
                new Spools(folder, false),
                64 << 20);
        names = namespace.names();
    }

    @AfterEach
    void close() throws IOException {
        pause.resumed.release();
        volume.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"hold", "retain"})
    void nothingThatIsAboutToBeLockedSlipsAway(String command) throws Exception {
        FutureTask<Retention.Result> walk = halfway(() -> command.equals("hold")
                ? hold(true)
                : namespace.retention().retain(path("/top/mail"), Span.parse("1d"), CALLER));
        assertThat(volume.state("/top/mail/new/c")).isEqualTo(FileState.SEALED);
        assertFails(Reason.REFUSED, () -> rename("/top/mail/new/c", "/top/mail/cur/c"));
        assertFails(Reason.REFUSED, () -> rename("/top/mail/new/c", "/c"));
        assertFails(Reason.REFUSED, () -> rename("/top/mail/new", "/top/mail/cur/new"));
        assertFails(Reason.REFUSED, () -> rename("/top", "/moved"));
        assertFails(Reason.REFUSED, () -> rename("/top/other", "/top/mail/new/c"));
        assertFails(Reason.REFUSED, () -> names.link(volume.node("/top/mail/new/c"), path("/c"), CALLER));
        assertFails(Reason.REFUSED, () -> names.delete(path("/top/mail/new/c"), false, CALLER));

        assertThat(finish(walk)).isEqualTo(new Retention.Result(7, 0));
        assertAllLocked();
    }

    @Test
    void workOutsideTheTreeAndOnNewEntriesGoesOn() throws Exception {
        FutureTask<Retention.Result> walk = halfway(() -> hold(true));
        rename("/top/other", "/other");
        try (OpenFile delivery = namespace.files().create(path("/top/mail/new/tmp"), 0644, CALLER)) {
            rename(delivery.node().path().toString(), "/top/mail/new/d");
            assertThat(finish(walk)).isEqualTo(new Retention.Result(7, 0));
        }
        names.delete(path("/top/mail/new/d"), false, CALLER);
    }

    @Test
    void aWalkThatFailsKeepsNothingInPlace() throws Exception {
        names.create(path("/top/mail/new/draft"), FileType.FILE, 0644, 0, new byte[0], CALLER);
        FutureTask<Retention.Result> walk = halfway(() -> hold(true));
        try (OpenFile draft = namespace.files().open(volume.node("/top/mail/new/draft"), true)) {
            assertThatThrownBy(() -> finish(walk)).hasMessageContaining("open for writing");
            rename(draft.node().path().toString(), "/draft");
        }
    }

    @Test
    void aHoldThatBeginsDuringAReleaseIsNotUndoneByIt() throws Exception {
        hold(true);
        FutureTask<Retention.Result> release = halfway(() -> hold(false));
        FutureTask<Retention.Result> again = new FutureTask<>(() -> hold(true));
        Thread thread = new Thread(again);
        thread.start();
        while (thread.isAlive() && thread.getState() != Thread.State.WAITING) {
            thread.join(1);
        }
        finish(release);
        assertThat(again.get()).isEqualTo(new Retention.Result(7, 0));
        assertAllLocked();
    }

    private FutureTask<Retention.Result> halfway(Callable<Retention.Result> work) throws InterruptedException {
        FutureTask<Retention.Result> walk = new FutureTask<>(() -> {
            pause.entriesLeft.set(5);
            return work.call();
        });
        new Thread(walk).start();
        pause.reached.acquire();
        return walk;
    }

    private Retention.Result finish(FutureTask<Retention.Result> walk) throws Exception {
        pause.resumed.release();
        return walk.get();
    }

    private Retention.Result hold(boolean hold) throws IOException {
        return namespace.retention().hold(path("/top/mail"), hold, CALLER);
    }

    private void rename(String from, String to) throws IOException {
        names.rename(path(from), path(to), CALLER);
    }

    private void assertAllLocked() throws IOException {
        for (String file : FILES) {
            assertThat(volume.state(file)).as(file).isEqualTo(FileState.LOCKED);
        }
    }
}
