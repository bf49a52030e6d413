package dev.varve.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The three layers of the index, compared with one sorted map. */
class IndexModelTest {
    @TempDir
    Path folder;

    @ParameterizedTest(name = "seed {0}")
    @ValueSource(ints = {1, 2, 3, 4})
    void getsAndPagedScansSeeEveryLayer(int seed) throws IOException {
        Random random = new Random(seed);
        NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
        try (Projection projection = new Projection(folder, 16 << 20, true, null)) {
            Index index = new Index(projection);
            for (int step = 1; step <= 4000; step++) {
                long group = 254 + random.nextInt(3);
                byte[] key = Table.ENTRY.key(group, new byte[] {(byte) (random.nextInt(60) - 30)});
                int action = random.nextInt(100);
                if (action < 40) {
                    byte[] value = TestVolume.random(step, random.nextInt(30) == 0 ? 600_000 : random.nextInt(3));
                    index.apply(new Change().put(key, value));
                    model.put(key, value);
                } else if (action < 80) {
                    index.apply(new Change().delete(key));
                    model.remove(key);
                } else if (action < 82) {
                    Delta frozen = index.freeze();
                    assertThat(Delta.decode(frozen.encode()).encode()).isEqualTo(frozen.encode());
                } else if (action < 83) {
                    projection.write(index.frozen(), step);
                    index.retire();
                } else {
                    assertThat(index.get(key)).isEqualTo(model.get(key));
                    assertThat(scan(index, Table.ENTRY.key(group), 1 + random.nextInt(9)))
                            .containsExactlyElementsOf(
                                    model.subMap(Table.ENTRY.key(group), Table.ENTRY.key(group + 1)).entrySet().stream()
                                            .map(row -> show(row.getKey(), row.getValue()))
                                            .toList());
                }
            }
        }
    }

    private static List<String> scan(Index index, byte[] prefix, int limit) throws IOException {
        List<String> rows = new ArrayList<>();
        for (List<Row> page = index.scan(prefix, null, limit);
                !page.isEmpty();
                page = index.scan(prefix, page.get(page.size() - 1).key(), limit)) {
            assertThat(page).hasSizeLessThanOrEqualTo(limit);
            page.forEach(row -> rows.add(show(row.key(), row.value())));
        }
        return rows;
    }

    private static String show(byte[] key, byte[] value) {
        return Arrays.toString(key) + value.length + Arrays.toString(Arrays.copyOf(value, 2));
    }
}
