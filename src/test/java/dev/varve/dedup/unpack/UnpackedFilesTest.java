package dev.varve.dedup.unpack;

import static dev.varve.dedup.unpack.Containers.gzip;
import static dev.varve.dedup.unpack.Containers.join;
import static dev.varve.dedup.unpack.Containers.prose;
import static dev.varve.dedup.unpack.Containers.tar;
import static dev.varve.dedup.unpack.Containers.zip;
import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.write;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.split.SplitObject;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.VolumeStats;
import dev.varve.fingerprint.Merkle;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Counter;
import dev.varve.index.Table;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.rules.Span;
import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Unpacked files in the life of a volume. */
class UnpackedFilesTest {
    private static final byte[] TEXT = prose(1, 8_000_000);
    private static final byte[] FILE = gzip(TEXT, 4);
    private static final byte[] SMALL = zip(prose(2, 300_000), prose(3, 4000));

    private TestVolume volume;

    @BeforeEach
    void open(@TempDir Path folder) throws IOException {
        VolumeConfig config = VolumeConfig.defaults().with(ConfigKey.UNPACK, true);
        volume = new TestVolume(folder.resolve("v"), config.with(ConfigKey.GRACE, Span.parse("1h")));
    }

    @AfterEach
    void close() throws IOException {
        volume.assertClean();
        volume.close();
    }

    @Test
    void aGenerationWithScatteredEditsTakesLittleAndSurvivesTheFirst() throws IOException {
        volume.put("/one", FILE);
        long first = packBytes();
        assertThat(first).isLessThan(FILE.length * 115L / 100);
        byte[] second = gzip(edited(1, TEXT, 50_000), 4);
        volume.put("/two", second);
        assertThat(packBytes() - first).isLessThan(second.length / 50);
        VolumeStats.Unpacked counted = unpacked();
        assertThat(counted.bytes()).isEqualTo(FILE.length + second.length);
        assertThat(counted.savedBytes()).isBetween(second.length * 95L / 100, (long) second.length);
        volume.gc();
        assertThat(unpacked().textBytes()).isEqualTo(counted.textBytes());
        assertThat(unpacked().savedBytes()).isBetween(second.length * 95L / 100, (long) second.length);

        volume.delete("/one");
        volume.gc();
        volume.reindex();
        volume.assertHolds("/two", second);
        volume.delete("/two");
        volume.gc();
        assertThat(unpacked()).isEqualTo(new VolumeStats.Unpacked(0, 0, 0, 0));
        assertThat(volume.engine().index().scan(Table.OBJECT.prefix(), null, 1)).isEmpty();
        assertThat(packBytes()).isZero();
    }

    @Test
    void itReadsAtAnyOffset() throws IOException {
        byte[] file = tar(random(1, 1_500_000), FILE, new byte[5 << 20], SMALL);
        volume.put("/f", file);
        Random random = new Random(1);
        try (OpenFile open = volume.open("/f", false)) {
            for (int i = 0; i < 40; i++) {
                int at = random.nextInt(file.length);
                byte[] read = new byte[random.nextInt(1 << random.nextInt(21))];
                int count = open.read(at, read, 0, read.length);
                assertThat(count).isEqualTo(Math.min(read.length, file.length - at));
                assertThat(Arrays.mismatch(read, 0, count, file, at, at + count))
                        .isEqualTo(-1);
            }
        }
    }

    @Test
    void aSecondCopyIsFoundWithoutStoringAnything() throws IOException {
        for (byte[] file : List.of(FILE, SMALL, tar(random(1, 1_500_000), FILE, random(2, 2_000_000)))) {
            StoredObject first = volume.put("/first", file);
            volume.reindex();
            long objects = volume.engine().index().count(Counter.LAST_OBJECT);
            int turns = volume.engine().store().buffers().unpacking.drainPermits();
            // Inflating would now wait for ever.
            StoredObject second =
                    Assertions.assertTimeoutPreemptively(Duration.ofMinutes(1), () -> volume.put("/second", file));
            volume.engine().store().buffers().unpacking.release(turns);
            assertThat(second).isEqualTo(first);
            assertThat(volume.engine().index().count(Counter.LAST_OBJECT)).isEqualTo(objects);
        }
    }

