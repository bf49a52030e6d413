package dev.varve.nio;

import static dev.varve.volume.TestVolume.random;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.volume.FileInfo;
import dev.varve.volume.OnVolume;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import dev.varve.volume.VolumeOptions;
import dev.varve.volume.VolumeSettings;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.UserPrincipal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.junit.jupiter.api.Test;

/** What a volume's file system has that the host's has not: URIs, the write-once rules, and the Java API beside it. */
class FileSystemTest extends OnVolume {
    @Test
    void aUriOpensOrMakesAVolumeAndNamesItsPaths() throws IOException {
        Path host = folder.resolve("a b!/v");
        URI uri = URI.create("varve://" + folder + "/a%20b%21/v");
        assertThatThrownBy(() -> Path.of(uri)).isInstanceOf(FileSystemNotFoundException.class);
        TestVolume.assertFails(Reason.NOT_A_VOLUME, () -> FileSystems.newFileSystem(uri, Map.of()));
        for (Map<String, ?> wrong : List.of(Map.of("creat", true), Map.of("create", "yes"), Map.of("options", 1))) {
            assertThatThrownBy(() -> FileSystems.newFileSystem(uri, wrong))
                    .isInstanceOf(IllegalArgumentException.class);
        }
        for (String wrong : List.of("varve:v", "varve://host/v", "varve:///v?x")) {
            assertThatThrownBy(() -> FileSystems.newFileSystem(URI.create(wrong), Map.of()))
                    .isInstanceOf(IllegalArgumentException.class);
        }
        if (connected) {
            create(host).close();
        }

        Path file;
        try (FileSystem files = FileSystems.newFileSystem(uri, Map.of("create", true))) {
            file = Files.writeString(Files.createDirectory(files.getPath("d!")).resolve("e\u0301 +%?#"), "text");
            assertThat(Path.of(file.toUri())).isEqualTo(file.toAbsolutePath());
            assertThat(Path.of(URI.create(uri + "!/d!/e\u0301%20+%25%3F%23"))).isEqualTo(file.toAbsolutePath());
            assertThat(Path.of(uri)).isEqualTo(files.getPath("/"));
            assertThat(Files.getFileStore(file).getTotalSpace())
                    .isEqualTo(Files.getFileStore(host).getTotalSpace());
            assertThatThrownBy(() -> FileSystems.newFileSystem(uri, Map.of()))
                    .isInstanceOf(FileSystemAlreadyExistsException.class);
            assertThatThrownBy(() -> files.getPath("a\0")).isInstanceOf(InvalidPathException.class);
        }
        assertThatThrownBy(() -> Files.size(file)).isInstanceOf(ClosedFileSystemException.class);

        try (FileSystem files = FileSystems.newFileSystem(
                uri, Map.of("options", VolumeOptions.defaults().withReadOnly(true)))) {
            Path again = Path.of(file.toUri());
            assertThat(Files.readString(again)).isEqualTo("text");
            assertThat(files.isReadOnly()).isTrue();
            assertThat(Files.isWritable(again)).isFalse();
            assertThatThrownBy(() -> Files.delete(again))
                    .isInstanceOf(FileSystemException.class)
                    .hasMessageContaining("read-only");
        }
    }

    @Test
    void theWriteOnceRulesDenyAccess() throws IOException {
        try (Volume volume = create(folder, VolumeSettings.defaults().withGrace(Duration.ZERO))) {
            Path file = Files.createTempFile(volume.fileSystem().getPath("/"), "upload", null);
            assertThat(Files.isWritable(file)).isTrue();
            Files.writeString(file, "first");
            assertThat(Files.isWritable(file)).isFalse();
            assertThatThrownBy(() -> Files.writeString(file, "second"))
                    .isInstanceOf(AccessDeniedException.class)
                    .hasMessageContaining("sealed");
            Files.copy(stream("third".getBytes(UTF_8)), file, StandardCopyOption.REPLACE_EXISTING);
            Files.setAttribute(file, "user:type", new byte[] {7});
            volume.hold(file.toString());
            Path empty = Files.createDirectory(file.resolveSibling("empty"));

            assertThatThrownBy(() -> Files.delete(file)).isInstanceOf(AccessDeniedException.class);
            assertThatThrownBy(() -> Files.move(file, empty, StandardCopyOption.REPLACE_EXISTING))
                    .isInstanceOf(AccessDeniedException.class);
            assertThat(Files.isDirectory(empty)).isTrue();
            assertThat(read(volume, file.toString())).asString(UTF_8).isEqualTo("third");
            assertThat(volume.attributes(file.toString()).get("type")).containsExactly(7);
        }
    }

