package dev.varve.nio;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.*;
import static java.nio.file.StandardOpenOption.*;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.storage.Work;
import dev.varve.volume.OnVolume;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import dev.varve.volume.VolumeSettings;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;

/** The same seeded operations on a volume and on the default file system give the same results and exceptions. */
class BesideTheHostTest extends OnVolume {
    private static final int SEEDS = Integer.getInteger("seeds", 2);
    private static final List<String> NAMES = List.of("a", "b", "c", "d e");

    private final Map<String, Step> steps = new TreeMap<>();

    private interface Step {
        Object run(Path one, Path other, Random random) throws IOException;
    }

    BesideTheHostTest() {
        steps.put("write", (one, other, random) -> Files.write(one, bytes(random)) != null);
        steps.put("append", (one, other, random) -> Files.write(one, bytes(random), APPEND) != null);
        steps.put("createFile", (one, other, random) -> Files.createFile(one) != null);
        steps.put("createDirectory", (one, other, random) -> Files.createDirectory(one) != null);
        steps.put("createDirectories", (one, other, random) -> Files.createDirectories(one) != null);
        steps.put(
                "createLink",
                (one, other, random) ->
                        Files.isRegularFile(other, NOFOLLOW_LINKS) && Files.createLink(one, other) != null);
        steps.put(
                "createSymbolicLink",
                (one, other, random) -> Files.createSymbolicLink(one, other.getFileName()) != null);
        steps.put(
                "readSymbolicLink",
                (one, other, random) -> Files.readSymbolicLink(one).toString());
        steps.put("read", (one, other, random) -> Arrays.hashCode(Files.readAllBytes(one)));
        steps.put("deleteIfExists", (one, other, random) -> Files.deleteIfExists(one));
        steps.put(
                "copy",
                (one, other, random) -> Files.copy(one, other, some(random, REPLACE_EXISTING, NOFOLLOW_LINKS)) != null);
        steps.put(
                "copyStream",
                (one, other, random) ->
                        Files.copy(new ByteArrayInputStream(bytes(random)), one, some(random, REPLACE_EXISTING)));
        steps.put("move", (one, other, random) -> Files.move(one, other, some(random, REPLACE_EXISTING)) != null);
        steps.put("moveAtomically", (one, other, random) -> {
            try {
                // Of two things that are wrong, the kernel may name either.
                return Files.exists(one, NOFOLLOW_LINKS) && Files.move(one, other, ATOMIC_MOVE) != null;
            } catch (DirectoryNotEmptyException e) {
                // Here alone the JDK does not use its own type.
                throw new IOException(e);
            }
        });
        steps.put(
                "exists",
                (one, other, random) -> List.of(
                        Files.exists(one),
                        Files.notExists(one),
                        Files.exists(one, NOFOLLOW_LINKS),
                        Files.isDirectory(one),
                        Files.isExecutable(one)));
        steps.put("isSameFile", (one, other, random) -> Files.isSameFile(one, other));
        steps.put(
                "toRealPath",
                (one, other, random) -> one.toRealPath().getFileName().toString());
        steps.put("list", (one, other, random) -> {
            try (DirectoryStream<Path> entries = Files.newDirectoryStream(one, "[a-c]")) {
                return StreamSupport.stream(entries.spliterator(), false)
                        .map(entry -> one.relativize(entry).toString())
                        .sorted()
                        .toList();
            }
        });
        steps.put(
                "time",
                (one, other, random) -> Files.getAttribute(
                        Files.setLastModifiedTime(one, FileTime.fromMillis(random.nextInt(1 << 30))),
                        "lastModifiedTime"));
        steps.put(
                "permissions",
                (one, other, random) -> Files.setAttribute(
                                one,
                                "posix:permissions",
                                PosixFilePermissions.fromString(random.nextBoolean() ? "rwxr-x---" : "rwx---r--"))
                        != null);
        steps.put("attribute", (one, other, random) -> {
            UserDefinedFileAttributeView view = Files.getFileAttributeView(one, UserDefinedFileAttributeView.class);
            view.write("kind", ByteBuffer.allocate(random.nextInt(9)));
            List<Object> seen = List.of(view.list(), view.size("kind"), view.read("kind", ByteBuffer.allocate(9)));
            view.delete("kind");
            return seen;
        });
        steps.put("channel", (one, other, random) -> useChannel(one, random));
    }

