package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What only real processes show: raw arguments, pipes, signals and permissions. */
class CommandsIT extends OnWorkbench {
    /** Runs a command without root's power over other people's files. */
    private static final String UNPRIVILEGED = """
            plain() {
              if ((EUID == 0)); then setpriv --bounding-set=-dac_override,-dac_read_search "$@"; else "$@"; fi
            }
            """;

    @BeforeEach
    void makeVolume() throws IOException {
        bench.init(false);
    }

    @Test
    void oddNamesWorkAsArgumentsInTheCLocale() throws Exception {
        bench.shell(Workbench.ODD_TREE).succeeded();
        Outcome outcome = bench.shell("""
                mv src $'\\xff\\n'
                varve import v $'\\xff\\n' $'/\\xe9' > /dev/null
                varve export v $'/\\xe9' $'\\xfe'
                mv $'\\xff\\n' src; mv $'\\xfe' copy
                (cd src; varve import ../v @plain /at > /dev/null)
                varve export v /at -
                varve ls v $'/\\xe9'
                """).succeeded();
        assertThat(outcome.out().lines())
                .startsWith("@plain")
                .contains("caf\\xe9", "caf\u00e9", "cafe\u0301", "two\\x0alines", "x".repeat(255));
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
    }

    @Test
    void badInputGetsOneLine() throws Exception {
        bench.shell("mkdir plain; varve ls plain").failed(1, "not a Varve volume");
        bench.shell("cp -r v new; sed -i 's/^format.*/format = 99/' new/config; varve stats new")
                .failed(1, "format 99", "upgrade");
        bench.shell("varve import v . /all").failed(1, "inside");
        bench.shell("varve import v - /" + "n".repeat(256)).failed(2, "256 bytes");
        bench.shell("varve import v - /a <&-").failed(1, "standard input is closed");
        bench.shell("varve stats v >&-").failed(1, "standard output");
        bench.shell("varve init other --grace soon").failed(2, "--grace");
        bench.shell("varve init $'\\xe9'").failed(1, "UTF-8");
    }

    @Test
    void aClosedPipeIsQuietAndAFailedWriteIsNot() throws Exception {
        bench.put("/a", TestVolume.random(1, 4 << 20));
        Outcome piped = bench.shell("varve export v /a - | head -c 1");
        assertThat(piped.err()).isEmpty();
        assertThat(piped.code()).isEqualTo(141);
        bench.shell("varve ls v > /dev/full").failed(1, "standard output", "No space");
    }

    @Test
    void commandsShareAVolumeWhicheverOfThemOwnsIt() throws Exception {
        byte[] content = TestVolume.random(2, 5 << 20);
        bench.put("/a", content);
        Outcome outcome = bench.shell("""
                owned() { until [[ -S v/socket ]]; do sleep 0.05; done; }
                varve export v /a - | { owned; exec varve import v - /b; }
                { owned; varve export v /b -; } | varve import v /dev/stdin /c
                varve import v <(seq 100000) /d & first=$!
                varve import v <(seq 200000) /e
                wait $first
                """);
        assertThat(outcome.code()).as(outcome.err()).isZero();
        assertThat(Arrays.mismatch(bench.varve("export", "./v", "/c", "-").bytes(), content))
                .isEqualTo(-1);
        assertThat(bench.varve("export", "./v", "/d", "-").out()).hasLineCount(100_000);
        assertThat(bench.varve("export", "./v", "/e", "-").out()).hasLineCount(200_000);
    }

