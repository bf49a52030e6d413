package dev.varve.volume;

import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.recording;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.split.SplitObject;
import dev.varve.engine.VolumeStats;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Table;
import dev.varve.namespace.draft.OpenFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GeneralizedTest {
    private static final int MB = 1_000_000;

    @TempDir
    Path folder;

    @Test
    void repeatedNoisyRecordingsTakeUnderHalfTheSpace() throws IOException {
        List<Long> sizes = new ArrayList<>();
        for (String split : List.of("off", "2:4")) {
            try (TestVolume volume = TestVolume.generalized(folder.resolve(split), split)) {
                for (int take = 0; take < 10; take++) {
                    // Each take starts at another sample.
                    volume.put("/" + take, Arrays.copyOfRange(recording(take, MB), 2 * take, MB));
                }
                sizes.add(volume.size());
                volume.assertHolds("/3", Arrays.copyOfRange(recording(3, MB), 6, MB));
                volume.assertClean();
            }
        }
        assertThat(sizes.get(1)).isLessThan(sizes.get(0) / 2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1:7", "2:4", "3:13:be", "1024:16:be", "65536:3"})
    void anyLengthOfAnyBytesComesBackAtAnyOffset(String split) throws IOException {
        int[] lengths = {0, 1, 2, 3, 4, 23, 24, 25, 1023, 1024, 1025, 262_144, 524_287, 524_288, 1_100_001};
        try (TestVolume volume = TestVolume.generalized(folder, split)) {
            for (int length : lengths) {
                volume.put("/" + length, random(length, length));
            }
            volume.gc();
            volume.reindex();
            for (int length : lengths) {
                byte[] content = random(length, length);
                volume.assertHolds("/" + length, content);
                try (OpenFile file = volume.open("/" + length, false)) {
                    for (int at = length + 2; at >= 0; at = at * 4 / 5 - 1) {
                        byte[] got = new byte[11];
                        int from = Math.min(at, length);
                        assertThat(Arrays.copyOf(got, file.read(at, got, 0, got.length)))
                                .isEqualTo(Arrays.copyOfRange(content, from, Math.min(length, from + got.length)));
                    }
                }
            }
            volume.assertClean();
        }
    }

    @Test
    void theFingerprintCoversBasesLowBitsEndAndParameters() throws IOException {
        byte[] expected = ByteBuffer.allocate(3 * Fingerprint.SIZE + 3)
                .put(plainFingerprint(0x10, 0x34, 0x50, 0x78))
                .put(plainFingerprint(0x62))
                .put(plainFingerprint(0x09))
                .put(new byte[] {2, 4 << 1, 3})
                .array();
        try (TestVolume volume = TestVolume.generalized(folder, "2:4")) {
            assertThat(volume.put("/f", new byte[] {0x12, 0x34, 0x56, 0x78, 0x09})
                            .fingerprint())
                    .isEqualTo(Fingerprint.of(DigestUtils.sha256(expected)));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"2:4", "1000:3:be"})
    void aHugeHoleCostsNextToNothingAndIsReadAsOne(String split) throws IOException {
        long hole = (1L << 36) + 1;
        try (TestVolume volume = TestVolume.generalized(folder, split)) {
            long empty = volume.size();
            try (OpenFile file = volume.create("/f")) {
                TestVolume.write(file, 0, new byte[] {-1});
                TestVolume.write(file, hole, new byte[] {-1});
                TestVolume.write(file, hole / 2, new byte[] {-1});
            }
            assertThat(volume.size() - empty).isLessThan(100_000);
            assertThat(volume.stat("/f").dataBytes()).isLessThan(hole / 20);
            long[] bytesAndSum = new long[2];
            try (OpenFile file = volume.open("/f", false)) {
                assertThat(file.transfer(0, Long.MAX_VALUE, summing(bytesAndSum)))
                        .isEqualTo(hole + 1);
            }
            assertThat(bytesAndSum[0]).isLessThan(3 * MB);
            assertThat(bytesAndSum[1]).isEqualTo(-3);
            volume.assertClean();
        }
    }

    @Test
    void savingsAreCountedInBytesOfTheFilesBeforeAndAfterACollection() throws IOException {
        try (TestVolume volume = TestVolume.generalized(folder, "2:4")) {
            StoredObject first = volume.put("/first", recording(1, 2 * MB));
            assertThat(volume.put("/copy", recording(1, 2 * MB)).number()).isEqualTo(first.number());
            volume.put("/second", recording(2, 2 * MB));
            volume.reopen();
            for (int round = 0; round < 2; round++) {
                VolumeStats stats = volume.engine().stats();
                long packs = stats.storedBytes() - stats.journalBytes() - stats.indexBytes();
                assertThat(stats.saved().object()).isEqualTo(2 * MB + 2 * MB * 12 / 16);
                assertThat(stats.logicalBytes()
                                - stats.saved().object()
                                - stats.saved().compression())
                        .isCloseTo(packs, within(packs / 30));
                volume.gc();
            }
        }
    }

    @Test
    void sharedBasesOutliveTheFileThatBroughtThem() throws IOException {
        try (TestVolume volume = TestVolume.generalized(folder, "2:4")) {
            volume.put("/first", recording(1, 2 * MB));
            volume.put("/second", recording(2, 2 * MB));
            volume.delete("/first");
            assertThat(volume.gc().freedBytes()).isCloseTo(MB / 2, within(MB / 20L));
            volume.reindex();
            volume.assertHolds("/second", recording(2, 2 * MB));
            volume.assertClean();
        }
    }

    @Test
    void syncingLeavesNoRowsBehind() throws IOException {
        try (TestVolume volume = TestVolume.generalized(folder, "2:4")) {
            try (OpenFile file = volume.create("/f")) {
                for (int i = 0; i < 9; i++) {
                    TestVolume.write(file, 1001L * i, random(i, 1001));
                    file.sync();
                }
            }
            assertThat(volume.engine().index().scan(Table.OBJECT.prefix(), null, 100))
                    .hasSize(4);
        }
    }

    @Test
    void aDraftKeepsItsSplitWhenTheDefaultChangesUntilItIsEmptied() throws IOException {
        byte[] content = recording(1, MB);
        try (TestVolume volume = TestVolume.generalized(folder, "2:4")) {
            Fingerprint split = volume.put("/split", content).fingerprint();
            try (OpenFile file = volume.create("/f")) {
                TestVolume.write(file, 0, Arrays.copyOf(content, 700_001));
            }
            volume.close();
            Path config = folder.resolve("config");
            Files.writeString(config, Files.readString(config).replace("2:4:le", "off"));
            volume.open();
            try (OpenFile file = volume.open("/f", true)) {
                TestVolume.write(file, 700_001, Arrays.copyOfRange(content, 700_001, MB));
            }
            assertThat(volume.namespace().fingerprint(volume.node("/f"))).isEqualTo(split);
            try (OpenFile file = volume.open("/f", true)) {
                file.truncate(0);
                TestVolume.write(file, 0, content);
            }
            assertThat(volume.namespace().fingerprint(volume.node("/f")))
                    .isEqualTo(volume.put("/plain", content).fingerprint())
                    .isNotEqualTo(split);
            volume.assertClean();
        }
    }

    @Test
    void theJavaApiFollowsTheVolumesDefault() throws IOException {
        byte[] content = recording(1, 300_001);
        TestVolume.generalized(folder, "2:4").close();
        try (Volume volume = Volume.open(folder)) {
            volume.put("/f", new ByteArrayInputStream(content));
            try (SeekableByteChannel channel = volume.get("/f")) {
                assertThat(Channels.newInputStream(channel.position(7)).readAllBytes())
                        .isEqualTo(Arrays.copyOfRange(content, 7, content.length));
            }
        }
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            StoredObject again = volume.put("/again", content);
            assertThat(again).isInstanceOf(SplitObject.class);
            assertThat(volume.stat("/f").object()).isEqualTo(again.number());
        }
    }

    /** Counts the bytes that do not come as holes, and adds them up. */
    private static ObjectReader.Sink summing(long[] bytesAndSum) {
        return new ObjectReader.Sink() {
            @Override
            public void bytes(byte[] array, int offset, int length) {
                bytesAndSum[0] += length;
                for (int i = 0; i < length; i++) {
                    bytesAndSum[1] += array[offset + i];
                }
            }

            @Override
            public void zeros(long length) {}
        };
    }

    /** That of a plain object of one block. */
    private static byte[] plainFingerprint(int... values) {
        byte[] bytes = new byte[values.length];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) values[i];
        }
        for (byte tag = 0; tag <= 2; tag++) {
            bytes = DigestUtils.sha256(
                    ByteBuffer.allocate(bytes.length + 1).put(bytes).put(tag).array());
        }
        return bytes;
    }
}
