package dev.varve.replica;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.format.Manifest;
import dev.varve.storage.Gauge;
import dev.varve.storage.LocalStorage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A volume, and a folder for its replica. */
abstract class ReplicaScenario {
    Path root;
    Path replica;
    TestVolume volume;
    private final List<TestVolume> opened = new ArrayList<>();

    @BeforeEach
    void createVolume(@TempDir Path temporary) throws IOException {
        root = temporary;
        replica = root.resolve("replica");
        volume = new TestVolume(root.resolve("volume"));
        opened.add(volume);
    }

    @AfterEach
    void closeAll() throws IOException {
        for (TestVolume one : opened) {
            one.close();
        }
    }

    TestVolume open(Path folder) throws IOException {
        TestVolume other = TestVolume.existing(folder, volume.time);
        opened.add(other);
        return other;
    }

    /** A plain copy of the volume's folder, which can then go its own way. */
    TestVolume copyOfVolume(String name) throws IOException {
        volume.close();
        TestVolume.copyFolder(volume.folder, root.resolve(name));
        volume.open();
        return open(root.resolve(name));
    }

    Replicator.Report replicate() throws IOException {
        return replicate(volume, folder(replica), (done, total) -> {});
    }

    /** Every call passes through the protocol, as it does over ssh or a volume's socket. */
    static Replicator.Report replicate(TestVolume from, Target to, Gauge gauge) throws IOException {
        try (Target target = proxy(to)) {
            return Replicator.run(from.engine(), target, new Replicator.Job("there", "", 0), gauge);
        }
    }

    static Target folder(Path path) {
        return new TargetAddress.Folder(path).open(TestVolume.KEYS);
    }

    static Target proxy(Target target) {
        TargetServer server = new TargetServer(target);
        Deque<byte[]> answers = new ArrayDeque<>();
        return new TargetProxy(
                new Channel() {
                    @Override
                    public void send(byte[] message, int length) {
                        answers.add(server.answer(Arrays.copyOf(message, length)));
                    }

                    @Override
                    public byte[] receive() {
                        return answers.remove();
                    }

                    @Override
                    public void close() throws IOException {
                        target.close();
                    }
                },
                "");
    }

    static void promote(Target target) throws IOException {
        try (Target through = proxy(target)) {
            through.promote();
        }
    }

    static Restorer.Report repair(TestVolume damaged, Target from) throws IOException {
        try (Target target = proxy(from)) {
            return Restorer.run(
                    damaged.engine(),
                    target,
                    "there",
                    new Scope.Everything(),
                    Checker.Mode.REPAIR,
                    TestVolume.CALLER,
                    finding -> {});
        }
    }

    /** All that can be read from a folder that is not in use, and what a check finds there. */
    List<String> manifest(Path folder) throws IOException {
        try (TestVolume other = TestVolume.existing(folder, volume.time)) {
            return Manifest.of(other);
        }
    }

    void assertReplicaEqualsVolume() throws IOException {
        assertThat(manifest(replica)).isEqualTo(Manifest.of(volume)).noneMatch(line -> line.startsWith("finding"));
    }

    /** Stores incompressible files of 300,000 bytes, named by their seeds, in one new pack. */
    static void store(TestVolume into, int... seeds) throws IOException {
        for (int seed : seeds) {
            into.put("/" + seed, content(seed));
        }
        into.engine().committer().commit(true);
    }

    static byte[] content(int seed) {
        return random(seed, 300_000);
    }

    static List<String> names(Path folder, String inside) throws IOException {
        return new LocalStorage(folder).list(inside);
    }

    static Path pack(Path folder, int place) throws IOException {
        return folder.resolve(names(folder, "packs").get(place));
    }

    static void assertRefused(Reason reason, String part, ThrowingCallable call) {
        assertThatThrownBy(call)
                .hasMessageContaining(part)
                .isInstanceOfSatisfying(
                        VarveException.class, e -> assertThat(e.reason()).isEqualTo(reason));
    }
}