    @Test
    void aFileThatOnlyOpensLikeAStoredOneIsStoredWhole() throws IOException {
        byte[] flipped = FILE.clone();
        flipped[FILE.length - 900_000] ^= 1;
        for (byte[] file : List.of(join(FILE, gzip(SMALL)), Arrays.copyOf(FILE, 2_400_000), flipped)) {
            volume.put("/first", FILE);
            try (ObjectWriter writer = volume.namespace().newContent()) {
                writer.write(file, 0, 2_200_000);
                volume.delete("/first");
                volume.gc();
                writer.write(file, 2_200_000, file.length - 2_200_000);
                volume.namespace()
                        .names()
                        .put(TestVolume.path("/f"), TestVolume.plainFile(), writer.finish(), true, CALLER);
            }
            volume.gc();
            volume.assertHolds("/f", file);
            volume.delete("/f");
            volume.gc();
        }
    }

    @Test
    void closingReportsThatTheEqualPartCannotBeReadBack() throws IOException {
        volume.put("/first", FILE);
        volume.reopen();
        Path pack = volume.files("packs").get(0);
        byte[] otherEnd = FILE.clone();
        otherEnd[FILE.length - 1] ^= 1;
        try (OpenFile copy = volume.create("/copy");
                OpenFile other = volume.create("/other")) {
            write(copy, 0, FILE);
            write(other, 0, otherEnd);
            TestVolume.flipBit(pack, Files.size(pack) / 3);
            volume.engine().store().forgetFrames();
            copy.flush();
            TestVolume.assertFails(VarveException.Reason.DAMAGED, other::flush);
            other.truncate(0);
            TestVolume.flipBit(pack, Files.size(pack) / 3);
            volume.engine().store().forgetFrames();
        }
        volume.assertHolds("/copy", FILE);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void anyWayOfWritingGivesTheSameFile(int seed) throws IOException {
        byte[] file = seed % 2 == 0 ? FILE : tar(random(1, 1_200_000), SMALL, gzip(Arrays.copyOf(TEXT, 4_000_000), 1));
        Random random = new Random(seed);
        try (OpenFile open = volume.create("/f")) {
            for (int at = 0; at < file.length; ) {
                int end = Math.min(file.length, at + 1 + random.nextInt(1 << random.nextInt(12, 21)));
                write(open, at, Arrays.copyOfRange(file, at, end));
                at = end;
                int back = random.nextInt(at);
                byte[] some = Arrays.copyOfRange(file, back, Math.min(at, back + 9000));
                switch (random.nextInt(14)) {
                    case 0, 1 -> {
                        open.sync();
                        assertSurvivesACrash(Arrays.copyOf(file, at));
                    }
                    case 2, 3 -> {
                        byte[] read = new byte[some.length];
                        open.read(back, read, 0, read.length);
                        assertThat(read).isEqualTo(some);
                    }
                    case 4 -> {
                        write(open, back, new byte[some.length]);
                        write(open, back, some);
                    }
                    case 5 -> {
                        at = Math.max(back, at - 400_000);
                        open.truncate(at);
                    }
                    case 6 -> volume.gc();
                    default -> {}
                }
            }
        }
        volume.gc();
        volume.assertHolds("/f", file);
        StoredObject object = objectOf("/f");
        assertThat(object).isInstanceOf(UnpackedObject.class).isEqualTo(volume.put("/copy", file));
    }

    @Test
    void anUnpackedFileCanBeAppendedToAndExtendedByAHugeHole() throws IOException {
        try (OpenFile open = volume.create("/f")) {
            write(open, 0, Arrays.copyOf(SMALL, 20));
        }
        try (OpenFile open = volume.open("/f", true)) {
            write(open, 20, Arrays.copyOfRange(SMALL, 20, SMALL.length));
        }
        assertThat(objectOf("/f")).isInstanceOf(UnpackedObject.class);
        for (long end : new long[] {1L << 40, 1L << 41}) {
            try (OpenFile open = volume.open("/f", true)) {
                write(open, end, new byte[] {7});
            }
        }
        try (OpenFile open = volume.open("/f", false)) {
            byte[] read = new byte[SMALL.length + 9];
            open.read(0, read, 0, read.length);
            assertThat(read).isEqualTo(Arrays.copyOf(SMALL, read.length));
            open.read((1L << 40) - 1, read, 0, 3);
            assertThat(read).startsWith(0, 7, 0);
        }
    }

    @Test
    void damageFailsOnlyTheRangeThatACheckNamesAndStoringTheFileAgainHealsIt() throws IOException {
        volume.put("/f", FILE);
        damageMiddleOfPack();
        List<Finding> findings = volume.check(Checker.Mode.REPORT);
        Matcher range = Pattern.compile("(\\d+) of \\d+ bytes are damaged, from offset (\\d+) \\(in its unpacked text")
                .matcher(findings.toString());
        assertThat(range.find()).as(findings.toString()).isTrue();
        int start = Integer.parseInt(range.group(2));
        int end = start + Integer.parseInt(range.group(1));
        assertThat(end - start).isLessThan(FILE.length / 2);
        try (OpenFile open = volume.open("/f", false)) {
            byte[] read = new byte[FILE.length];
            open.read(0, read, 0, start);
            TestVolume.assertFails(VarveException.Reason.DAMAGED, () -> open.read(start, read, start, 1));
            assertThat(open.segmentEnd(start)).isBetween(start + 1L, (long) end);
            open.read(end, read, end, FILE.length - end);
            System.arraycopy(FILE, start, read, start, end - start);
            assertThat(Arrays.mismatch(read, FILE)).isEqualTo(-1);
        }
        volume.put("/again", FILE);
        volume.assertHolds("/f", FILE);
        volume.check(Checker.Mode.REPAIR);
        volume.gc();
    }

    @Test
    void aFileFromBeforeTheFeatureIsSharedAndHealed() throws IOException {
        volume.engine().settings().set("unpack", "off", CALLER);
        StoredObject old = volume.put("/old", FILE);
        volume.engine().settings().set("unpack", "on", CALLER);
        damageMiddleOfPack();
        assertThat(volume.put("/new", FILE)).isInstanceOf(PlainObject.class).isEqualTo(old);
        volume.assertHolds("/old", FILE);
        assertThat(volume.put("/newer", FILE)).isEqualTo(old);
        volume.check(Checker.Mode.REPAIR);
        volume.gc();
    }

    @Test
    void wrongCorrectionsNeverGiveWrongBytes() throws IOException {
        UnpackedObject object = (UnpackedObject) volume.put("/f", SMALL);
        Stretch stretch;
        try (UnpackedReader reader = (UnpackedReader) volume.engine().store().newReader(object)) {
            stretch = reader.stretches.fetch(reader.stretches.find(Stretches.Point::file, 0));
        }
        Merkle merkle = new Merkle(Kernel.best());
        for (int i = 0; i < stretch.corrections().length; i++) {
            byte[] wrong = stretch.corrections().clone();
            wrong[i] ^= (byte) (1 << i % 8);
            try {
                assertThat(new Stretch(stretch.text(), 0, wrong, stretch.length()).rebuild(merkle))
                        .isEqualTo(SMALL);
            } catch (VarveException e) {
                assertThat(e.reason()).isEqualTo(VarveException.Reason.DAMAGED);
            }
        }
    }

    @Test
    void withASplitCompressedFilesAreUnpackedAndAllOthersSplit() throws IOException {
        volume.engine().settings().set("generalized", "2:4", CALLER);
        byte[] samples = TestVolume.recording(1, 2_500_001);
        try (OpenFile open = volume.create("/samples")) {
            write(open, 0, Arrays.copyOf(samples, 1_300_000));
            open.sync();
            write(open, 1_300_000, Arrays.copyOfRange(samples, 1_300_000, samples.length));
        }
        volume.assertHolds("/samples", samples);
        assertThat(volume.put("/zip", SMALL)).isInstanceOf(UnpackedObject.class);
        volume.engine().settings().set("unpack", "off", CALLER);
        assertThat(volume.put("/same", samples)).isInstanceOf(SplitObject.class).isEqualTo(objectOf("/samples"));
    }

    private void assertSurvivesACrash(byte[] synced) throws IOException {
        Path copy = volume.folder.resolveSibling("crashed");
        TestVolume.copyFolder(volume.folder, copy);
        try (TestVolume crashed = TestVolume.existing(copy, true)) {
            crashed.assertHolds("/f", synced);
            crashed.assertClean();
        }
        TestVolume.deleteFolder(copy);
    }

    private void damageMiddleOfPack() throws IOException {
        volume.reopen();
        Path pack = volume.files("packs").get(0);
        TestVolume.flipBit(pack, Files.size(pack) / 2);
    }

    private StoredObject objectOf(String path) throws IOException {
        return volume.engine().store().objects().get(volume.stat(path).object());
    }

    private VolumeStats.Unpacked unpacked() throws IOException {
        return requireNonNull(volume.engine().stats().unpacked());
    }

    private long packBytes() throws IOException {
        volume.reopen();
        return volume.files("packs").stream()
                .mapToLong(pack -> pack.toFile().length())
                .sum();
    }
}
