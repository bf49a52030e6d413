package dev.varve.dedup;

import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.VolumeStats;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.rules.Policy;
import dev.varve.pack.Body;
import dev.varve.pack.Run;
import dev.varve.segment.Segmenter;
import dev.varve.volume.TestVolume;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What each level finds, and what it costs on disk. */
class SavingsTest {
    private static final int SIZE = 12_000_000;

    private final byte[] original = random(1, SIZE);

    @TempDir
    Path folder;

    private TestVolume volume;

    @AfterEach
    void check() throws IOException {
        try (TestVolume closing = volume) {
            closing.assertClean();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {3000, 3_000_000, SIZE})
    void aSecondCopyIsOneObject(int size) throws IOException {
        open(true);
        byte[] content = Arrays.copyOf(original, size);
        StoredObject first = volume.put("/a", content);
        volume.reopen();
        assertThat(volume.put("/b", content).number()).isEqualTo(first.number());
        assertThat(saved()).isEqualTo(new VolumeStats.Saved(size, 0, 0, 0, 0, 0));
    }

    @Test
    void aByteInsertedAtTheFrontCostsOneSmallDeviation() throws IOException {
        open(true);
        byte[] shifted =
                ByteBuffer.allocate(SIZE + 1).put((byte) 7).put(original).array();
        assertThat(packGrowth(shifted)).isLessThan(1000);
        assertThat(saved().segment()).isGreaterThan(SIZE - Segmenter.MAX_LENGTH);
    }

    @Test
    void withoutDeviationsUnchangedBlocksAreStillShared() throws IOException {
        open(false);
        byte[] changed = edited(2, original, 60_000);
        assertThat(packGrowth(changed)).isBetween(SIZE / 20L, SIZE / 8L);
        assertThat(saved().block()).isGreaterThan(SIZE / 2);
        assertThat(saved().deviation()).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void storedBytesAreNoticedSoonAfterALongStretchOfNewOnes(boolean deviations) throws IOException {
        open(deviations);
        // Every segment differs, so that only blocks and features can end the stretch.
        byte[] changed = original.clone();
        for (int at = 8000; at < SIZE; at += Segmenter.MIN_LENGTH) {
            changed[at]++;
        }
        volume.put("/original", original);
        volume.put("/alone", changed);
        long alone = saved().block() + saved().deviation();
        for (int at = 8000; at < SIZE; at += Segmenter.MIN_LENGTH) {
            changed[at]++;
        }
        volume.put(
                "/late",
                ByteBuffer.allocate(2 * SIZE).put(random(9, SIZE)).put(changed).array());
        assertThat(alone).isGreaterThan(SIZE / 2);
        assertThat(saved().block() + saved().deviation() - alone).isGreaterThan(alone - 2 * Segmenter.MAX_LENGTH);
    }

    @Test
    void deviationsStoreLittleMoreThanTheChangesEvenWhenNoBlockSurvives() throws IOException {
        open(true);
        ByteArrayOutputStream changed = new ByteArrayOutputStream();
        for (int at = 0; at < SIZE; at += 3000) {
            changed.write(original, at, 3000 - at / 3000 % 7);
            changed.writeBytes(random(at, 1 + at / 3000 % 5));
        }
        assertThat(packGrowth(changed.toByteArray())).isLessThan(SIZE / 40);
        assertThat(saved().deviation()).isGreaterThan(SIZE * 9L / 10);
    }

    @Test
    void rowsThatMerelyLookAlikeDoNotKeepLaterGenerationsFromTheirBasis() throws IOException {
        open(true);
        ByteBuffer table = ByteBuffer.allocate(SIZE);
        Random filler = new Random(1);
        for (int row = 0; table.remaining() >= 128; row++) {
            table.putInt(row)
                    .putShort((short) (row % 61))
                    .put((byte) filler.nextInt(4))
                    .put(original, 0, 121);
        }
        volume.put("/first", table.array());
        long first = packBytes();
        volume.put("/second", edited(2, table.array(), 30_000));
        assertThat(packBytes() - first).isLessThan(first / 5);
    }

    @Test
    void noRecipeGrowsAChainOrManySourcesOverGenerations() throws IOException {
        open(true);
        byte[] content = Arrays.copyOf(original, 400_000);
        for (int generation = 0; generation < 200; generation++) {
            System.arraycopy(random(generation, 9000), 0, content, generation * 37_813 % 390_000, 9000);
            StoredObject object = volume.put("/f", content);
            SegmentStore segments = volume.engine().store().segments();
            volume.engine().store().objects().forEachExtent(object, extent -> {
                Body body = segments.body(extent.segment());
                assertThat(body.segment().sources()).hasSizeLessThanOrEqualTo(8);
                for (Run run : body.recipe().runs()) {
                    assertThat(run.kind() != Run.Kind.COPY
                                    || segments.body(run.source()).place(run.sourceStart(), run.length()) >= 0)
                            .isTrue();
                }
            });
        }
        volume.assertHolds("/f", content);
        assertThat(packBytes()).isLessThan(400_000 + 200 * 9000 * 3);
    }

    @Test
    void aSparseTerabyteTakesOnlyItsIslands() throws IOException {
        open(true);
        long[] islands = {0, 5_000_000_123L, 600_000_000_007L, (1L << 40) - 100_000};
        try (OpenFile file = volume.create("/sparse")) {
            for (long island : islands) {
                TestVolume.write(file, island, random(island, 100_000));
            }
        }
        assertThat(packBytes()).isLessThan(430_000);
        assertThat(saved().zero()).isGreaterThan((1L << 40) - 500_000);
        try (OpenFile file = volume.open("/sparse", false)) {
            byte[] got = new byte[100_000];
            for (long island : islands) {
                assertThat(file.read(island, got, 0, got.length)).isEqualTo(got.length);
                assertThat(got).isEqualTo(random(island, 100_000));
            }
            file.read(1L << 39, got, 0, got.length);
            assertThat(got).isEqualTo(new byte[got.length]);
        }
    }

    @Test
    void aListOfManyPagesIsReadAtAnyOffset() throws IOException {
        open(true);
        // Islands between holes give the list many pages at little cost in data.
        int islands = 1200;
        long spacing = 1 << 20;
        try (OpenFile file = volume.create("/many")) {
            for (int i = 0; i < islands; i++) {
                TestVolume.write(file, i * spacing, random(i, 16));
            }
        }
        volume.reindex();
        try (OpenFile file = volume.open("/many", false)) {
            byte[] got = new byte[16];
            for (int i : new Random(1).ints(300, 0, islands).toArray()) {
                file.read(i * spacing, got, 0, 16);
                assertThat(got).isEqualTo(random(i, 16));
            }
        }
    }

    private void open(boolean deviations) throws IOException {
        volume = new TestVolume(folder, VolumeConfig.of(1, 3, deviations, Policy.DEFAULT));
    }

    /** Stores the original, then this after reopening, and gives what the latter added to the packs. */
    private long packGrowth(byte[] content) throws IOException {
        volume.put("/original", original);
        long before = packBytes();
        volume.put("/changed", content);
        long growth = packBytes() - before;
        volume.assertHolds("/changed", content);
        return growth;
    }

    private long packBytes() throws IOException {
        volume.reopen();
        return volume.files("packs").stream()
                .mapToLong(pack -> pack.toFile().length())
                .sum();
    }

    private VolumeStats.Saved saved() throws IOException {
        return volume.engine().stats().saved();
    }
}
