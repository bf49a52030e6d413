package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayInputStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code import VOLUME - PATH -- COMMAND}. */
class ImportCommandOutputTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onlyACommandThatSucceedsIsStored(boolean served) throws Exception {
        bench.init(served);
        JsonNode stored = bench.varve(
                        "import", "--json", "./v", "-", "/db/a", "--", "echo", "$HOME", "*", "--", "--help")
                .succeeded()
                .json();
        assertThat(stored.get("fingerprint"))
                .isEqualTo(bench.varve("ls", "--json", "./v", "/db/a")
                        .json()
                        .get(0)
                        .get("fingerprint"));

        for (String script : List.of("seq 500000; echo sorry >&2; exit 7", "echo half; echo sorry >&2; kill -9 $$")) {
            for (String path : List.of("/db/a", "/new/b")) {
                Outcome failed = bench.varve("import", "--replace", "./v", "-", path, "--", "sh", "-c", script);
                assertThat(failed.code()).isEqualTo(1);
                assertThat(failed.err())
                        .startsWith("sorry\nvarve: sh failed with exit code ")
                        .endsWith("nothing was stored\n");
            }
        }
        bench.varve("import", "./v", "-", "/new/b", "--", "no-such-program").failed(1, "no-such-program cannot be run");
        assertThat(bench.varve("ls", "-R", "./v").out()).isEqualTo("/db\n/db/a\n");
        assertThat(bench.varve("export", "./v", "/db/a", "-").out()).isEqualTo("$HOME * -- --help\n");
    }

    @Test
    void argumentsKeepTheirBytesAndLateOutputIsNotLost() throws Exception {
        bench.init(false);
        bench.varve("import", "./v", "-", "/a", "--", "printf", "%s", "\u00e9\udce9'$x\n")
                .succeeded();
        assertThat(bench.varve("export", "./v", "/a", "-").bytes())
                .asHexString()
                .isEqualTo("C3A9E92724780A");
        bench.varve("import", "./v", "-", "/b", "--", "sh", "-c", "(sleep 0.2; echo late) & echo early")
                .succeeded();
        assertThat(bench.varve("export", "./v", "/b", "-").out()).isEqualTo("early\nlate\n");
    }

    @Test
    void aFailureCountsEvenAfterAWholeCompressedStream() throws Exception {
        bench.init(false);
        for (String tool : List.of("gzip", "zstd", "xz", "bzip2", "lz4")) {
            bench.varve("import", "--decompress", "./v", "-", "/a", "--", "sh", "-c", "seq 999 | " + tool + "; exit 3")
                    .failed(1, "exit code 3");
        }
        assertThat(bench.varve("ls", "./v").out()).isEmpty();
    }

    @Test
    void dashesBeforePathOnlyEndTheOptions() throws Exception {
        bench.init(false);
        bench.varve(new ByteArrayInputStream(new byte[] {'a'}), "import", "./v", "--", "-", "/a")
                .succeeded();
        bench.varve(new ByteArrayInputStream(new byte[] {'b'}), "import", "./v", "-", "--", "/b")
                .succeeded();
        bench.varve("import", "--", "./v", "-", "/c", "--", "echo", "c").succeeded();
        bench.varve("import", "./v", "-", "/d", "echo").failed(2, "needs -- before it");
        bench.varve("import", "./v", "-", "--", "/d", "echo").failed(2, "needs -- before it");
        bench.varve("import", "./v", "-", "/d", "--").failed(2, "must follow");
        bench.varve("import", "./v", "./v", "/d", "--", "echo").failed(2, "SOURCE must be -");
        bench.varve("import", "--dry-run", "./v", "-", "/d", "--", "touch", "./ran")
                .succeeded();
        assertThat(bench.folder.resolve("ran")).doesNotExist();
        assertThat(bench.varve("ls", "./v").out()).isEqualTo("a\nb\nc\n");
    }
}