    @Test
    void anImportThatWasKilledIsFinishedByTheNext() throws Exception {
        // The import stalls at /t/m, when it tries to report the conflict into a full pipe.
        bench.put("/t/m", new byte[1]);
        bench.shell("""
                mkdir src; for i in {1..500}; do seq $i > src/a$i; done; echo middle > src/m; echo last > src/z
                mkfifo full; exec 3<> full; dd if=/dev/zero of=full bs=4k oflag=nonblock || true
                varve import v src /t 2>&3 & running=$!
                until [[ -S v/socket ]] && varve ls v /t/a99; do sleep 0.05; done
                varve rm v /t/m
                kill -9 $running; wait $running || true
                """);
        assertThat(bench.varve("ls", "./v", "/t").out().lines()).contains("a99").doesNotContain("m", "z");
        JsonNode resumed =
                bench.shell("varve import v src /t --json").succeeded().json();
        assertThat(resumed.get("unchanged").asLong()).isEqualTo(500);
        assertThat(resumed.get("files").asLong()).isEqualTo(2);
        bench.varve("export", "./v", "/t", "./copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
    }

    @Test
    void unreadableSourcesAreNamedAndSkippedWithTheCommandsOwnPermissions() throws Exception {
        bench.serve();
        Outcome outcome = bench.shell(UNPRIVILEGED + """
                mkdir -p src/closed; echo no > src/secret; echo yes > src/shared; chmod 0 src/closed src/secret
                plain varve import v src /t
                """);
        assertThat(outcome.code()).isEqualTo(1);
        assertThat(outcome.err().lines())
                .containsExactly(
                        "varve: src/closed: cannot read: Permission denied",
                        "varve: src/secret: cannot read: Permission denied");
        assertThat(bench.varve("ls", "./v", "/t").out()).isEqualTo("shared\n");
    }

    @Test
    void exportNeedsNoPrivilegeForEntriesThatNobodyMayWrite() throws Exception {
        bench.shell("mkdir -p src/d; echo x > src/d/f; setfattr -n user.a -v b src/d/f src/d; chmod -R a-w src")
                .succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.shell(UNPRIVILEGED + "plain varve export v /t copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
    }

    @Test
    void aVolumeThatCannotBeWrittenCanStillBeRead() throws Exception {
        bench.put("/a", "text".getBytes(UTF_8));
        assertThat(bench.shell(UNPRIVILEGED + "chmod -R a-w v; plain varve export v /a -")
                        .succeeded()
                        .out())
                .isEqualTo("text");
        bench.shell(UNPRIVILEGED + "plain varve rm v /a").failed(1, "read-only");
    }

    @Test
    void aTreeIsNeverCopiedIntoItselfThroughTheMount() throws Exception {
        bench.put("/d/a", "text".getBytes(UTF_8));
        try {
            bench.shell("mkdir -p home/mnt; echo mine > home/file; varve mount v home/mnt")
                    .succeeded();
            bench.varve("import", "./v", "./home/mnt/d", "/d/copy").failed(1, "into itself");
            bench.varve("export", "./v", "/d", "./home/mnt/d/copy").failed(1, "into itself");
            bench.varve("import", "./v", "./home", "/home").failed(1, "mnt: this is the volume itself");
            bench.varve("import", "./v", "./home/mnt/d", "/in").succeeded();
            bench.varve("export", "./v", "/d", "./home/mnt/out").succeeded();
            assertThat(bench.shell("cd home/mnt; cat home/file in/a out/a").out())
                    .isEqualTo("mine\ntexttext");
        } finally {
            bench.shell("varve umount home/mnt || fusermount -uz home/mnt");
        }
    }

    @Test
    void jsonHasTheDocumentedFields() throws Exception {
        bench.put("/a", new byte[1]);
        JsonNode stats = bench.shell("varve stats v --json").succeeded().json();
        assertThat(stats.fieldNames()).toIterable().contains("logical_bytes", "stored_bytes", "files");
        assertThat(stats.get("saved_bytes").fieldNames())
                .toIterable()
                .containsExactly("object", "segment", "block", "deviation", "zero", "compression");
        assertThat(String.join(" ", (Iterable<String>)
                        bench.shell("varve ls v --json").succeeded().json().get(0)::fieldNames))
                .isEqualTo("name path type mode uid gid size mtime atime ctime inode links"
                        + " state retain_until hold fingerprint sha256");
    }

    @Test
    void aPlainListingComesFromTheClassArchiveWithoutTheHeavyLibraries() throws Exception {
        bench.shell("VARVE_JAVA_OPTS=-Xlog:class+load:file=classes varve ls v").succeeded();
        // Java 17 archives only its own classes if the jar's path needs escaping in a URL, as a space does.
        boolean archivable = System.getProperty("varve.home").matches("[\\w/.+-]+");
        String archived = archivable ? "dev.varve.cli.files.LsCommand" : "java.nio.channels.ServerSocketChannel";
        assertThat(Files.readString(bench.folder.resolve("classes")))
                .contains(archived + " source: shared objects file")
                .doesNotContain("ch.qos.logback", "com.fasterxml", "me.tongfei");
    }
}
