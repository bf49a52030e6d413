package dev.varve.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.contentOf;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Writes the samples that do not exist yet, and never replaces one. RocksDB notes the host's name in its files, so run
 * it under another, as root:
 *
 * <pre>
 * unshare --uts sh -c 'hostname sample; mvn -Dquick test -Dtest=MakeSamples -Dvarve.samples=add'
 * </pre>
 *
 * Then add the new files' lines to {@code format1.sha256}.
 */
@EnabledIfSystemProperty(named = "varve.samples", matches = "add")
class MakeSamples {
    @TempDir
    Path scratch;

    private interface Maker {
        void fill(Path folder) throws IOException;
    }

    @BeforeAll
    static void checkHost() throws IOException {
        assertThat(Files.readAllLines(Path.of("/proc/sys/kernel/hostname")))
                .as("the host's name")
                .containsExactly("sample");
        Files.createDirectories(Sample.FOLDER);
    }

    @Test
    void writeWhatIsMissing() throws Exception {
        volume("plain", SampleContent::plain);
        volume("archive", SampleContent::archive);
        volume("generalized", SampleContent::generalized);
        volume("crashed", SampleMishaps::crashed);
        volume("lossy", SampleMishaps::lossy);
        volume("healed", SampleMishaps::healed);
        volume("remote", SampleMishaps::remote);
        volume("interrupted", SampleMishaps::interrupted);
        volume("versions", SampleHistory::versions);
        volume("parity", SampleParity::fill);
        volume("checksums", SampleChecksums::fill);
        volume("replica", SampleReplica::make);
        volume("encrypted", SampleEncrypted::fill);
        volume("encrypted-replica", SampleEncrypted::replica);
        volume("unpacked", SampleUnpacked::fill);
        volume("recompressed", SampleRecompressed::fill);
        volume("encrypted-mends", SampleReplica::encrypted);
        volume("encrypted-remote", SampleBuckets::encrypted);
        volume("remote-replica", SampleBuckets::replica);

        for (String name : List.of("plain", "archive")) {
            new Sample(name).copyTo(scratch.resolve(name));
            keep(name + ".sketch", varve("sketch", name, "-o", "-"));
        }
        varve("dataset", "populate", "preset:kernels", "0", "--files", "60");
        for (int i = 0; i < 3; i++) {
            varve("dataset", "mutate", "preset:kernels", "" + i, "" + (i + 1));
        }
        keep("aged.tree", scratch.resolve("3"));
        varve("dataset", "create", "3", "files");
        String files = Checksums.of(scratch.resolve("files")).toString();
        keep("aged.sha256", Files.writeString(scratch.resolve("sum"), DigestUtils.sha256Hex(files) + "\n"));
        keep("aged.profile", varve("dataset", "profile", "0", "1", "2", "3"));
    }

    private void volume(String name, Maker maker) throws IOException {
        Sample sample = new Sample(name);
        if (Files.exists(sample.archive())) {
            return;
        }
        Path folder = Files.createDirectory(scratch.resolve("making-" + name)).resolve("volume");
        maker.fill(folder);
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(sample.archive()))) {
            for (String file : Checksums.of(folder).keySet()) {
                byte[] bytes = Files.readAllBytes(folder.resolve(file));
                assertThat(new String(bytes, ISO_8859_1)).as(file).doesNotContain(scratch.toString());
                if (!file.matches("lock|reserve|index/LOCK")) {
                    ZipEntry entry = new ZipEntry(file);
                    entry.setTimeLocal(LocalDateTime.of(2030, 1, 1, 0, 0));
                    zip.putNextEntry(entry);
                    zip.write(bytes);
                }
            }
        }
        try (TestVolume copy =
                TestVolume.existing(sample.copyTo(folder.resolveSibling("copy")), Sample.readingTime())) {
            Files.write(sample.manifest(), Manifest.of(copy));
        }
    }

    private static void keep(String name, Path file) throws IOException {
        if (Files.notExists(Sample.FOLDER.resolve(name))) {
            Files.copy(file, Sample.FOLDER.resolve(name));
        }
    }

    /** Runs a command in the scratch folder, and returns the file with its output. */
    private Path varve(String... arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "dev.varve.cli.Main"));
        command.addAll(List.of(arguments));
        Path out = scratch.resolve("out");
        Path err = scratch.resolve("err");
        Process process = new ProcessBuilder(command)
                .directory(scratch.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
        assertThat(process.waitFor()).as(() -> contentOf(err.toFile())).isZero();
        return out;
    }
}
