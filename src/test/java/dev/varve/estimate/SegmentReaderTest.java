package dev.varve.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.segment.Segmenter;
import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SegmentReaderTest {
    @TempDir
    Path temp;

    @ParameterizedTest
    @ValueSource(ints = {1, 64})
    void spansAndJumpsGiveTheCutsOfOnePassFromTheStart(int alignment) throws IOException {
        TestSources test = new TestSources(temp);
        for (int seed = 0; seed < 12; seed++) {
            SplittableRandom random = new SplittableRandom(seed);
            Path path = patchwork(test, random);
            byte[] bytes = Files.readAllBytes(path);
            List<Long> expected = cuts(bytes, alignment);
            SegmentReader cursor = new SegmentReader(alignment);
            try (SourceWalk walk = new SourceWalk(test.of(path));
                    SourceFile file = walk.nextFile().open()) {
                List<Long> found = new ArrayList<>();
                for (long from = 0, to; from < file.size; from = to) {
                    to = Math.min(file.size, from + 1 + random.nextInt(900_000));
                    cursor.start(file, from, to);
                    while (cursor.advance(file, random.nextBoolean())) {
                        note(cursor, found);
                    }
                }
                assertThat(found).as("seed %d", seed).isEqualTo(expected);

                for (int jump = 0; jump < 20; jump++) {
                    long target = random.nextLong(file.size);
                    cursor.start(file, 0, file.size);
                    cursor.approach(file, target);
                    cursor.advance(file, false);
                    found.clear();
                    note(cursor, found);
                    assertThat(found.get(0)).isLessThanOrEqualTo(target);
                    assertThat(expected).as("seed %d", seed).containsSequence(found);
                }
            }
        }
    }

    private static void note(SegmentReader cursor, List<Long> starts) {
        for (long left = cursor.holeSegments; left > 0; left--) {
            starts.add(cursor.startOf(0) - left * Segmenter.MAX_LENGTH);
        }
        for (int i = 0; i < cursor.count; i++) {
            starts.add(cursor.startOf(i));
        }
    }

    /** Noise, holes, and repeats that have marks everywhere or nowhere. */
    private static Path patchwork(TestSources test, SplittableRandom random) throws IOException {
        Path path = test.put("patchwork");
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            for (int part = 0; part < 14; part++) {
                int length = 1 + random.nextInt(1_000_000);
                int kind = random.nextInt(4);
                file.seek(file.length());
                if (kind == 0) {
                    file.setLength(file.length() + length);
                } else {
                    int period = kind == 1 ? 1 + random.nextInt(40_000) : length;
                    byte[] unit = TestVolume.random(random.nextLong(), period);
                    byte[] bytes = new byte[length];
                    for (int at = 0; at < length; at += period) {
                        System.arraycopy(unit, 0, bytes, at, Math.min(period, length - at));
                    }
                    file.write(bytes);
                }
            }
        }
        return path;
    }

    private static List<Long> cuts(byte[] bytes, int alignment) {
        Segmenter segmenter = new Segmenter(Kernel.best(), alignment);
        List<Long> starts = new ArrayList<>();
        for (int at = 0, length = 1; length > 0 && at < bytes.length; at += length) {
            starts.add((long) at);
            length = segmenter.cut(bytes, at, bytes.length);
        }
        return starts;
    }
}