    @Test
    void operationsAgree() throws IOException {
        // With versions a sealed file can be written again, as any file of the host can.
        try (Volume volume =
                create(folder.resolve("volume"), VolumeSettings.defaults().withVersionsForever())) {
            for (int seed = connected ? SEEDS : 0; seed < (connected ? 2 : 1) * SEEDS; seed++) {
                compare(
                        seed,
                        Files.createDirectory(folder.resolve("host" + seed)),
                        Files.createDirectory(volume.fileSystem().getPath("/" + seed)));
            }
            assertThat(volume.check(damage -> {}).isClean()).isTrue();
        }
    }

    @Test
    void pathsAgree() throws IOException {
        List<String> texts = List.of(
                "",
                "/",
                "a",
                "/a",
                "a/b",
                "/a//b/",
                "ab",
                ".",
                "..",
                "./a",
                "a/..",
                "../a",
                "/..",
                "/a/../b",
                "a/./b/../../..",
                ".a");
        List<BiFunction<Path, Path, Object>> uses = List.of(
                (one, other) -> Arrays.asList(
                        one,
                        one.getParent(),
                        one.getRoot(),
                        one.getFileName(),
                        one.normalize(),
                        one.getNameCount(),
                        one.isAbsolute()),
                (one, other) -> one.getName(other.getNameCount()),
                (one, other) -> one.subpath(0, other.getNameCount()),
                (one, other) -> Integer.signum(one.compareTo(other)),
                (one, other) ->
                        one.getFileSystem().getPathMatcher("glob:**/{a,b}").matches(one),
                Path::startsWith,
                Path::endsWith,
                Path::resolve,
                Path::resolveSibling,
                Path::relativize,
                Path::equals);
        try (Volume volume = create(folder)) {
            FileSystem ours = volume.fileSystem();
            for (String one : texts) {
                for (String other : texts) {
                    for (BiFunction<Path, Path, Object> use : uses) {
                        assertThat(outcome(() -> use.apply(ours.getPath(one), ours.getPath(other))))
                                .as("use %d of '%s' and '%s'", uses.indexOf(use), one, other)
                                .isEqualTo(outcome(() -> use.apply(Path.of(one), Path.of(other))));
                    }
                    assertThat(ours.getPath(one, other))
                            .hasToString(Path.of(one, other).toString());
                }
            }
        }
    }

    private void compare(int seed, Path host, Path ours) throws IOException {
        Random random = new Random(seed);
        List<String> kinds = List.copyOf(steps.keySet());
        Set<String> outcomes = new HashSet<>();
        for (int i = 0; i < 400; i++) {
            String kind = kinds.get(random.nextInt(kinds.size()));
            String one = path(random);
            String other = path(random);
            long own = random.nextLong();
            // The host deletes the target before it finds out that such a move or copy cannot be made.
            if (Set.of("move", "copy").contains(kind) && isInside(host.resolve(other), host.resolve(one))) {
                continue;
            }
            // Later releases of the JDK say that a path beneath a file does not exist, where Java 17 says why.
            if (Runtime.version().feature() > 17 && (isBeneathAFile(host, one) || isBeneathAFile(host, other))) {
                continue;
            }
            String expected =
                    outcome(() -> steps.get(kind).run(host.resolve(one), host.resolve(other), new Random(own)));
            assertThat(outcome(() -> steps.get(kind).run(ours.resolve(one), ours.resolve(other), new Random(own))))
                    .as(
                            "seed %d, step %d: %s '%s' '%s' in %s",
                            seed, i, kind, one, other, describe(host).keySet())
                    .isEqualTo(expected);
            outcomes.add(expected);
        }
        assertThat(describe(ours)).as("seed %d", seed).isEqualTo(describe(host));
        assertThat(outcomes).contains("NoSuchFileException", "FileAlreadyExistsException", "NotLinkException", "true");
    }

