package dev.varve.namespace.draft;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Finding a file's holes, and copying a file by sharing its object. */
class CopyAndHolesTest {
    private static final long GIB = 1L << 30;
    private static final int MIB = 1 << 20;

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"off", "2:4"})
    void aSparseFileShowsItsHolesAndIsSharedThoughTheCopySkipsThem(String split) throws IOException {
        try (TestVolume volume = TestVolume.generalized(folder, split)) {
            try (OpenFile file = volume.create("/image")) {
                TestVolume.write(file, GIB, new byte[] {1, 2});
                TestVolume.write(file, 100 * GIB, random(1, MIB));
                file.truncate(200 * GIB);
                assertThat(file.seekData(0)).isEqualTo(GIB);
                assertThat(file.seekHole(GIB)).isEqualTo(GIB + 4096);
                assertThat(volume.stat("/image").dataBytes()).isEqualTo(MIB + 4096);
            }
            long copied = 0;
            try (OpenFile source = volume.open("/image", false);
                    OpenFile copy = volume.create("/copy")) {
                for (long at = source.seekData(0); at >= 0; at = source.seekData(source.seekHole(at))) {
                    copied += copy.share(source, at, source.seekHole(at) - at);
                }
                copy.truncate(200 * GIB);
            }
            assertThat(copied).isBetween(MIB + 2L, 8L * MIB);
            assertThat(volume.stat("/copy").object())
                    .isEqualTo(volume.stat("/image").object());
            volume.assertClean();
        }
    }

    @Test
    void aDraftWithVeryManyHolesHidesNoData() throws IOException {
        try (TestVolume volume = new TestVolume(folder);
                OpenFile file = volume.create("/f")) {
            for (long i = 1; i <= 300; i++) {
                TestVolume.write(file, i * i * 8192, new byte[] {1});
            }
            for (long i = 1; i <= 300; i++) {
                assertThat(file.seekData(i * i * 8192)).isEqualTo(i * i * 8192);
            }
            assertThat(file.seekHole(299 * 299 * 8192)).isEqualTo(299 * 299 * 8192 + 4096);
        }
    }

    @Test
    void aCopyOutlivesItsSourceAndCanBeChanged() throws IOException {
        byte[] content = random(1, 3 * MIB);
        try (TestVolume volume = new TestVolume(folder)) {
            volume.put("/source", content);
            try (OpenFile whole = volume.create("/whole");
                    OpenFile part = volume.create("/part")) {
                try (OpenFile source = volume.open("/source", false)) {
                    assertThat(whole.share(source, 0, MIB)).isEqualTo(MIB);
                    assertThat(whole.share(source, MIB, GIB)).isEqualTo(2 * MIB);
                    assertThat(whole.share(source, 3 * MIB, GIB)).isZero();
                    assertThat(part.share(source, 0, MIB + 5)).isEqualTo(MIB + 5);
                }
                volume.delete("/source");
                volume.gc();
                TestVolume.write(part, 7, new byte[] {9});
            }
            volume.gc();
            volume.reindex();
            volume.assertHolds("/whole", content);
            content[7] = 9;
            volume.assertHolds("/part", Arrays.copyOf(content, MIB + 5));
            volume.assertClean();
        }
    }

    @Test
    void anyOtherCopyIsLeftToTheCaller() throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            volume.put("/source", random(1, MIB));
            try (OpenFile source = volume.open("/source", false);
                    OpenFile draft = volume.create("/draft");
                    OpenFile empty = volume.create("/empty")) {
                assertThat(empty.share(source, 100, MIB)).as("skips data").isEqualTo(-1);
                TestVolume.write(draft, 0, random(2, MIB));
                assertThat(draft.share(source, 0, 100))
                        .as("the target has data")
                        .isEqualTo(-1);
                assertThat(empty.share(draft, 0, MIB)).as("not stored yet").isEqualTo(-1);
                draft.sync();
                assertThat(empty.share(draft, 0, MIB))
                        .as("stored provisionally")
                        .isEqualTo(-1);
            }
            volume.assertHolds("/draft", random(2, MIB));
            volume.assertHolds("/empty", new byte[0]);
        }
    }
}
