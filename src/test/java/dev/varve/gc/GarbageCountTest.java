package dev.varve.gc;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.write.ObjectWriter;
import dev.varve.index.Counter;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The count that starts an automatic collection covers garbage that no deletion made. */
class GarbageCountTest {
    private static final int SIZE = 16 << 20;

    @TempDir
    Path scratch;

    @ParameterizedTest
    @ValueSource(strings = {"off", "3:4"})
    void aStreamThatIsGivenUpCounts(String split) throws IOException {
        try (TestVolume volume = TestVolume.generalized(scratch.resolve("volume"), split)) {
            volume.put("/kept", random(1, SIZE));
            assertThat(garbage(volume)).isZero();
            try (ObjectWriter unnamed = volume.namespace().newContent()) {
                unnamed.write(random(2, SIZE), 0, SIZE);
                unnamed.finish();
                unnamed.uncount();
            }
            long afterUnnamed = garbage(volume);
            assertThat(afterUnnamed).isGreaterThanOrEqualTo(SIZE);
            try (ObjectWriter unfinished = volume.namespace().newContent()) {
                unfinished.write(random(3, 2 * SIZE), 0, 2 * SIZE);
                unfinished.settle();
            }
            assertThat(garbage(volume)).isGreaterThan(afterUnnamed + SIZE);
            volume.gc();
            assertThat(garbage(volume)).isZero();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRewrittenDraftCounts(boolean truncate) throws IOException {
        try (TestVolume volume = new TestVolume(scratch.resolve("volume"))) {
            try (OpenFile draft = volume.create("/draft")) {
                for (int round = 0; round < 3; round++) {
                    if (truncate) {
                        draft.truncate(0);
                    }
                    TestVolume.write(draft, 0, random(round, SIZE));
                    draft.sync();
                }
            }
            assertThat(garbage(volume)).isBetween(3L * SIZE / 2, 3L * SIZE);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void whatACrashCutShortCountsOnce(boolean committed) throws IOException {
        Path image = scratch.resolve("image");
        try (TestVolume volume = new TestVolume(scratch.resolve("volume"));
                ObjectWriter writer = volume.namespace().newContent()) {
            writer.write(random(1, 2 * SIZE), 0, 2 * SIZE);
            writer.settle();
            if (committed) {
                volume.namespace().sync();
            }
            TestVolume.copyFolder(volume.folder, image);
        }
        try (TestVolume volume = TestVolume.existing(image, false)) {
            long garbage = garbage(volume);
            assertThat(garbage).isBetween((long) SIZE, 2L * SIZE);
            volume.reopen();
            volume.put("/next", random(2, 100));
            volume.reopen();
            assertThat(garbage(volume)).isEqualTo(garbage);
        }
    }

    private static long garbage(TestVolume volume) {
        return volume.engine().index().count(Counter.DROPPED_BYTES);
    }
}
