package dev.varve.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.keys.KeySource;
import dev.varve.keys.Keyring;
import dev.varve.storage.Cursor;
import dev.varve.storage.Tasks;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksIterator;

/** The index of an encrypted volume, with so little memory that most pages come from RocksDB. */
class SealedIndexTest {
    private static final int MEMORY = 1 << 20;

    @TempDir
    Path folder;

    private Keyring keys;

    @BeforeEach
    void makeKeys() throws IOException {
        keys = Keyring.create(UUID.randomUUID(), TestVolume.KEYS.secret(KeySource.Purpose.CHOOSE, ""), Instant.EPOCH);
    }

    /** Long keys make the tree three levels deep. */
    @ParameterizedTest(name = "seed {0}")
    @ValueSource(ints = {1, 2})
    void itBehavesAsASortedMapThroughGrowthAndDeletion(int seed) throws IOException {
        Random random = new Random(seed);
        NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
        try (Projection index = open()) {
            for (int step = 1; step <= 60; step++) {
                Projection.Snapshot before = index.snapshot();
                List<String> then = show(model);
                Delta delta = new Delta();
                int from = random.nextInt(3000);
                int spread = random.nextBoolean() ? 3000 : 100;
                for (int left = random.nextInt(random.nextBoolean() ? 5 : 1500); left > 0; left--) {
                    byte[] key = key(from + random.nextInt(spread));
                    if (random.nextInt(60) < step) {
                        delta.delete(key);
                        model.remove(key);
                    } else {
                        model.put(key, TestVolume.random(left, random.nextInt(500) == 0 ? 70_000 : random.nextInt(60)));
                        delta.put(key, model.get(key));
                    }
                }
                index.write(delta, step);
                assertThat(show(before.rows())).isEqualTo(then);
                before.close();
                for (int i = 0; i < 50; i++) {
                    byte[] key = key(random.nextInt(6000));
                    assertThat(index.get(key)).isEqualTo(model.get(key));
                    assertThat(index.scan(key, key(5000), 1).stream().map(Row::number))
                            .isEqualTo(model.tailMap(key).keySet().stream()
                                    .map(next -> ByteBuffer.wrap(next).getLong(1))
                                    .filter(n -> n < 5000)
                                    .limit(1)
                                    .toList());
                }
            }
            index.flush();
        }
        try (Projection index = open()) {
            assertThat(show(index.rowsAfter(null))).isEqualTo(show(model)).isNotEmpty();
            Delta all = new Delta();
            model.keySet().forEach(all::delete);
            index.write(all, 61);
            assertThat(index.deletedShareOfRows()).isEqualTo(1);
            index.compact(0);
            assertThat(index.deletedShareOfRows()).isZero();
            assertThat(show(index.rowsAfter(null))).isEmpty();
            index.flush();
        }
        tamper((db, pages) -> assertThat(pages).as("pages that are left").isEmpty());
    }

    @Test
    void readersBesideAWriterAlwaysFindTheirRows() throws Exception {
        ExecutorService pool = Tasks.pool("reader", 2);
        AtomicBoolean done = new AtomicBoolean();
        try (Projection index = open()) {
            index.write(rows(0, 3000, 0), 1);
            List<Future<?>> readers = new ArrayList<>();
            for (int seed = 0; seed < 2; seed++) {
                Random random = new Random(seed);
                readers.add(pool.submit(() -> {
                    while (!done.get()) {
                        assertThat(index.get(key(random.nextInt(3000)))).hasSize(20);
                    }
                    return null;
                }));
            }
            for (int step = 2; step < 150; step++) {
                index.write(rows(step * 19, step * 19 + 100, step), step);
            }
            done.set(true);
            for (Future<?> reader : readers) {
                reader.get();
            }
        } finally {
            done.set(true);
            Tasks.stop(pool);
        }
    }

    @Test
    void hintsAreFoundAndDeleted() throws IOException {
        try (Projection index = open()) {
            Delta delta = new Delta();
            delta.putHint(Hint.BLOCK, -5, 1L << 40);
            delta.putHint(Hint.FEATURE, 7, 3);
            delta.putHint(Hint.BLOCK, 7, 4);
            index.write(delta, 1);
            delta.putHint(Hint.BLOCK, 7, Delta.NO_HINT);
            index.write(delta, 2);

            assertThat(index.hints(Hint.BLOCK, new long[] {7, -5, 8}, true)).containsExactly(0, 1L << 40, 0);
            assertThat(index.hints(Hint.FEATURE, new long[] {7}, true)).containsExactly(3);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"removed", "swapped", "older", "changed"})
    void aPageThatWasTamperedWithIsDamageAndNeverAnAnswer(String how) throws Exception {
        List<Row> older = new ArrayList<>();
        for (int version = 1; version <= 2; version++) {
            try (Projection index = open()) {
                index.write(rows(0, 200, version), version);
                index.flush();
            }
            if (version == 1) {
                tamper((db, pages) -> older.addAll(pages));
            }
        }
        tamper((db, pages) -> {
            Row page = pages.get(0);
            page.value()[30]++;
            switch (how) {
                case "removed" -> db.delete(page.key());
                case "swapped" -> db.put(page.key(), pages.get(1).value());
                case "older" -> db.put(page.key(), older.get(0).value());
                default -> db.put(page.key(), page.value());
            }
        });
        try (Projection index = open()) {
            TestVolume.assertFails(Reason.DAMAGED, () -> index.get(key(0)));
            assertThat(index.get(key(199))).isEqualTo(TestVolume.random(2, 20));
        }
    }

    private interface Tampering {
        void on(RocksDB db, List<Row> pages) throws Exception;
    }

    private void tamper(Tampering tampering) {
        List<ColumnFamilyHandle> handles = new ArrayList<>();
        try (RocksOptions options = new RocksOptions(MEMORY);
                RocksDB db = RocksDB.open(options.database(), folder.toString(), options.families(), handles)) {
            List<Row> pages = new ArrayList<>();
            try (RocksIterator all = db.newIterator()) {
                for (all.seekToFirst(); all.isValid(); all.next()) {
                    pages.add(new Row(all.key(), all.value()));
                }
            }
            pages.removeIf(row -> row.key().length != Long.BYTES);
            tampering.on(db, pages);
            handles.forEach(ColumnFamilyHandle::close);
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }

    private Projection open() throws IOException {
        return new Projection(folder, MEMORY, true, keys);
    }

    private static byte[] key(long number) {
        return Table.ENTRY.key(number, new byte[400]);
    }

    private static Delta rows(int from, int to, int version) {
        Delta delta = new Delta();
        for (int i = from; i < to; i++) {
            delta.put(key(i), TestVolume.random(version, 20));
        }
        return delta;
    }

    private static List<String> show(Map<byte[], byte[]> rows) {
        return rows.entrySet().stream()
                .map(row -> show(new Row(row.getKey(), row.getValue())))
                .toList();
    }

    private static List<String> show(Cursor<Row> rows) throws IOException {
        List<String> shown = new ArrayList<>();
        rows.forEach(row -> shown.add(show(row)));
        return shown;
    }

    private static String show(Row row) {
        return row.number() + "=" + Arrays.hashCode(row.value());
    }
}