    private static boolean isBeneathAFile(Path top, String path) {
        return Stream.iterate(top.resolve(path), above -> !above.equals(top), Path::getParent)
                .anyMatch(step -> Files.isRegularFile(step.getParent()));
    }

    private static boolean isInside(Path path, Path folder) {
        try {
            return path.getParent().toRealPath().startsWith(folder.toRealPath());
        } catch (IOException e) {
            return false;
        }
    }

    private static Object useChannel(Path path, Random random) throws IOException {
        List<Object> seen = new ArrayList<>();
        try (FileChannel channel = FileChannel.open(
                path,
                random.nextBoolean()
                        ? Set.of(READ, WRITE, CREATE)
                        : Set.of(some(random, READ, WRITE, APPEND, CREATE_NEW, TRUNCATE_EXISTING, SYNC)))) {
            for (int i = 0; i < 8 && !Files.isDirectory(path); i++) {
                int at = random.nextInt(random.nextBoolean() ? 100 : 400_000);
                ByteBuffer buffer = ByteBuffer.wrap(bytes(random));
                seen.add(outcome(() -> switch (random.nextInt(6)) {
                    case 0 -> channel.write(buffer);
                    case 1 -> channel.write(buffer, at);
                    case 2 -> channel.read(buffer);
                    case 3 -> channel.read(buffer, at);
                    case 4 -> channel.truncate(at).size();
                    default -> channel.position(at).size();
                }));
                seen.add(List.of(channel.position(), Arrays.hashCode(buffer.array())));
            }
        }
        return seen;
    }

    private static Map<String, String> describe(Path top) throws IOException {
        Map<String, String> entries = new TreeMap<>();
        try (Stream<Path> all = Files.walk(top)) {
            for (Path path : all.toList()) {
                PosixFileAttributes found = Files.readAttributes(path, PosixFileAttributes.class, NOFOLLOW_LINKS);
                String content = found.isRegularFile()
                        ? "=" + Arrays.hashCode(Files.readAllBytes(path))
                        : found.isDirectory() ? "/" : " -> " + Files.readSymbolicLink(path);
                entries.put(
                        top.relativize(path) + content,
                        found.owner().hashCode()
                                + PosixFilePermissions.toString(found.permissions())
                                        .substring(0, 3));
            }
        }
        return entries;
    }

    /** The result, or the exception's type. Where the JDK has no type for an error, its releases differ in which they throw. */
    private static String outcome(Work<Object> work) {
        try {
            return String.valueOf(work.run());
        } catch (IOException | RuntimeException e) {
            return Set.of(FileSystemException.class, NotDirectoryException.class, IOException.class)
                            .contains(e.getClass())
                    ? "failed"
                    : e.getClass().getSimpleName();
        }
    }

    private static String path(Random random) {
        return Stream.generate(() -> NAMES.get(random.nextInt(NAMES.size())))
                .limit(1 + random.nextInt(5) / 2)
                .collect(Collectors.joining("/"));
    }

    private static byte[] bytes(Random random) {
        return TestVolume.random(random.nextLong(), 1 + random.nextInt(random.nextInt(8) == 0 ? 600_000 : 300));
    }

    @SafeVarargs
    private static <T> T[] some(Random random, T... options) {
        return Stream.of(options)
                .filter(option -> random.nextBoolean())
                .toList()
                .toArray(Arrays.copyOf(options, 0));
    }
}
