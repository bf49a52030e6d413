package dev.varve.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.control.Protocol.Kind;
import dev.varve.engine.EngineOptions.Access;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Imported;
import dev.varve.transfer.Problem;
import dev.varve.transfer.TreeEntry;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import java.io.IOException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class ControlTest {
    @TempDir
    private Path folder;

    private static final class Collecting<I> implements Client<I> {
        final List<I> items = new ArrayList<>();

        @Override
        public void item(I item) {
            items.add(item);
        }

        @Override
        public void problem(Problem problem) {
            throw new AssertionError(problem);
        }

        @Override
        public void progress(long done, long total) {}
    }

    @Test
    void everyRequestIsMadeOfTypesThatCanCrossTheSocket() {
        assertThat(requests(Request.class)
                        .map(type -> Protocol.Signature.of(type).shape()))
                .doesNotHaveDuplicates();
    }

    @Test
    void aLongPathAndAStaleSocketAreNoObstacle() throws IOException {
        try (TestVolume volume = new TestVolume(folder.resolve("é".repeat(100)))) {
            volume.put("/file", new byte[1]);
            new SocketFile(volume.folder).listen().close();
            try (ControlServer server = ControlServer.start(volume.engine())) {
                assertThat(list(volume.folder)).containsExactly("/file");
                assertThat(Files.getPosixFilePermissions(volume.folder.resolve("socket")))
                        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
            }
            assertThat(volume.folder.resolve("socket")).doesNotExist();
        }
    }

    @Test
    void aVolumeThatCanHoldNoSocketOpensButIsInUseForOthers() throws IOException {
        new TestVolume(folder).close();
        Files.createDirectories(folder.resolve("socket/in the way"));
        assertThat(list(folder)).isEmpty();
        try (Volume volume = Volume.open(folder)) {
            assertThatThrownBy(() -> Connection.open(folder, Access.MOSTLY_READ, () -> {}, Duration.ofMillis(100)))
                    .hasMessageContaining("is in use");
        }
    }

    @Test
    void aCommandWaitsForAnOwnerThatIsStopping() throws Exception {
        try (TestVolume volume = new TestVolume(folder)) {
            volume.put("/file", new byte[1]);
            Future<List<String>> waiting = inBackground(() -> list(folder));
            Thread.sleep(100);
            volume.close();
            assertThat(waiting.get()).containsExactly("/file");
        }
    }

    @Test
    void aClientThatDiesInMidFileLeavesNothing() throws Exception {
        try (TestVolume volume = new TestVolume(folder)) {
            try (ControlServer server = ControlServer.start(volume.engine());
                    Wire wire = beginImport()) {
                wire.send(Kind.BYTES, TestVolume.random(1, 2 << 20), 0, 2 << 20);
                wire.flush();
            }
            assertThat(volume.namespace().find(VolumePath.of("/upload"))).isNull();
        }
    }

    @Test
    void anApplicationClosesDespiteAStuckClient() throws Exception {
        Volume volume = Volume.create(folder);
        try (Wire stuck = beginImport()) {
            volume.close();
            assertThatThrownBy(stuck::next).isInstanceOf(Wire.LostException.class);
        }
        assertThat(list(folder)).isEmpty();
    }

    @Test
    void aCheckWhoseFindingsAreNotReadGetsNoneOfTheGraceOfOtherCommands() throws Exception {
        try (TestVolume volume = new TestVolume(folder)) {
            // The findings are far more than the socket holds.
            for (int i = 0; i < 1000; i++) {
                volume.put(("/" + "x".repeat(200)).repeat(15) + i, TestVolume.random(1, 2000));
            }
            volume.reopen();
            TestVolume.flipBit(volume.files("packs").get(0), 1000);
            ControlServer server = ControlServer.start(volume.engine());
            try (Wire stuck = greeted()) {
                int shape = Protocol.Signature.of(CheckRequest.class).shape();
                stuck.send(
                        Kind.CALL,
                        Protocol.Call.class,
                        new Protocol.Call(Caller.self(), CheckRequest.class.getName(), shape));
                stuck.send(
                        Kind.REQUEST,
                        CheckRequest.class,
                        new CheckRequest(new Scope.Everything(), Checker.Mode.REPORT));
                stuck.flush();
                assertThat(stuck.next()).isEqualTo(Kind.ITEM);
                server.close(Duration.ofDays(1));
                volume.close();
                assertThatThrownBy(() -> {
                            while (true) {
                                assertThat(stuck.next()).isNotEqualTo(Kind.RESULT);
                            }
                        })
                        .isInstanceOf(Wire.LostException.class);
            }
        }
    }

    @Test
    void aCommandServesItsClientsToTheirEndAndTakesNewOnesMeanwhile() throws Exception {
        new TestVolume(folder).close();
        CountDownLatch delayed = new CountDownLatch(1);
        Connection owner = Connection.open(folder, Access.MOSTLY_READ, delayed::countDown);
        try (Wire slow = beginImport()) {
            Future<Boolean> closing = inBackground(() -> {
                owner.close();
                return true;
            });
            delayed.await();
            assertThat(list(folder)).isEmpty();
            slow.send(Kind.WHOLE);
            slow.send(Kind.END);
            slow.flush();
            assertThat(slow.expect(Kind.RESULT, Imported.class).files()).isEqualTo(1);
            closing.get();
        }
        assertThat(list(folder)).containsExactly("/upload");
    }

    @Test
    void anImportBeyondTheBudgetWaitsForItsTurnWhileOtherCommandsRun() throws Exception {
        try (TestVolume volume = new TestVolume(folder);
                ControlServer server = ControlServer.start(volume.engine())) {
            List<Wire> running = new ArrayList<>();
            for (int i = 0; i < 25; i++) {
                running.add(beginImport());
            }
            Future<Wire> waiting = inBackground(this::beginImport);
            assertThat(list(folder)).isEmpty();
            assertThatThrownBy(() -> waiting.get(200, TimeUnit.MILLISECONDS)).isInstanceOf(TimeoutException.class);
            running.remove(0).close();
            running.add(waiting.get());
            for (Wire wire : running) {
                wire.close();
            }
        }
    }

    @Test
    void aCommandBeyondTheBudgetIsGreetedWhenAnotherEnds() throws Exception {
        try (TestVolume volume = new TestVolume(folder);
                ControlServer server = ControlServer.start(volume.engine())) {
            List<Wire> served = new ArrayList<>();
            for (int i = 0; i < 64; i++) {
                served.add(greeted());
            }
            Future<List<String>> waiting = inBackground(() -> list(folder));
            assertThatThrownBy(() -> waiting.get(200, TimeUnit.MILLISECONDS)).isInstanceOf(TimeoutException.class);
            served.remove(0).close();
            assertThat(waiting.get()).isEmpty();
            for (Wire wire : served) {
                wire.close();
            }
        }
    }

    @Test
    void aFalseUserAndAnotherReleaseAreTurnedAway() throws IOException {
        Caller self = Caller.self();
        int shape = Protocol.Signature.of(StatsRequest.class).shape();
        String name = StatsRequest.class.getName();
        try (Volume volume = Volume.create(folder)) {
            assertThat(refusal(new Protocol.Call(new Caller(self.uid() == 0 ? 1 : 0, 0), name, shape)))
                    .contains("permission denied");
            assertThat(refusal(new Protocol.Call(self, name, shape + 1))).contains("another release");
            assertThat(refusal(new Protocol.Call(self, "java.lang.String", shape)))
                    .contains("another release");
        }
    }

    @Test
    void anOwnerWithAnotherProtocolIsNamed() throws Exception {
        try (TestVolume volume = new TestVolume(folder);
                ServerSocketChannel listener = new SocketFile(folder).listen()) {
            Future<List<String>> command = inBackground(() -> list(folder));
            try (Wire wire = new Wire(listener.accept(), "lost")) {
                wire.send(Kind.HELLO, Integer.class, Protocol.VERSION + 1);
                wire.flush();
                assertThatThrownBy(command::get).hasMessageContaining("another release");
            }
        }
    }

    private String refusal(Protocol.Call call) throws IOException {
        try (Wire wire = greeted()) {
            wire.send(Kind.CALL, Protocol.Call.class, call);
            wire.flush();
            return wire.expect(Kind.FAILURE, Protocol.Failure.class).message();
        }
    }

    /** Stops where the content of {@code /upload} is due. */
    private Wire beginImport() throws IOException {
        Wire wire = greeted();
        int shape = Protocol.Signature.of(ImportRequest.class).shape();
        wire.send(
                Kind.CALL, Protocol.Call.class, new Protocol.Call(Caller.self(), ImportRequest.class.getName(), shape));
        wire.send(
                Kind.REQUEST,
                ImportRequest.class,
                new ImportRequest(VolumePath.of("/upload"), false, null, false, null));
        wire.send(Kind.PUT, TreeEntry.class, new TreeEntry(null, TestVolume.plainFile(), TreeEntry.UNKNOWN, null));
        wire.flush();
        assertThat(wire.next()).isEqualTo(Kind.UPLOAD);
        return wire;
    }

    private Wire greeted() throws IOException {
        SocketChannel channel = new SocketFile(folder).connect();
        channel.configureBlocking(true);
        Wire wire = new Wire(channel, "lost");
        assertThat(wire.expect(Kind.HELLO, Integer.class)).isEqualTo(Protocol.VERSION);
        return wire;
    }

    private static List<String> list(Path volume) throws IOException {
        Collecting<ListRequest.Listed> client = new Collecting<>();
        try (Connection connection = Connection.open(volume, Access.MOSTLY_READ, () -> {})) {
            connection.call(new ListRequest(VolumePath.ROOT, true, true, At.PRESENT), client);
        }
        return client.items.stream().map(entry -> entry.path().toString()).toList();
    }

    private static <T> Future<T> inBackground(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        new Thread(task).start();
        return task;
    }

    private static Stream<Class<?>> requests(Class<?> type) {
        return type.isSealed()
                ? Stream.of(type.getPermittedSubclasses()).flatMap(ControlTest::requests)
                : Stream.of(type);
    }
}
