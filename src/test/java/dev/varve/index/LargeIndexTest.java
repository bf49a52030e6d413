package dev.varve.index;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.namespace.Namespace;
import dev.varve.storage.LocalStorage;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.FlushOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteOptions;

/** What is still found once the filters of the index have outgrown their cache. */
class LargeIndexTest {
    private static final int KEYS = 100_000;
    private static final long STEP = Long.divideUnsigned(-1, KEYS);

    @TempDir
    Path folder;

    private long nanos;

    @Test
    void aKeyOutsideTheSampleIsReadFromDiskOnlyWithCredit() throws RocksDBException {
        List<ColumnFamilyHandle> handles = new ArrayList<>();
        try (RocksOptions options = new RocksOptions(64 << 20);
                RocksDB db = RocksDB.open(options.database(), folder.toString(), options.families(), handles);
                HintReader reader = new HintReader(db, hint -> handles.get(2 + hint.ordinal()), 40_000, () -> nanos);
                WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
                FlushOptions flush = new FlushOptions()) {
            for (long i = 0; i < KEYS; i++) {
                db.put(handles.get(2 + Hint.BLOCK.ordinal()), unlogged, Rocks.key(i * STEP), Rocks.key(i));
            }
            db.flush(flush, handles);
            assertThat(reader.outgrowsMemory()).isTrue();
            assertThat(finds(reader, 50_000, false)).as("with the first credit").isTrue();

            useUpCredit(reader);
            assertThat(finds(reader, 60_000, false)).as("without credit").isFalse();
            assertThat(finds(reader, 10, false)).as("in the sample").isTrue();
            assertThat(finds(reader, 60_000, false)).as("after a hit").isTrue();

            useUpCredit(reader);
            assertThat(finds(reader, 70_000, false)).as("without credit").isFalse();
            assertThat(finds(reader, 70_000, true)).as("for a collection").isTrue();

            useUpCredit(reader);
            nanos += 1_000_000_000;
            assertThat(finds(reader, 80_000, false)).as("a second later").isTrue();
            handles.forEach(ColumnFamilyHandle::close);
        }
    }

    private static boolean finds(HintReader reader, long number, boolean exact) throws RocksDBException {
        return reader.find(Hint.BLOCK, List.of(Rocks.key(number * STEP)), exact).get(0) != null;
    }

    /** The filters are in memory here, so only the one absent key in a hundred that passes them costs credit. */
    private static void useUpCredit(HintReader reader) throws RocksDBException {
        for (long i = 1; i < 150 * HintReader.MAX_CREDIT; i++) {
            reader.find(Hint.BLOCK, List.of(Rocks.key(90_000 * STEP + i)), false);
        }
    }

    @Test
    void aSecondGenerationStillSharesWithTheFirst() throws IOException, RocksDBException {
        byte[] first = random(1, 6 << 20);
        try (TestVolume volume = new TestVolume(folder)) {
            volume.put("/first", first);
        }
        IndexFiller.fill(folder.resolve("index"), 6L << 30);
        byte[] shuffled = new byte[first.length];
        for (int i = 0; i < 6; i++) {
            System.arraycopy(first, (i * 5 % 6) << 20, shuffled, i << 20, 1 << 20);
        }
        byte[] second = TestVolume.edited(2, shuffled, 200_000);
        byte[] small = TestVolume.edited(3, Arrays.copyOfRange(first, 1_000_001, 1_030_000), 10_000);
        EngineOptions options = new EngineOptions(
                EngineOptions.Access.READ_WRITE, 32 << 20, false, new FakeTime(), LocalStorage::new, TestVolume.KEYS);
        try (Engine engine = Engine.open(folder, options)) {
            assertThat(engine.index().outgrowsMemory()).isTrue();
            put(engine.namespace(), "/new", random(4, 4 << 20));
            long before = storedBytes(engine);
            put(engine.namespace(), "/second", second);
            put(engine.namespace(), "/small", small);
            assertThat(storedBytes(engine) - before).isLessThan(second.length / 200);
        }
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            volume.assertHolds("/second", second);
            volume.assertHolds("/small", small);
        }
    }

    private long storedBytes(Engine engine) throws IOException {
        engine.namespace().sync();
        try (Stream<Path> files = Files.walk(folder.resolve("packs"))) {
            return files.filter(Files::isRegularFile)
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }

    private static void put(Namespace namespace, String path, byte[] content) throws IOException {
        try (ObjectWriter writer = namespace.newContent()) {
            writer.write(content, 0, content.length);
            namespace.names().put(path(path), TestVolume.plainFile(), writer.finish(), false, CALLER);
        }
    }
}
