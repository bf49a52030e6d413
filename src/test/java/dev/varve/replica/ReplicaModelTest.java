package dev.varve.replica;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.storage.Failures;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Writes, collects, damages, repairs and replicates a volume in a random order. A file that the replica once had intact
 * must stay so until it is deleted, and the replica must heal it in the volume. Set {@code -Dvarve.seeds} for a soak.
 */
class ReplicaModelTest extends ReplicaScenario {
    private static final int STEPS = 40;

    private final Map<String, byte[]> files = new TreeMap<>();
    private final Set<String> safe = new TreeSet<>();
    private final List<String> steps = new ArrayList<>();

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("varve.seeds", 3));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void whatTheReplicaHadIntactIsNeverLost(int seed) throws IOException {
        Random random = new Random(seed * 7919L);
        if (seed % 3 == 2) {
            volume.engine().settings().set("parity", "5%", TestVolume.CALLER);
        }
        try {
            for (int i = 0; i < 4; i++) {
                write(random);
            }
            update();
            assertThat(safe).hasSize(4);
            for (int i = 0; i < STEPS; i++) {
                step(random);
            }
            update();
            steps.add("repair from the replica");
            repair(volume, folder(replica));
            assertThat(intactIn(volume)).containsAll(safe);
        } catch (IOException | RuntimeException | AssertionError e) {
            throw new AssertionError("after " + steps + ": " + e.getMessage(), e);
        }
    }

    private void step(Random random) throws IOException {
        switch (random.nextInt(14)) {
            case 0, 1, 2 -> write(random);
            case 3, 4 -> {
                if (files.size() > 1) {
                    String path = pick(List.copyOf(files.keySet()), random);
                    steps.add("delete " + path);
                    volume.delete(path);
                    files.remove(path);
                    safe.remove(path);
                }
            }
            case 5, 6, 7 -> {
                steps.add("gc");
                Failures.unlessDamaged(volume::gc);
            }
            case 8 -> damage(random);
            case 9 -> {
                steps.add("reindex");
                volume.reindex();
            }
            case 10, 11 -> {
                steps.add("repair");
                volume.check(Checker.Mode.REPAIR);
                volume.reopen();
            }
            default -> update();
        }
    }

    /** Half of the files are edits of others, so that segments copy from each other. */
    private void write(Random random) throws IOException {
        String path = "/" + steps.size();
        byte[] bytes = files.isEmpty() || random.nextBoolean()
                ? TestVolume.random(random.nextLong(), 200_000)
                : TestVolume.edited(random.nextLong(), pick(List.copyOf(files.values()), random), 60_000);
        steps.add("write " + path);
        volume.put(path, bytes);
        volume.engine().committer().commit(random.nextBoolean());
        files.put(path, bytes);
    }

    private void damage(Random random) throws IOException {
        volume.close();
        List<Path> packs = volume.files("packs");
        if (!packs.isEmpty()) {
            Path pack = pick(packs, random);
            int at = random.nextInt((int) Files.size(pack));
            String harm = pick(List.of("flip", "cut", "lose"), random);
            steps.add(harm + " " + pack.getFileName() + " at " + at);
            switch (harm) {
                case "flip" -> TestVolume.flipBit(pack, at);
                case "cut" -> Files.write(pack, Arrays.copyOf(Files.readAllBytes(pack), at + 1));
                default -> Files.delete(pack);
            }
        }
        volume.open();
    }

    private void update() throws IOException {
        steps.add("replicate");
        if (Failures.unlessDamaged(this::replicate) == null) {
            steps.add("(refused)");
        }
        try (TestVolume copy = TestVolume.existing(replica, volume.time)) {
            Set<String> intact = intactIn(copy);
            assertThat(intact).containsAll(safe);
            safe.addAll(intact);
        }
    }

    private Set<String> intactIn(TestVolume one) throws IOException {
        Set<String> intact = new TreeSet<>();
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            try {
                one.assertHolds(file.getKey(), file.getValue());
                intact.add(file.getKey());
            } catch (VarveException e) {
                assertThat(e.reason()).isIn(Reason.DAMAGED, Reason.NOT_FOUND);
            }
        }
        return intact;
    }

    private static <T> T pick(List<T> from, Random random) {
        return from.get(random.nextInt(from.size()));
    }
}
