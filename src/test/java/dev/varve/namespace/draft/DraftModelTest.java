package dev.varve.namespace.draft;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.rules.Policy;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Random edits of one draft, compared with a plain array. */
class DraftModelTest {
    private static final int LIMIT = 5 << 20;

    @TempDir
    Path folder;

    /** Half of the seeds run again on a generalized volume. */
    static Stream<Arguments> seeds() {
        int count = Integer.getInteger("varve.seeds", 16);
        List<String> splits = List.of("2:4", "3:11:be", "1024:16", "40000:5");
        return Stream.concat(
                IntStream.range(0, count).mapToObj(seed -> Arguments.of(seed, "off")),
                IntStream.range(0, count / 2).mapToObj(seed -> Arguments.of(seed, splits.get(seed % splits.size()))));
    }

    @ParameterizedTest(name = "seed {0}, generalized {1}")
    @MethodSource("seeds")
    void anyEditsGiveTheContentAndFingerprintOfOneStraightWrite(int seed, String split) throws IOException {
        Random random = new Random(seed * 7919L);
        VolumeConfig config = VolumeConfig.of(
                        seed % 4 == 1 ? 64 : 1, seed % 8 == 2 ? 0 : 1, seed % 8 != 3, Policy.DEFAULT)
                .withSplit(VolumeConfig.parseSplit(split));
        try (TestVolume volume = new TestVolume(folder, config)) {
            if (seed % 3 == 2) {
                useUpStreams(volume);
            }
            byte[] model = new byte[0];
            OpenFile file = volume.create("/f");
            int position = 0;
            for (int step = 0; step < 80; step++) {
                int size = 1 + random.nextInt(1 << (1 + random.nextInt(20)));
                int place = random.nextInt(Math.min(LIMIT, model.length + (1 << 20)));
                switch (random.nextInt(14)) {
                    case 0 -> {
                        int length = random.nextInt(4) == 0 ? Math.max(0, model.length - size) : place;
                        file.truncate(length);
                        model = Arrays.copyOf(model, length);
                    }
                    case 1 -> file.sync();
                    case 2 -> {
                        file.flush();
                        if (step % 3 == 0) {
                            volume.gc();
                        }
                    }
                    case 3 -> {
                        file.close();
                        file = volume.open("/f", true);
                    }
                    case 4, 5 -> {
                        byte[] got = new byte[size];
                        int count = file.read(place, got, 0, size);
                        int from = Math.min(place, model.length);
                        assertThat(Arrays.mismatch(got, 0, count, model, from, Math.min(from + size, model.length)))
                                .as("step %d", step)
                                .isEqualTo(-1);
                    }
                    case 6 -> {
                        file.zero(place, place + (long) size);
                        Arrays.fill(
                                model, Math.min(place, model.length), Math.min(place + size, model.length), (byte) 0);
                    }
                    case 7 -> assertHolesAreZeros(file, model);
                    default -> {
                        position = random.nextInt(3) == 0 || position > LIMIT ? place : position;
                        byte[] bytes = content(random, model, size);
                        TestVolume.write(file, position, bytes);
                        model = Arrays.copyOf(model, Math.max(model.length, position + size));
                        System.arraycopy(bytes, 0, model, position, size);
                        position += size;
                    }
                }
                assertThat(volume.stat("/f").size()).isEqualTo(model.length);
            }
            file.close();
            volume.reindex();
            volume.assertHolds("/f", model);
            try (OpenFile stored = volume.open("/f", false)) {
                assertHolesAreZeros(stored, model);
            }
            assertThat(volume.namespace().fingerprint(volume.node("/f")))
                    .isEqualTo(volume.put("/straight", model).fingerprint());
            assertThat(volume.engine().stats().logicalBytes()).isEqualTo(2L * model.length + (seed % 3 == 2 ? 16 : 0));
            volume.assertClean();
        }
    }

    private static void assertHolesAreZeros(OpenFile file, byte[] model) throws IOException {
        for (int hole = 0; hole < model.length; ) {
            long found = file.seekData(hole);
            int data = found < 0 ? model.length : (int) found;
            assertThat(Arrays.mismatch(model, hole, data, new byte[data - hole], 0, data - hole))
                    .isEqualTo(-1);
            hole = found < 0 ? data : (int) file.seekHole(data);
            assertThat(hole).isGreaterThan((int) found);
        }
        assertThat(file.seekHole(model.length)).isEqualTo(-1);
        assertThat(file.seekData(model.length)).isEqualTo(-1);
    }

    /** Zeros, a slightly changed piece of the file itself, or noise. */
    private static byte[] content(Random random, byte[] model, int size) {
        int kind = random.nextInt(5);
        if (kind == 0) {
            return new byte[size];
        }
        if (kind < 3 && model.length > size) {
            int from = random.nextInt(model.length - size);
            byte[] bytes = Arrays.copyOfRange(model, from, from + size);
            for (int at = random.nextInt(9000); at < size; at += 1 + random.nextInt(30_000)) {
                bytes[at]++;
            }
            return bytes;
        }
        return random(random.nextLong(), size);
    }

    /** Leaves so many drafts open that the next must spool all that it is given. */
    private static void useUpStreams(TestVolume volume) throws IOException {
        for (int i = 0; i < 16; i++) {
            TestVolume.write(volume.create("/open" + i), 0, new byte[] {1});
        }
    }
}
