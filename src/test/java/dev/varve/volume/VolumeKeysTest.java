package dev.varve.volume;

import static dev.varve.volume.TestVolume.assertFails;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.varve.VarveException.Reason;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VolumeKeysTest {
    private static final VolumeKey FIRST = VolumeKey.ofBytes(TestVolume.random(1, 32));
    private static final VolumeOptions WITH_FIRST = VolumeOptions.defaults().withKey(FIRST);
    private static final byte[] CONTENT = "MARKED content".getBytes(UTF_8);

    @TempDir
    Path root;

    @Test
    void anApplicationEncryptsAndOneThatConnectsManagesTheKeysWithoutHavingAny() throws IOException {
        Path folder = root.resolve("volume");
        Path keyFile = Files.write(root.resolve("key"), TestVolume.random(2, 64));
        String paper;
        String sha;
        try (Volume owner = Volume.openOrCreate(folder, WITH_FIRST);
                Volume guest = Volume.connect(folder)) {
            owner.put("/MARKED", new ByteArrayInputStream(CONTENT), Map.of("MARKED", CONTENT));
            Files.write(guest.fileSystem().getPath("/MARKED too"), CONTENT);
            sha = guest.sha256("/MARKED");
            VolumeKeys keys = VolumeKeys.of(guest);
            assertThat(keys.add(VolumeKey.ofFile(keyFile))).isEqualTo(2);
            paper = keys.export();
            keys.remove(1);
            keys.rotate();
            assertThat(keys.list()).extracting(KeyInfo::kind).containsExactly("key file", "recovery key");
        }

        String rawSha = new String(HexFormat.of().parseHex(sha), ISO_8859_1);
        try (Stream<Path> all = Files.walk(folder)) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                assertThat(Files.readString(file, ISO_8859_1)).doesNotContain("MARKED", rawSha);
            }
        }
        assertFails(Reason.NO_KEY, () -> Volume.open(folder));
        assertFails(Reason.NO_KEY, () -> Volume.connect(folder, WITH_FIRST));
        for (VolumeKey key : List.of(VolumeKey.ofFile(keyFile), VolumeKey.ofPassphrase(paper.toCharArray()))) {
            try (Volume volume = Volume.open(folder, VolumeOptions.defaults().withKey(key))) {
                assertThat(volume.newInputStream("/MARKED too")).hasBinaryContent(CONTENT);
            }
        }
    }

    @Test
    void aPlainVolumeIsConvertedReplicatedAndPromoted() throws IOException {
        try (Volume plain = Volume.create(root.resolve("plain"))) {
            plain.put("/file", new ByteArrayInputStream(CONTENT));
            plain.hold("/file");
            assertFails(Reason.INVALID, () -> VolumeKeys.of(plain).list());
        }
        assertFails(Reason.INVALID, () -> Volume.open(root.resolve("plain"), WITH_FIRST));

        VolumeKeys.encrypt(root.resolve("plain"), root.resolve("encrypted"), FIRST);
        try (Volume encrypted = Volume.open(root.resolve("encrypted"), WITH_FIRST)) {
            encrypted.replicate(ReplicaTarget.of(root.resolve("replica")));
        }
        VolumeKeys.promote(root.resolve("replica"), FIRST);

        try (Volume promoted = Volume.open(root.resolve("replica"), WITH_FIRST)) {
            assertThat(promoted.newInputStream("/file")).hasBinaryContent(CONTENT);
            assertFails(Reason.REFUSED, () -> promoted.delete("/file"));
        }
    }

    @Test
    void aKeyThatIsEmptyOrMissingIsRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> VolumeKey.ofPassphrase(new char[0]));
        assertThatIllegalArgumentException().isThrownBy(() -> VolumeKey.ofBytes(new byte[0]));
        assertFails(Reason.NO_KEY, () -> VolumeKey.ofFile(root.resolve("absent")));
    }
}
