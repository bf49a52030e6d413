package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code import --parent}. */
class ParentTest extends OnWorkbench {
    private static final String TREE = """
            mkdir -p src/a src/b; echo one >src/a/f; echo two >src/b/f; touch -r src/a/f src/b/f
            head -c 700K /dev/urandom >src/large
            """;

    private int generations;

    @BeforeEach
    void needsChangeTimes() throws IOException {
        bench.assumeOnDisk();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anUnchangedTreeIsStoredWholeWithoutOpeningAFile(boolean served) throws Exception {
        bench.init(served);
        bench.shell(Workbench.ODD_TREE + "mkdir many; touch many/{1..300}").succeeded();
        JsonNode first = next();
        assertThat(first.get("parent").isNull()).isTrue();
        Process watcher = new ProcessBuilder("python3", "-c", """
                import ctypes, os, struct, sys
                libc = ctypes.CDLL(None)
                watch = libc.inotify_init1(os.O_NONBLOCK)
                for folder, _, _ in os.walk(b'src'):
                    libc.inotify_add_watch(watch, folder, 0x20)
                print(flush=True)
                sys.stdin.read()
                events, opened = os.read(watch, 1 << 20), 0
                while events:
                    _, mask, _, length = struct.unpack_from('iIII', events)
                    opened += not mask & 0x40000000
                    events = events[16 + length:]
                print(opened, end='')
                """)
                .directory(bench.folder.toFile())
                .start();
        assertThat(watcher.getInputStream().read()).isEqualTo('\n');

        JsonNode second = next();

        watcher.getOutputStream().close();
        assertThat(watcher.getInputStream()).hasContent("0");
        assertThat(second.get("parent").asText()).isEqualTo("/g/1");
        assertThat(second.get("skipped")).isEqualTo(first.get("files"));
        assertThat(second.get("logical_bytes")).isEqualTo(first.get("logical_bytes"));
        bench.varve("rm", "-r", "./v", "/g/1").succeeded();
        bench.varve("gc", "./v").succeeded();
        assertLastIsTheSource();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "touch -r src/a/f time; echo eno 1<>src/a/f; touch -r time src/a/f",
                "mv src/a src/c; mv src/b src/a; mv src/c src/b",
                "cp -p src/b/f new; mv new src/a/f",
                "setfattr -n user.note -v new src/a/f; chmod 600 src/b/f",
                "rm -r src/a; echo file >src/a; rm src/b/f; mkdir src/b/f; echo one >src/b/f/f",
                "ln src/a/f src/b/linked"
            })
    void noChangeOnTheHostIsMissed(String change) throws Exception {
        bench.init(false);
        bench.shell(TREE).succeeded();
        next();
        bench.shell(change).succeeded();

        assertThat(next().get("skipped").asInt()).isBetween(1, 2);
        assertLastIsTheSource();
    }

    @Test
    void noChangeToTheParentIsHandedOn() throws Exception {
        bench.init(false);
        bench.shell(TREE).succeeded();
        next();
        bench.varve("cp", "--replace", "./v", "/g/1/b/f", "/g/1/a/f").succeeded();

        assertThat(next().get("skipped").asInt()).isEqualTo(2);
        assertLastIsTheSource();
    }

    /** A write to a page that is mapped and dirty already changes none of the file's times. */
    @Test
    void aFileThatWasMappedWhileItWasReadIsReadAgain() throws Exception {
        bench.init(false);
        bench.shell(TREE).succeeded();
        try (FileChannel file = FileChannel.open(
                bench.folder.resolve("src/large"), StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            ByteBuffer mapped =
                    file.map(FileChannel.MapMode.READ_WRITE, 0, 4096).putLong(0, 1);
            next();
            mapped.putLong(0, 2);
        }

        assertThat(next().get("skipped").asInt()).isEqualTo(2);
        assertLastIsTheSource();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "check ./v",
                "check ./v --repair",
                "check ./v /g/1",
                "check ./v --for 1h",
                "export ./v /g/1 ./out"
            })
    void damageThatAnyCommandHasMetIsReadAndHealed(String command) throws Exception {
        bench.init(false);
        bench.shell(TREE).succeeded();
        next();
        // The first frame, which has the small files, may reach to 512 KiB.
        bench.shell("printf damage | dd of=\"$(echo v/packs/*)\" bs=1 seek=600000 conv=notrunc status=none")
                .succeeded();
        assertThat(bench.varve(command.split(" ", -1)).code()).isEqualTo(3);

        assertThat(next().get("skipped").asInt()).isEqualTo(2);

        bench.varve("check", "./v", "/g").succeeded();
        assertThat(next().get("skipped").asInt()).isEqualTo(3);
    }

