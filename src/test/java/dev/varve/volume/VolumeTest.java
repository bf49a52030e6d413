package dev.varve.volume;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class VolumeTest {
    @TempDir
    Path folder;

    @Test
    void theExampleInTheDocsCompilesAndRuns() throws Exception {
        Matcher example = Pattern.compile("(?s)```java\n(.*?)```")
                .matcher(Files.readString(Path.of("docs/document-repository.md")));
        assertThat(example.find()).isTrue();
        Path source = Files.writeString(folder.resolve("Example.java"), example.group(1));
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "-cp", "target/classes", source.toString()))
                .isZero();

        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
            loader.loadClass("Example").getMethod("main", String[].class).invoke(null, (Object)
                    new String[] {folder.resolve("volume").toString()});
        }

        try (Volume volume = Volume.open(folder.resolve("volume"))) {
            assertThat(volume.list("/contracts").map(FileInfo::name)).containsExactly("4711.txt");
            assertThat(volume.stat("/contracts/4711.txt").state()).isEqualTo(FileState.LOCKED);
        }
    }

    @Test
    void aPutThatFailsLeavesNoTrace() throws IOException {
        try (Volume volume = Volume.create(folder)) {
            InputStream breaking = new SequenceInputStream(stream(random(1, 20_000_000)), new InputStream() {
                @Override
                public int read() throws IOException {
                    throw new IOException("connection reset");
                }
            });
            assertThatThrownBy(() -> volume.put("/d/f", breaking)).hasMessage("connection reset");
            assertThat(volume.exists("/d")).isFalse();
            volume.put("/f", stream(new byte[3]));
            assertFails(Reason.EXISTS, () -> volume.put("/f", stream(new byte[4])));
            assertFails(
                    Reason.TOO_LARGE, () -> volume.replace("/f", stream(new byte[4]), Map.of("big", new byte[70_000])));
            assertThat(volume.stat("/f").size()).isEqualTo(3);
        }
    }

    @Test
    void aPutIsDurableOnReturn() throws IOException {
        try (Volume volume = Volume.create(folder.resolve("volume"))) {
            volume.put("/f", stream(random(1, 5000)), Map.of("kind", new byte[] {1}));
            for (String part : List.of("packs", "journal")) {
                TestVolume.copyFolder(
                        folder.resolve("volume").resolve(part),
                        folder.resolve("copy").resolve(part));
            }
            Files.copy(folder.resolve("volume/config"), folder.resolve("copy/config"));
        }
        try (Volume copy = Volume.open(folder.resolve("copy"))) {
            assertThat(read(copy, "/f")).isEqualTo(random(1, 5000));
            assertThat(copy.attributes("/f")).containsOnlyKeys("kind");
        }
    }

    @Test
    void aChannelSeeksAndOutlivesItsFile() throws IOException {
        byte[] content = random(1, 3_000_000);
        try (Volume volume = Volume.create(folder)) {
            volume.put("/f", stream(content));
            try (SeekableByteChannel channel = volume.get("/f")) {
                volume.replace("/f", stream(new byte[1]), Map.of());
                ByteBuffer tail = ByteBuffer.allocateDirect(100);
                assertThat(channel.position(content.length - 10).read(tail)).isEqualTo(10);
                assertThat(tail.flip()).isEqualTo(ByteBuffer.wrap(content, content.length - 10, 10));
                assertThat(channel.read(tail.clear())).isEqualTo(-1);
                assertThat(channel.position(Long.MAX_VALUE).read(tail)).isEqualTo(-1);
            }
        }
    }

    @Test
    void manyThreadsShareOneVolumeEvenWhenInterrupted() throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(8);
        try (Volume volume = Volume.create(folder)) {
            List<Callable<Void>> tasks = IntStream.range(0, 400)
                    .<Callable<Void>>mapToObj(i -> () -> {
                        byte[] content = TestVolume.text(i % 9, i % 50 == 0 ? 3_000_000 : 100 * i);
                        if (i % 7 == 0) {
                            Thread.currentThread().interrupt();
                        }
                        volume.put("/d/" + i, stream(content));
                        assertThat(Arrays.mismatch(read(volume, "/d/" + i), content))
                                .isEqualTo(-1);
                        assertThat(Thread.interrupted()).isEqualTo(i % 7 == 0);
                        if (i % 4 == 0) {
                            volume.delete("/d/" + i);
                        }
                        return null;
                    })
                    .toList();
            for (Future<Void> task : pool.invokeAll(tasks)) {
                task.get();
            }
            assertThat(volume.list("/d"))
                    .hasSize(300)
                    .allMatch(info -> info.fingerprint().isPresent());
        } finally {
            pool.shutdown();
        }
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            volume.assertClean();
        }
    }

    @Test
    void misuseGetsATypedError() throws IOException {
        assertFails(Reason.NOT_A_VOLUME, () -> Volume.open(folder));
        Volume volume = Volume.create(folder);
        volume.put("/d/f", stream(random(1, 5_000_000)));
        SeekableByteChannel channel = volume.get("/d/f");
        assertFails(Reason.BUSY, () -> Volume.open(folder));
        assertFails(Reason.EXISTS, () -> Volume.create(folder));
        assertFails(Reason.INVALID, () -> volume.stat("d/f"));
        assertFails(Reason.INVALID, () -> volume.stat("/d/../d"));
        assertFails(Reason.INVALID, () -> volume.stat("/\ud800"));
        assertFails(Reason.NAME_TOO_LONG, () -> volume.put("/" + "é".repeat(128), stream(new byte[1])));
        assertFails(Reason.NOT_FOUND, () -> volume.get("/g"));
        assertFails(Reason.IS_A_FOLDER, () -> volume.get("/d"));
        assertFails(Reason.NOT_A_FOLDER, () -> volume.put("/d/f/g", stream(new byte[1])));
        assertFails(Reason.NOT_EMPTY, () -> volume.delete("/d"));
        assertFails(Reason.NO_ATTRIBUTE, () -> volume.removeAttribute("/d/f", "none"));
        volume.close();
        volume.close();
        assertFails(Reason.CLOSED, () -> volume.stat("/d/f"));
        assertFails(Reason.CLOSED, () -> volume.put("/g", stream(new byte[1])));
        assertFails(Reason.CLOSED, () -> channel.read(ByteBuffer.allocate(1 << 20)));
        channel.close();
    }

    private static InputStream stream(byte[] content) {
        return new ByteArrayInputStream(content);
    }

    private static byte[] read(Volume volume, String path) throws IOException {
        try (SeekableByteChannel channel = volume.get(path)) {
            ByteBuffer content = ByteBuffer.allocate((int) channel.size());
            channel.read(content);
            return content.array();
        }
    }
}
