package dev.varve.engine;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.commit.Committer;
import dev.varve.index.Projection;
import dev.varve.index.Table;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.path.Name;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Checkpoints and checks run beside commits, and a checkpoint is written only when it pays. */
@Timeout(300)
class CheckpointTest {
    private static final int FILES = 200;

    @TempDir
    Path scratch;

    private final Map<Integer, Integer> versions = new TreeMap<>();

    @Test
    void commitsBetweenThePartsSurviveAPowerCutAfterAnyOfThem() throws Exception {
        Map<Path, Map<Integer, Integer>> images = new LinkedHashMap<>();
        Random chance = new Random(1);
        try (TestVolume volume = filled()) {
            FaultyStorage storage = new FaultyStorage(volume.folder);
            volume.useStorage(unused -> storage);
            volume.reopen();
            Thread checkpointing = Thread.currentThread();
            List<FutureTask<Boolean>> changes = new ArrayList<>();
            storage.beforeStep = step -> {
                if (Thread.currentThread() == checkpointing && step.matches("sync journal.*b")) {
                    Path image = scratch.resolve("image" + images.size());
                    storage.powerCutImage(image, chance);
                    images.put(image, Map.copyOf(versions));
                    for (int i = 0; i < 30; i++) {
                        change(volume, chance.nextInt(FILES + 20), chance.nextInt(3) == 0 ? -1 : chance.nextInt(99));
                    }
                    changes.add(commitNext(volume));
                }
            };
            volume.engine().checkpoint();
            storage.beforeStep = step -> {};
            for (FutureTask<Boolean> change : changes) {
                change.get();
            }
            assertThat(images).hasSizeGreaterThan(3);
            volume.assertClean();
            volume.reindex();
            assertHolds(volume, versions);
        }
        boolean rebuild = false;
        for (Map.Entry<Path, Map<Integer, Integer>> image : images.entrySet()) {
            rebuild = !rebuild;
            try (TestVolume volume = TestVolume.existing(image.getKey(), rebuild)) {
                assertHolds(volume, image.getValue());
            }
        }
    }

    @Test
    void aSnapshotNeitherHoldsCommitsUpNorSeesThem() throws IOException {
        try (TestVolume volume = filled()) {
            volume.namespace().sync();
            Committer.Snapshot snapshot = volume.engine().committer().snapshot();
            try (Projection.Snapshot rows = snapshot.rows()) {
                change(volume, 0, -1);
                volume.engine().committer().flush(false);
                assertThat(rows.rows(Table.INODE).next(2 * FILES)).hasSize(FILES + 1);
                assertThat(rows.position())
                        .isLessThan(volume.engine().committer().lastRecord());
            }
        }
    }

    @Test
    void aCollectionRewritesALargeJournalOnlyForMuchGarbage() throws IOException {
        try (TestVolume volume = filled()) {
            volume.reopen();
            Path oldest = volume.files("journal").get(0);
            change(volume, 0, -1);
            assertThat(volume.gc().deadSegments()).isOne();
            assertThat(oldest).exists();

            for (int file = 0; file < FILES / 2; file++) {
                change(volume, file, -1);
            }
            long before = volume.engine().stats().storedBytes();
            assertThat(volume.gc().storedBytes()).isLessThan(before * 6 / 10);
            assertThat(oldest).doesNotExist();
            volume.assertClean();
        }
    }

    @Test
    void closingEndsACheckpointAndLosesNothing() throws Exception {
        try (TestVolume volume = filled()) {
            FaultyStorage storage = new FaultyStorage(volume.folder);
            volume.useStorage(unused -> storage);
            volume.reopen();
            Engine engine = volume.engine();
            Thread closer = new Thread(new FutureTask<>(() -> {
                volume.close();
                return true;
            }));
            storage.beforeStep = step -> {
                if (closer.getState() == Thread.State.NEW) {
                    startAndAwaitBlock(closer);
                }
            };
            assertFails(Reason.CLOSED, engine::checkpoint);
            closer.join();
            volume.reindex();
            assertHolds(volume, versions);
            volume.assertClean();
        }
    }

    /** Large attributes make a checkpoint of several parts from few files. */
    private TestVolume filled() throws IOException {
        TestVolume volume = new TestVolume(scratch.resolve("volume"));
        for (int file = 0; file < FILES; file++) {
            volume.put("/" + file, random(file, 10));
            versions.put(file, 0);
            change(volume, file, 0);
        }
        return volume;
    }

    /** Version -1 deletes the file. */
    private void change(TestVolume volume, int file, int version) throws IOException {
        if (version < 0) {
            if (versions.remove(file) != null) {
                volume.delete("/" + file);
            }
            return;
        }
        if (versions.put(file, version) == null) {
            volume.put("/" + file, new byte[0]);
        }
        volume.namespace()
                .attributes()
                .setXattr(volume.node("/" + file), Name.of("user.v"), value(file, version), Attributes.Expect.ANY);
    }

    private static byte[] value(int file, int version) {
        return random(100L * file + version, 50_000);
    }

    /** Starts a commit, and returns once it waits for its turn. */
    private static FutureTask<Boolean> commitNext(TestVolume volume) {
        FutureTask<Boolean> commit = new FutureTask<>(() -> {
            volume.engine().committer().commit();
            return true;
        });
        startAndAwaitBlock(new Thread(commit));
        return commit;
    }

    private static void startAndAwaitBlock(Thread thread) {
        thread.start();
        while (thread.getState() != Thread.State.WAITING) {
            Thread.onSpinWait();
        }
    }

    private static void assertHolds(TestVolume volume, Map<Integer, Integer> expected) throws IOException {
        assertThat(volume.engine().stats().files()).isEqualTo(expected.size());
        for (Map.Entry<Integer, Integer> file : expected.entrySet()) {
            assertThat(volume.namespace().attributes().getXattr(volume.node("/" + file.getKey()), Name.of("user.v")))
                    .isEqualTo(value(file.getKey(), file.getValue()));
        }
    }
}
