package dev.varve.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.cli.InProcess;
import dev.varve.mount.Outcome;
import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** A {@link Sandbox} with a disk whose power can be cut. The volume {@code disk/v} is mounted on {@code m}. */
final class Host implements AutoCloseable {
    private static final int FIRST_ROUND = Integer.getInteger("varve.firstRound", 0);
    /** The audit log only grows, and every check reads it. */
    private static final int ROUNDS_PER_VOLUME = 50;

    /**
     * A mount namespace that another test has made meanwhile keeps the dead file system alive, and mount(8) would take
     * its loop device again, and so the same dead file system. A copy of the image gets a device of its own.
     */
    private static final String POWER_ON = """
            within 30 umount disk
            if [[ $(losetup -j disk.img) ]]; then cp --sparse=always disk.img copy.img; mv copy.img disk.img; fi
            mount -o loop disk.img disk
            """;

    final Sandbox box;
    private Sandbox.Job mount;
    /** A crash has begun. An error before that is a fault. */
    private volatile boolean down;

    private volatile boolean dead;

    /** What a test does with one volume: the rounds from {@code first} to just before {@code end}. */
    interface Life {
        void live(Host host, int first, int end) throws Exception;
    }

    interface Step {
        void take() throws IOException, InterruptedException;
    }

    private Host() throws IOException {
        box = new Sandbox();
    }

    /** Runs the rounds, on as many new hosts as they need. After a failure, the disk is kept in {@code target}. */
    static void run(int usualRounds, Life life) throws Exception {
        int end = FIRST_ROUND + Integer.getInteger("varve.crashRounds", usualRounds);
        for (int first = FIRST_ROUND; first < end; first += ROUNDS_PER_VOLUME) {
            try (Host host = new Host()) {
                host.box.sh(
                        "truncate -s 2G disk.img; mkfs.ext4 -q disk.img; mkdir disk m; mount -o loop disk.img disk");
                try {
                    life.live(host, first, Math.min(end, first + ROUNDS_PER_VOLUME));
                } catch (Exception | AssertionError e) {
                    host.box.run(
                            "sync -f disk; cp --sparse=always disk.img \"$VARVE_HOME/target/crash-" + first + ".img\"");
                    throw e;
                }
            }
        }
    }

    Path mountPoint() {
        return box.folder().resolve("m");
    }

    /** Runs a command that the mount serves. */
    Outcome varve(String line) {
        return InProcess.varve(box.folder(), line);
    }

    /** Mounts, which also clears a dead mount. In the foreground, that takes one JVM instead of two. */
    void mount() throws IOException, InterruptedException {
        mount = box.start("exec \"$VARVE_HOME/bin/varve\" mount disk/v m --foreground");
        long deadline = System.nanoTime() + Sandbox.DEFAULT_LIMIT.toNanos();
        while (!isMounted()) {
            if (mount.process().waitFor(30, TimeUnit.MILLISECONDS) || System.nanoTime() > deadline) {
                throw new AssertionError("not mounted: " + log());
            }
        }
        down = false;
        dead = false;
    }

    /** What the last mount has logged. */
    String log() throws IOException {
        return Files.readString(mount.err());
    }

    private boolean isMounted() throws IOException {
        // A dead mount gives 0, and has been cleared once there is another answer.
        return mountPoint().toFile().getTotalSpace() > 0
                && Files.readString(Path.of("/proc/self/mountinfo")).contains(" " + mountPoint() + " ");
    }

    /** Repeats a step in a thread of its own until the crash. */
    FutureTask<Void> repeat(Step step) {
        FutureTask<Void> task = new FutureTask<>(() -> {
            try {
                while (!dead) {
                    step.take();
                }
            } catch (IOException e) {
                if (!down) {
                    throw e;
                }
            }
            return null;
        });
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
        return task;
    }

    /** Runs a command that must succeed unless the crash comes first, and returns its output. */
    String attempt(String line) throws IOException {
        Outcome outcome = varve(line);
        if (outcome.status() != 0) {
            throw new IOException(outcome.toString());
        }
        return outcome.out();
    }

    /** Waits for a condition, which the tasks of {@link #repeat} bring about. */
    static void await(List<FutureTask<Void>> tasks, Callable<Boolean> condition) throws Exception {
        long deadline = System.nanoTime() + Sandbox.DEFAULT_LIMIT.toNanos();
        while (!condition.call()) {
            for (FutureTask<Void> task : tasks) {
                if (task.isDone()) {
                    task.get();
                }
            }
            assertThat(System.nanoTime()).as("the time limit before the crash").isLessThan(deadline);
            Thread.sleep(5);
        }
    }

    /** Kills the mount, and waits for the tasks. */
    void kill(List<FutureTask<Void>> tasks) throws Exception {
        down = true;
        mount.process().destroyForcibly().waitFor();
        dead = true;
        for (FutureTask<Void> task : tasks) {
            task.get(Sandbox.DEFAULT_LIMIT.toSeconds(), TimeUnit.SECONDS);
        }
    }

    /** Cuts the power, waits for the tasks, and brings the disk back. */
    void cutPower(List<FutureTask<Void>> tasks) throws Exception {
        down = true;
        // Without -f, the shutdown drops all that ext4 has not yet written.
        box.sh("xfs_io -x -c shutdown disk");
        kill(tasks);
        box.sh(POWER_ON);
    }

    @Override
    public void close() throws IOException {
        dead = true;
        box.close();
    }
}
