package dev.varve.namespace;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * No sequence of renames, links, retains, holds, restarts or clock changes leaves a sealed file locked later, or for
 * less time, than if it had been left alone. That holds from every step on: each period of locking that a file has once
 * been promised, in true time, is kept whatever follows.
 */
class LockPromisesTest {
    private static final int LOCK_AFTER = 2;
    private static final int RETAIN = 48;

    @TempDir
    Path folder;

    private final List<Item> items = new ArrayList<>();
    private TestVolume volume;
    /** The true time in hours, which the volume cannot see. */
    private int now;

    private int namesGiven;

    private record Period(int from, int until) {}

    private static final class Item {
        final List<String> names = new ArrayList<>();
        final List<Period> promised = new ArrayList<>();
        boolean underPolicy;
        boolean held;
    }

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("varve.seeds", 8));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void aSealedFileIsLockedWheneverItWouldHaveBeenIfLeftAlone(int seed) throws IOException {
        Random random = new Random(seed * 104_729L);
        Policy policy = new Policy(Span.parse("5s"), hours(RETAIN), hours(LOCK_AFTER), List.of("*.tmp"));
        try (TestVolume opened = new TestVolume(folder, VolumeConfig.of(1, 3, true, policy))) {
            volume = opened;
            for (int step = 0; step < 600; step++) {
                if (step % 15 == 0) {
                    store(random);
                }
                // The newest files are those that are still to lock.
                act(random, items.get(items.size() - 1 - random.nextInt(Math.min(4, items.size()))));
                assertPromisesKept(step);
            }
            // Locking everything for good would keep the promises too.
            volume.namespace().retention().hold(VolumePath.ROOT, false, CALLER);
            volume.time.pass(Duration.ofDays(3650));
            volume.delete("/");
            volume.assertClean();
        }
    }

    private void store(Random random) throws IOException {
        Item item = new Item();
        String name = newName(random);
        volume.put(name, new byte[1]);
        named(item, name);
        items.add(item);
    }

    private void act(Random random, Item item) throws IOException {
        String name = item.names.get(random.nextInt(item.names.size()));
        try {
            switch (random.nextInt(20)) {
                case 0, 1, 2, 3 -> {
                    String next = newName(random);
                    volume.namespace().names().rename(path(name), path(next), CALLER);
                    item.names.remove(name);
                    named(item, next);
                }
                case 4, 5 -> {
                    String next = newName(random);
                    volume.namespace().names().link(volume.node(name), path(next), CALLER);
                    named(item, next);
                }
                case 6, 7 -> {
                    int span = random.nextInt(8) == 0 ? 2 * RETAIN : 1;
                    volume.namespace().retention().retain(path(name), hours(span), CALLER);
                    item.promised.add(new Period(now, now + span));
                }
                case 8, 9, 10 -> {
                    boolean hold = random.nextInt(4) == 0;
                    volume.namespace().retention().hold(path(name), hold, CALLER);
                    item.held = hold;
                }
                case 11 -> volume.time.jump(Duration.ofHours(random.nextInt(-30, 31)));
                case 12 -> restart(random);
                default -> {
                    now++;
                    volume.time.pass(Duration.ofHours(1));
                }
            }
        } catch (VarveException e) {
            assertThat(e.reason()).as(e.getMessage()).isEqualTo(Reason.REFUSED);
            assertThat(volume.state(name)).isEqualTo(FileState.LOCKED);
        }
    }

    /** The date does not change while the host is down, since nothing could tell that from downtime. */
    private void restart(Random random) throws IOException {
        int downtime = random.nextInt(3);
        // A commit stores the clock, as an idle mount does by itself.
        volume.put("/tick.tmp", new byte[0]);
        volume.close();
        now += downtime;
        if (random.nextBoolean()) {
            volume.time.reboot(Duration.ofHours(downtime));
        } else {
            volume.time.pass(Duration.ofHours(downtime));
            volume.time.jump(Duration.ofHours(random.nextInt(-1, 2) * 30L));
        }
        volume.open();
    }

    private void assertPromisesKept(int step) throws IOException {
        for (Item item : items) {
            if (item.held || item.promised.stream().anyMatch(period -> period.from <= now && now < period.until)) {
                String name = item.names.get(0);
                assertThat(volume.state(name))
                        .as("%s at step %d, hour %d, promised %s", name, step, now, item.promised)
                        .isEqualTo(FileState.LOCKED);
                assertFails(Reason.REFUSED, () -> volume.namespace().names().delete(path(name), false, CALLER));
            }
        }
    }

    private void named(Item item, String name) {
        item.names.add(name);
        if (!item.underPolicy && !name.endsWith(".tmp")) {
            item.underPolicy = true;
            item.promised.add(new Period(now + LOCK_AFTER, now + LOCK_AFTER + RETAIN));
        }
    }

    private String newName(Random random) {
        return "/" + namesGiven++ + (random.nextInt(3) == 0 ? ".txt" : ".tmp");
    }

    private static Span hours(int count) {
        return new Span(count, 'h');
    }
}
