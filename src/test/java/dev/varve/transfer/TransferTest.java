package dev.varve.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.dedup.split.Split;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Excludes;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class TransferTest {
    private final List<Problem> problems = new CopyOnWriteArrayList<>();
    private Path folder;
    private TestVolume volume;

    @BeforeEach
    void openVolume(@TempDir Path scratch) throws IOException {
        folder = scratch;
        volume = new TestVolume(folder.resolve("volume"));
    }

    @AfterEach
    void closeVolume() throws IOException {
        volume.close();
    }

    @Test
    void aFileThatChangesWhileItIsReadIsNamedAndLeftOut() throws IOException {
        Path source = Files.createDirectory(folder.resolve("source"));
        Path growing = Files.write(source.resolve("growing"), TestVolume.random(1, 3 << 20));
        Files.writeString(source.resolve("still"), "still");
        reader(source).sendTo(new Meter(writer(), (done, total) -> {
            Files.writeString(growing, "more", StandardOpenOption.APPEND);
        }));
        assertThat(problems).singleElement().asString().contains("growing: changed while it was read");
        assertThat(volume.namespace().find(VolumePath.of("/top/growing"))).isNull();
        volume.assertHolds("/top/still", "still".getBytes(UTF_8));
    }

    @Test
    void aGeneratedFileIsReadDespiteItsSizeOfZero() throws IOException {
        Path generated = Path.of("/proc/version");
        reader(generated).sendTo(writer());
        volume.assertHolds("/top", Files.readAllBytes(generated));
    }

    @Test
    void entriesAreStoredInOrderOfTheirNames() throws IOException {
        Path source = Files.createDirectory(folder.resolve("source"));
        for (int i = 0; i < 1000; i++) {
            Files.write(source.resolve("f" + i * 7919 % 1000), new byte[i % 100 == 0 ? 600_000 : i]);
        }
        reader(source).sendTo(writer());
        assertThat(volume.namespace().list(volume.node("/top"), null, 2000))
                .hasSize(1000)
                .extracting(Entry::inode)
                .isSorted();
    }

    @Test
    void attributesThatTheSourceLacksGoOnlyWithReplace() throws IOException {
        Path source = Files.createDirectory(folder.resolve("source"));
        Files.writeString(source.resolve("f"), "text");
        reader(source).sendTo(writer());
        Name note = Name.of("user.note".getBytes(UTF_8));
        for (String path : List.of("/top", "/top/f")) {
            volume.namespace().attributes().setXattr(volume.node(path), note, new byte[] {1}, Attributes.Expect.ANY);
        }

        reader(source).sendTo(writer());
        assertThat(volume.namespace().attributes().listXattrs(volume.node("/top")))
                .containsExactly(note);
        assertThat(volume.namespace().attributes().listXattrs(volume.node("/top/f")))
                .containsExactly(note);

        reader(source).sendTo(writer(true));
        assertThat(volume.namespace().attributes().listXattrs(volume.node("/top")))
                .isEmpty();
        assertThat(volume.namespace().attributes().listXattrs(volume.node("/top/f")))
                .isEmpty();
        assertThat(problems).isEmpty();
    }

    @Test
    void anAclThatTheSourceHasLostGoesAndTakesItsModeAlong() throws IOException {
        Path source = Files.writeString(folder.resolve("source"), "text");
        Files.setPosixFilePermissions(source, PosixFilePermissions.fromString("rw-------"));
        reader(source).sendTo(writer());
        // u::rw, u:7:rw, g::r, m::rw, o::r
        byte[] acl = HexFormat.of()
                .parseHex("02000000" + "01000600ffffffff" + "0200060007000000" + "04000400ffffffff" + "10000600ffffffff"
                        + "20000400ffffffff");
        Name name = Name.of("system.posix_acl_access");
        volume.namespace().attributes().setXattr(volume.node("/top"), name, acl, Attributes.Expect.ANY);
        assertThat(volume.stat("/top").permissions()).isEqualTo(0664);

        reader(source).sendTo(writer());
        assertThat(volume.stat("/top").permissions()).isEqualTo(0600);
        assertThat(volume.namespace().attributes().listXattrs(volume.node("/top")))
                .isEmpty();
    }

    @Test
    void aDraftWithTheSameContentIsSealedByImport() throws IOException {
        try (OpenFile draft = volume.create("/top")) {
            TestVolume.write(draft, 0, "text".getBytes(UTF_8));
        }
        volume.namespace().names().link(volume.node("/top"), VolumePath.of("/alias"), TestVolume.CALLER);
        reader(Files.writeString(folder.resolve("source"), "text")).sendTo(writer());
        assertThat(problems).isEmpty();
        assertThat(volume.state("/top")).isEqualTo(FileState.SEALED);
        assertThat(volume.node("/top").inode()).isEqualTo(volume.node("/alias").inode());
    }

    @ParameterizedTest
    @CsvSource({"false, first", "true, first", "true, other", "true, symlink", "true, folder", "true, hard link"})
    void aDraftThatIsOpenForWritingKeepsItsName(boolean replace, String incoming) throws IOException {
        Path source = Files.createDirectory(folder.resolve("source"));
        Path log = source.resolve("log");
        switch (incoming) {
            case "symlink" -> Files.createSymbolicLink(log, Path.of("target"));
            case "folder" -> Files.createDirectory(log);
            case "hard link" -> Files.createLink(log, Files.writeString(source.resolve("a"), "first"));
            default -> Files.writeString(log, incoming);
        }
        volume.put("/top/other", new byte[0]);
        try (OpenFile draft = volume.create("/top/log")) {
            TestVolume.write(draft, 0, "first".getBytes(UTF_8));
            draft.sync();
            reader(source).sendTo(writer(replace));
            TestVolume.write(draft, 5, " second".getBytes(UTF_8));
        }
        assertThat(problems).singleElement().asString().contains("/top/log: it is open for writing");
        volume.assertHolds("/top/log", "first second".getBytes(UTF_8));
    }

    @ParameterizedTest
    @ValueSource(strings = {"first", "other"})
    void aDraftThatIsOpenedWhileItsSourceIsReadKeepsItsName(String incoming) throws IOException {
        try (OpenFile draft = volume.create("/top")) {
            TestVolume.write(draft, 0, "first".getBytes(UTF_8));
        }
        List<OpenFile> opened = new ArrayList<>();
        writer(true).put(new TreeEntry(null, TestVolume.plainFile(), 5, null), sink -> {
            sink.bytes(incoming.getBytes(UTF_8), 0, 5);
            opened.add(volume.open("/top", true));
        });
        try (OpenFile draft = opened.get(0)) {
            TestVolume.write(draft, 5, " second".getBytes(UTF_8));
        }
        assertThat(problems).singleElement().asString().contains("/top: it is open for writing");
        volume.assertHolds("/top", "first second".getBytes(UTF_8));
    }

    @Test
    void anEmptyDraftIsSealedByAnEmptySource() throws IOException {
        volume.create("/top").close();
        reader(Files.createFile(folder.resolve("source"))).sendTo(writer());
        assertThat(problems).isEmpty();
        assertThat(volume.state("/top")).isEqualTo(FileState.SEALED);
        volume.assertClean();
    }

    @Test
    void aDraftThatWasNeverClosedIsSealedByImportAndSurvivesGc() throws IOException {
        byte[] content = TestVolume.random(1, 300_000);
        TestVolume.write(volume.create("/top"), 0, content);
        volume.reopen();
        assertThat(volume.state("/top")).isEqualTo(FileState.DRAFT);
        reader(Files.write(folder.resolve("source"), content)).sendTo(writer());
        assertThat(problems).isEmpty();
        volume.gc();
        volume.reindex();
        assertThat(volume.state("/top")).isEqualTo(FileState.SEALED);
        volume.assertHolds("/top", content);
        volume.assertClean();
    }

    @Test
    void aSinkThatFailsStopsItsSource() throws IOException {
        TreeEntry file = entry("file", FileType.FILE, "");
        TreeSource endless = sink -> {
            while (true) {
                sink.put(file, Content.NONE);
            }
        };
        OutputStream closed = OutputStream.nullOutputStream();
        closed.close();
        TreeSink failing = new Meter(new StreamWriter(closed, VolumePath.ROOT), (done, total) -> {});
        assertThatThrownBy(() -> ReadAhead.run(endless, failing)).hasMessage("Stream closed");
    }

    @Test
    void noNameOrLinkLeadsAnExportOutOfItsTarget() throws IOException {
        Path outside = Files.createDirectory(folder.resolve("outside"));
        try (HostWriter writer = hostWriter()) {
            writer.enter(entry("top", FileType.FOLDER, ""));
            writer.put(entry("folder", FileType.SYMLINK, outside.toString()), Content.NONE);
            writer.enter(entry("folder", FileType.FOLDER, ""));
            writer.put(entry("planted", FileType.FILE, ""), Content.NONE);
            writer.leave();
            writer.put(entry("file", FileType.SYMLINK, outside + "/planted"), Content.NONE);
            writer.put(entry("file", FileType.FILE, ""), Content.NONE);
            for (String name : List.of("..", "../outside/planted", outside + "/planted")) {
                assertThatThrownBy(() -> writer.put(entry(name, FileType.FILE, ""), Content.NONE))
                        .isInstanceOf(VarveException.class);
            }
        }
        assertThat(problems).hasSize(2);
        assertThat(outside).isEmptyDirectory();
    }

    @Test
    void anExportThatBreaksOffLeavesNoPartialFile() throws IOException {
        try (HostWriter writer = hostWriter()) {
            assertThatThrownBy(() -> writer.put(entry("file", FileType.FILE, ""), sink -> {
                        sink.bytes(new byte[] {1}, 0, 1);
                        throw new IOException("lost");
                    }))
                    .hasMessage("lost");
        }
        assertThat(folder.resolve("target")).doesNotExist();
    }

    private HostReader reader(Path source) throws IOException {
        return new HostReader(
                HostPaths.toBytes(source),
                volume.folder,
                new HostOptions(Excludes.NONE, false, false, true),
                problems::add,
                notice -> {});
    }

    private VolumeWriter writer() throws IOException {
        return writer(false);
    }

    private VolumeWriter writer(boolean replace) throws IOException {
        return new VolumeWriter(
                volume.engine(), VolumePath.of("/top"), replace, Split.NONE, TestVolume.CALLER, problems::add);
    }

    private HostWriter hostWriter() throws IOException {
        return new HostWriter(HostPaths.toBytes(folder.resolve("target")), volume.folder, problems::add);
    }

    private static TreeEntry entry(String name, FileType type, String target) throws IOException {
        Caller self = Caller.self();
        Metadata metadata = new Metadata(
                type, 0755, self.uid(), self.gid(), Instant.EPOCH, Instant.EPOCH, 0, target.getBytes(UTF_8), Map.of());
        return new TreeEntry(Name.of(name), metadata, 0, null);
    }
}