    @Test
    void aCheckOfSomethingElseDoesNotForgetWhatAReadHasMet() throws Exception {
        bench.init(false);
        bench.shell(TREE).succeeded();
        next();
        bench.shell("printf damage | dd of=\"$(echo v/packs/*)\" bs=1 seek=600000 conv=notrunc status=none")
                .succeeded();
        bench.serve();
        bench.put("/other", new byte[1]);
        assertThat(bench.varve("export", "./v", "/g/1", "./out").code()).isEqualTo(3);
        bench.varve("check", "./v", "/other").succeeded();

        assertThat(next().get("skipped").asInt()).isEqualTo(2);
        bench.varve("check", "./v", "/g").succeeded();
    }

    /** On tmpfs, a write to a mapped page that was read first changes none of the file's times. */
    @Test
    void aFileInMemoryIsAlwaysRead() throws Exception {
        bench.init(false);
        Path source = Files.createTempFile(Path.of("/dev/shm"), "varve", null);
        try {
            Files.writeString(source, "a");
            bench.varve("import", "./v", source.toString(), "/1").succeeded();
            try (FileChannel file = FileChannel.open(source, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
                ByteBuffer mapped = file.map(FileChannel.MapMode.READ_WRITE, 0, 1);
                mapped.put(0, (byte) (mapped.get(0) + 1));
            }
            bench.varve("import", "./v", source.toString(), "/2", "--parent", "/1")
                    .succeeded();
        } finally {
            Files.delete(source);
        }
        assertThat(bench.varve("export", "./v", "/2", "-").out()).isEqualTo("b");
    }

    @Test
    void oneFileOfTokensServesEveryGenerationAndHasNoName() throws Exception {
        bench.init(false);
        bench.shell(TREE).succeeded();
        next();
        next();
        bench.varve("cp", "-r", "./v", "/g/1", "/copy").succeeded();

        assertThat(next("--parent", "/copy").get("skipped").asInt()).isEqualTo(3);
        assertThat(bench.shell("stat -c %s v/stamps/*").out()).isEqualTo("24\n");

        bench.shell("head -c 21 /dev/urandom >\"$(echo v/stamps/*)\"").succeeded();
        assertThat(next().get("skipped").asInt()).isZero();
        assertLastIsTheSource();
        bench.varve("rm", "-r", "./v", "/g").succeeded();
        bench.varve("gc", "./v").succeeded();
        assertThat(bench.folder.resolve("v/stamps")).isEmptyDirectory();
    }

    @Test
    void theLatestIsOfTheSameSeriesAndAWrongParentIsRefused() throws Exception {
        bench.init(false);
        bench.shell(TREE).succeeded();
        for (String name : List.of("db-2026-12-01", "db-2026-12-02", "web-2026-12-02")) {
            bench.varve("import", "./v", "./src/large", "/" + name).succeeded();
        }
        assertThat(bench.varve("import", "./v", "./src/large", "/db-2026-12-03", "--parent", "latest")
                        .succeeded()
                        .out())
                .contains("skipped 1 file (700.0 KiB) unchanged since /db-2026-12-02");
        assertThat(bench.varve("import", "./v", "./src/large", "/split", "--parent", "latest", "--generalized", "2:4")
                        .succeeded()
                        .out())
                .contains("skipped 0 files");

        bench.varve("import", "./v", "./src", "/new", "--parent", "/absent").failed(1, "/absent", "--parent");
        bench.varve("import", "./v", "./src", "/new", "--parent", "/split").failed(1, "must be a folder");
        bench.varve("import", "./v", "./src", "/new", "--parent", "newest").failed(2, "--parent");
        bench.varve("ls", "./v", "/new").failed(1, "no such");
    }

    @Test
    void compressedFilesAreSkippedOnlyInTheFormInWhichTheyWereStored() throws Exception {
        bench.init(false);
        bench.shell("mkdir src; cd src; for n in a b; do echo $n | gzip >$n.gz; done; echo c | gzip >c; echo d >d.gz")
                .succeeded();
        next();
        assertThat(next("--parent", "latest", "--decompress").get("skipped").asInt())
                .isZero();
        assertThat(next("--parent", "latest", "--decompress").get("skipped").asInt())
                .isEqualTo(4);
        assertThat(bench.varve("ls", "./v", "/g/3").out()).isEqualTo("a\nb\nc\nd.gz\n");
        assertThat(bench.varve("export", "./v", "/g/3/c", "-").out()).isEqualTo("c\n");
        next();
        assertLastIsTheSource();
    }

    private JsonNode next() throws IOException {
        return next("--parent", "latest");
    }

    private JsonNode next(String... options) throws IOException {
        Stream<String> line = Stream.of("import", "--json", "./v", "./src", "/g/" + ++generations);
        return bench.varve(Stream.concat(line, Stream.of(options)).toArray(String[]::new))
                .succeeded()
                .json();
    }

    private void assertLastIsTheSource() throws Exception {
        bench.varve("export", "./v", "/g/" + generations, "./copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
        bench.varve("check", "./v").succeeded();
    }
}
