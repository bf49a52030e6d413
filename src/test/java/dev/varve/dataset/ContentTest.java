package dev.varve.dataset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostPaths;
import dev.varve.libc.HostStat;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ContentTest {
    private static final String LONG_NAME = "caf\u00e9\n" + "x".repeat(200);
    private static final ChunkTree TREE =
            Samples.tree("a/b/one:pq", "a-b/empty:", "a/" + LONG_NAME + ":r", "a.txt:pq", "\u00ff/z:s");

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(ints = {0, 25, 50, 80, 95})
    void compressionRemovesTheShareAskedFor(int percent) throws IOException {
        long[] chunks = new ChunkFactory(Preset.HOME.profile().first().lengths(), new SplitMix(1)).run(200, true);
        byte[] content = Samples.content(chunks, percent);

        assertThat(100 - 100.0 * Zstd.compress(content, 3).length / content.length)
                .isBetween(percent - 3.0, percent + 3.0);
    }

    @Test
    void aChunkHasTheSameBytesWhereverItIs() throws IOException {
        byte[] alone = Samples.content(Samples.chunks("a"), 50);

        assertThat(Samples.content(Samples.chunks("ab"), 50)).startsWith(alone);
        assertThat(Samples.content(Samples.chunks("b".repeat(100) + "a"), 50)).endsWith(alone);
        assertThat(Samples.content(new long[] {Chunk.of(0, alone.length)}, 50))
                .hasSameSizeAs(alone)
                .isNotEqualTo(alone);
    }

    @Test
    void aFolderKeepsTheBytesOfNamesAndScansBack() throws IOException {
        FolderWriter.write(TREE, filler(), HostPaths.toBytes(folder));
        Files.createSymbolicLink(folder.resolve("loop"), folder);
        HostEntry.of(folder.resolve("fifo")).mknod(HostStat.S_IFIFO | 0600, 0);
        ChunkTree scanned = scan();

        assertThat(scanned.files().stream().map(file -> file.path() + file.length()))
                .isEqualTo(TREE.files().stream()
                        .map(file -> file.path() + file.length())
                        .toList());
        assertThat(Files.readAllBytes(folder.resolve("a/b/one"))).isEqualTo(Samples.content(Samples.chunks("pq"), 50));
        assertThatThrownBy(() -> FolderWriter.write(TREE, filler(), HostPaths.toBytes(folder)))
                .hasMessageContaining("is not empty");
    }

    @Test
    void tarUnpacksTheStreamToTheSameFiles() throws Exception {
        try (OutputStream out = Files.newOutputStream(folder.resolve("tree.tar"))) {
            TarWriter.write(TREE, filler(), out);
        }
        FolderWriter.write(TREE, filler(), HostPaths.toBytes(folder.resolve("direct")));
        Process check = new ProcessBuilder("sh", "-c", "mkdir out && tar -xf tree.tar -C out && diff -r out direct")
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();

        assertThat(check.getInputStream()).isEmpty();
        assertThat(check.waitFor()).isZero();
        assertThat(Files.getLastModifiedTime(folder.resolve("out/a.txt")))
                .isEqualTo(Files.getLastModifiedTime(folder.resolve("direct/a.txt")));
    }

    @Test
    void aScanFindsTheSameChunksAfterAnInsertion() throws IOException {
        byte[] bytes = new byte[3 << 20];
        new Random(1).nextBytes(bytes);
        Files.write(folder.resolve("a"), Arrays.copyOfRange(bytes, 100, bytes.length));
        Files.write(folder.resolve("b"), bytes);
        Files.write(folder.resolve("zeros"), new byte[2 << 20]);
        List<TreeFile> files = scan().files();
        Difference difference =
                new Difference(files.get(0).chunks(), files.get(1).chunks());

        assertThat(files.get(1).length()).isEqualTo(bytes.length);
        assertThat(bytes.length / files.get(1).chunks().length).isBetween(7500, 9000);
        assertThat(difference.pattern()).isEqualTo(ChangePattern.B);
        assertThat(difference.gained()).hasSizeLessThan(3);
        assertThat(files.get(2).chunks()).hasSize(32).containsOnly(files.get(2).chunks()[0]);
    }

    private ChunkTree scan() throws IOException {
        return FolderScanner.scan(HostPaths.toBytes(folder), done -> {}, problem -> {
            throw new AssertionError(problem);
        });
    }

    private static Filler filler() {
        return new Filler(50, done -> {});
    }
}
