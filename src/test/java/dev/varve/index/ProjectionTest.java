package dev.varve.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;

class ProjectionTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"café", "x😀"})
    void aVolumeMayHaveAnyName(String name) throws IOException {
        try (TestVolume volume = new TestVolume(folder.resolve(name))) {
            volume.put("/a", new byte[] {1});
            volume.reopen();
            volume.assertHolds("/a", new byte[] {1});
            volume.reindex();
            volume.assertClean();
        }
        assertThat(folder.toFile().list()).containsExactly(name);
        assertThat(Files.exists(folder.resolve(name + "/index/CURRENT"))).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"Disk quota exceeded, NO_SPACE", "Too many open files, UNAVAILABLE"})
    void aShortageOnTheHostIsNotTakenForABrokenIndex(String text, Reason reason) throws IOException {
        Status status = new Status(Status.Code.IOError, Status.SubCode.None, text);
        try (Projection projection = new Projection(folder, 8 << 20, true, null)) {
            IOException failure = projection.explain(new RocksDBException("While open: 9.sst: " + text, status));
            assertThat(VarveException.is(failure, reason)).isTrue();
        }
    }

    @Test
    void aRememberedRowFollowsEveryWriteAndRestart() throws IOException {
        byte[] key = Table.INODE.key(7);
        try (Projection projection = new Projection(folder, 8 << 20, true, null)) {
            assertThat(projection.get(key)).isNull();
            Delta delta = new Delta();
            delta.put(key, new byte[] {1});
            projection.write(delta, 1);
            projection.flush();
            assertThat(projection.get(key)).containsExactly(1);
            // This key has the same hash code.
            assertThat(projection.get(Table.INODE.key(256 + (7 - 31 & 255)))).isNull();
            assertThat(projection.get(key)).containsExactly(1);

            delta.delete(key);
            projection.write(delta, 2);
            assertThat(projection.get(key)).isNull();

            projection.restart(() -> {});
            assertThat(projection.get(key)).containsExactly(1);
        }
    }

    @Test
    void aRememberedLocationFollowsEveryWriteAndRestart() throws IOException {
        try (Projection projection = new Projection(folder, 8 << 20, true, null)) {
            Delta delta = new Delta();
            delta.putLocation(7, new byte[] {1});
            delta.putLocation(7 + (1L << 32), new byte[] {2});
            projection.write(delta, 1);
            projection.flush();
            assertThat(projection.location(7 + (1L << 32))).containsExactly(2);
            assertThat(projection.location(7)).containsExactly(1);

            delta.deleteLocation(7);
            projection.write(delta, 2);
            assertThat(projection.location(7)).isNull();

            delta.putLocation(7, new byte[] {3});
            projection.write(delta, 3);
            assertThat(projection.location(7)).containsExactly(3);

            projection.restart(() -> {});
            assertThat(projection.location(7)).containsExactly(1);
        }
    }

    @Test
    void locationsReadInOrderAreRightAroundGaps() throws IOException {
        try (Projection projection = new Projection(folder, 8 << 20, true, null)) {
            Delta delta = new Delta();
            LongStream.range(1, 1000).filter(n -> n % 7 != 0).forEach(n -> delta.putLocation(n, Rocks.key(-n)));
            projection.write(delta, 1);
            projection.flush();
            projection.restart(() -> {});
            for (long n = 1; n < 1200; n++) {
                assertThat(projection.location(n)).isEqualTo(n % 7 == 0 || n >= 1000 ? null : Rocks.key(-n));
            }
        }
    }

    @Test
    void anAnswerThatAWriteOvertookIsNotRemembered() {
        RecentLocations recent = new RecentLocations();
        long asked = recent.version();
        recent.written(Map.of(7L, new byte[] {2}));
        recent.offer(7, new byte[] {1}, asked);
        assertThat(recent.get(7)).containsExactly(2);
    }
}