    @Test
    void filesTravelBetweenTheHostAndTwoVolumesWithTheirAttributes() throws IOException {
        byte[] content = random(1, 900_000);
        FileTime time = FileTime.fromMillis(1_000_000_000_000L);
        Path host = Files.setLastModifiedTime(Files.write(folder.resolve("file"), content), time);
        try (Volume one = create(folder.resolve("one"));
                Volume two = Volume.create(folder.resolve("two"))) {
            Path first = Files.copy(host, one.fileSystem().getPath("/f"), StandardCopyOption.COPY_ATTRIBUTES);
            Files.setAttribute(first, "user:type", new byte[] {7});
            UserPrincipal owner =
                    first.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("4321");
            Files.setOwner(first, owner);
            Path second = Files.copy(first, first.resolveSibling("g"), StandardCopyOption.COPY_ATTRIBUTES);
            Path target = two.fileSystem().getPath("/h");
            assertThatThrownBy(() -> Files.move(second, target, StandardCopyOption.ATOMIC_MOVE))
                    .isInstanceOf(AtomicMoveNotSupportedException.class);
            Files.move(second, target);

            assertThat(Files.exists(second)).isFalse();
            assertThat(Files.readAttributes(target, "posix:lastModifiedTime,owner"))
                    .isEqualTo(Map.of("lastModifiedTime", time, "owner", owner));
            assertThat(two.attributes("/h")).containsOnlyKeys("type");
            assertThat(Files.mismatch(Files.copy(target, folder.resolve("back")), host))
                    .isEqualTo(-1);
            assertThat(Files.readAttributes(Files.copy(first, first.resolveSibling("bare")), "user:*"))
                    .isEmpty();
        }
    }

    @Test
    void aDraftIsCopiedAsItStandsAndAFileCanBeDeletedOnClose() throws IOException {
        try (Volume volume = create(folder)) {
            Path draft = volume.fileSystem().getPath("/draft");
            try (OutputStream out = Files.newOutputStream(draft)) {
                out.write(random(1, 500_000));
                assertThat(Files.readAllBytes(Files.copy(draft, draft.resolveSibling("copy"))))
                        .isEqualTo(random(1, 500_000));
            }
            Files.newInputStream(draft, StandardOpenOption.DELETE_ON_CLOSE).close();
            assertThat(volume.list("/").map(FileInfo::name)).containsExactly("copy");
        }
    }

    @Test
    void namesThatAreNotUtf8CanBeWalkedAndLinksStayInTheVolume() throws IOException {
        try (Volume volume = create(folder)) {
            Path root = volume.fileSystem().getPath("/");
            Files.writeString(Path.of(URI.create(root.toUri() + "caf%E9")), "odd");
            try (Stream<Path> all = Files.walk(root)) {
                assertThat(Files.readString(all.toList().get(1))).isEqualTo("odd");
            }
            Path link = Files.createSymbolicLink(root.resolve("link"), root.resolve("../../etc/passwd"));
            assertThat(Files.notExists(link)).isTrue();
            Files.createDirectory(root.resolve("etc"));
            Files.writeString(link, "inside");
            assertThat(link.toRealPath().toString()).isEqualTo("/etc/passwd");
        }
    }

    @Test
    void anotherLibraryKeepsItsFilesInAVolume() throws IOException {
        try (Volume volume = create(folder)) {
            Path zip = volume.fileSystem().getPath("/archive.zip");
            for (int i = 0; i < 2; i++) {
                try (FileSystem archive = FileSystems.newFileSystem(zip, Map.of("create", true))) {
                    Files.write(archive.getPath("entry" + i), random(i, 300_000));
                }
            }
            try (ZipFile archive = ZipFile.builder().setPath(zip).get()) {
                assertThat(archive.getInputStream(archive.getEntry("entry0"))).hasBinaryContent(random(0, 300_000));
                assertThat(archive.getEntry("entry1")).isNotNull();
            }
            assertThat(volume.list("/")).hasSize(1);
        }
    }
}
