package dev.varve.namespace;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.Admission;
import dev.varve.engine.Engine;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.draft.Spools;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.HostTime;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.namespace.tree.FirstEntry;
import dev.varve.namespace.tree.Tree;
import dev.varve.namespace.tree.Walk;
import dev.varve.storage.Action;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A folder can be renamed exactly when nothing in it is locked, and finding that out holds up nobody. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FolderRenameTest {
    private static final int FILES = 200;

    private static final Admission ADMIT_ALL = new Admission() {
        @Override
        public void admit(long bytes) {}

        @Override
        public void admitSmall() {}

        @Override
        public boolean isTight() {
            return false;
        }

        @Override
        public void sync() {}
    };

    @TempDir
    Path folder;

    private TestVolume volume;
    private Namespace namespace;
    /** Deciding whether an entry is locked reads the clock, so this counts the entries that a rename looks at. */
    private int clockReadings;

    private Action halfway = () -> {};

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("varve.seeds", 3));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void aRenameIsRefusedExactlyWhenAWalkFindsALockedEntry(int seed) throws IOException {
        Random random = new Random(seed);
        Policy policy = new Policy(Span.parse("5s"), Span.parse("3h"), Span.parse("2h"), List.of("*.tmp"));
        volume = new TestVolume(folder, VolumeConfig.of(1, 3, true, policy));
        int[] outcomes = new int[2];
        for (int step = 0; step < 700; step++) {
            namespace = volume.namespace();
            try {
                change(random, "n" + step + (random.nextInt(4) == 0 ? "" : ".tmp"));
            } catch (VarveException e) {
                assertThat(e.reason()).as(e.getMessage()).isEqualTo(Reason.REFUSED);
            }
            namespace = volume.namespace();
            VolumePath from = any(random, true).path();
            VolumePath to = any(random, true).path().child(Name.of("moved" + step));
            if (!to.startsWith(from)) {
                boolean locked = false;
                for (Node node : beneath(from)) {
                    locked |= namespace.state(namespace.stat(node)) == FileState.LOCKED;
                }
                outcomes[locked ? 1 : 0]++;
                if (locked) {
                    assertFails(Reason.REFUSED, () -> namespace.names().rename(from, to, CALLER));
                } else {
                    namespace.names().rename(from, to, CALLER);
                }
            }
        }
        assertThat(Math.min(outcomes[0], outcomes[1])).isGreaterThan(30);
        volume.assertClean();
    }

    private void change(Random random, String name) throws IOException {
        VolumePath fresh = any(random, true).path().child(Name.of(name));
        Node file = any(random, false);
        int choice = random.nextInt(file.path().isRoot() ? 6 : 24);
        switch (choice) {
            case 0, 1 -> namespace.names().createFolders(fresh, CALLER);
            case 2, 3, 4 -> volume.put(fresh.toString(), new byte[1]);
            case 5 -> {
                try (OpenFile draft = volume.create(fresh.toString())) {
                    TestVolume.write(draft, 0, new byte[1]);
                }
            }
            case 6, 7, 8 -> namespace.names().link(file, fresh, CALLER);
            case 9, 10 -> namespace.names().rename(file.path(), fresh, CALLER);
            case 11 -> namespace.names().delete(file.path(), false, CALLER);
            case 12, 13 ->
                namespace.retention().retain(any(random, choice == 12).path(), Span.parse("1h"), CALLER);
            case 14 -> namespace.retention().hold(file.path(), true, CALLER);
            case 15 -> namespace.retention().hold(VolumePath.ROOT, false, CALLER);
            case 16 -> namespace.surveyLocks();
            case 17 -> {
                // What has expired is locked again while the host's clock is set back.
                volume.time.jump(Duration.ofHours(-2));
                for (Node node : beneath(VolumePath.ROOT)) {
                    VolumePath above =
                            node.path().isRoot() ? node.path() : node.path().parent();
                    if (!above.isRoot() && namespace.state(namespace.stat(node)) == FileState.LOCKED) {
                        assertFails(Reason.REFUSED, () -> namespace.names().rename(above, path("/" + name), CALLER));
                    }
                }
                volume.time.jump(Duration.ofHours(2));
            }
            case 18 -> {
                if (random.nextInt(4) == 0) {
                    volume.reopen();
                }
            }
            default -> volume.time.pass(Duration.ofMinutes(40));
        }
    }

    @Test
    void afterASurveyARenameLooksAtNoEntryBeneath() throws IOException {
        openWithExpiredFiles();
        namespace.surveyLocks();
        namespace.retention().hold(path("/top"), true, CALLER);
        namespace.retention().hold(path("/top"), false, CALLER);
        namespace.retention().hold(path("/other"), true, CALLER);
        clockReadings = 0;
        namespace.names().rename(path("/top"), path("/moved"), CALLER);
        assertThat(clockReadings).isLessThan(FILES / 10);
    }

    @ParameterizedTest
    @ValueSource(strings = {"hold", "hold another name", "move behind", "move a folder behind"})
    void whatGetsLockedWhereTheRenameHasLookedStopsIt(String how) throws IOException {
        openWithExpiredFiles();
        namespace.names().link(volume.node("/top/a/first"), path("/link"), CALLER);
        namespace.names().createFolders(path("/new"), CALLER);
        namespace.names().put(path("/new/due"), TestVolume.plainFile(), StoredObject.EMPTY, false, CALLER);
        halfway = () -> {
            switch (how) {
                case "hold" -> namespace.retention().hold(path("/top/a/first"), true, CALLER);
                case "hold another name" -> namespace.retention().hold(path("/link"), true, CALLER);
                case "move behind" -> namespace.names().rename(path("/new/due"), path("/top/a/due"), CALLER);
                default -> namespace.names().rename(path("/new"), path("/top/a/new"), CALLER);
            }
            volume.time.pass(Duration.ofHours(2));
        };
        clockReadings = 0;
        assertThatThrownBy(() -> namespace.names().rename(path("/top"), path("/moved"), CALLER))
                .hasMessageStartingWith("/top/a/")
                .hasMessageContaining("cannot rename the folder /top above it: it is locked");
    }

    @Test
    void aLookAtAFolderCountsOnlyWhileItHolds() throws IOException {
        volume = new TestVolume(folder);
        Tree tree = new Tree(
                volume.engine().index(),
                volume.engine().store(),
                ADMIT_ALL,
                volume.namespace().clock(),
                Policy.DEFAULT);
        volume.namespace().names().createFolders(path("/d"), CALLER);
        FirstEntry empty = FirstEntry.at(tree, path("/d"));
        volume.put("/d/file", new byte[0]);
        assertFails(Reason.NOT_EMPTY, () -> empty.checkEmpty(tree, volume.node("/d")));
        FirstEntry full = FirstEntry.at(tree, path("/d"));
        volume.delete("/d/file");
        full.checkEmpty(tree, volume.node("/d"));
    }

    /** Opens a name space that knows nothing yet of its folders, as after a restart. */
    private void openWithExpiredFiles() throws IOException {
        volume = new TestVolume(folder);
        volume.put("/other", new byte[0]);
        volume.put("/top/a/first", new byte[0]);
        for (int i = 0; i < FILES; i++) {
            volume.put("/top/b/" + i, new byte[0]);
        }
        volume.namespace().retention().retain(path("/top"), Span.parse("1h"), CALLER);
        volume.time.pass(Duration.ofHours(2));
        Policy policy = new Policy(Span.ZERO, Span.parse("1d"), Span.parse("1h"), List.of());
        VolumeClock clock =
                new VolumeClock(new CountedTime(), volume.namespace().clock().encode(), policy);
        Engine engine = volume.engine();
        namespace = new Namespace(
                engine.index(), engine.store(), ADMIT_ALL, clock, policy, new Spools(folder, false), 64 << 20);
    }

    private final class CountedTime implements HostTime {
        @Override
        public long uptime() {
            if (++clockReadings == FILES) {
                // On another thread, so that it would wait in vain if the rename held the tree's lock.
                FutureTask<Void> other = new FutureTask<>(() -> {
                    halfway.run();
                    return null;
                });
                new Thread(other).start();
                assertThat(other).succeedsWithin(Duration.ofSeconds(60));
            }
            return volume.time.uptime();
        }

        @Override
        public Instant now() {
            return volume.time.now();
        }

        @Override
        public String bootId() {
            return volume.time.bootId();
        }
    }

    /** A folder, or else another entry; the root if there is none. */
    private Node any(Random random, boolean isFolder) throws IOException {
        List<Node> nodes = beneath(VolumePath.ROOT);
        nodes.removeIf(node -> isFolder != (node.type() == FileType.FOLDER));
        return nodes.isEmpty() ? namespace.lookup(VolumePath.ROOT) : nodes.get(random.nextInt(nodes.size()));
    }

    private List<Node> beneath(VolumePath top) throws IOException {
        List<Node> nodes = new ArrayList<>();
        Walk walk = namespace.walk(namespace.lookup(top));
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            if (!step.leaving()) {
                nodes.add(step.node());
            }
        }
        return nodes;
    }
}
