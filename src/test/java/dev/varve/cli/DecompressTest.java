package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code import --decompress}, and the note about compressed input without it. */
class DecompressTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTreeLosesItsEndingsAndNoFile(boolean served) throws Exception {
        bench.init(served);
        bench.shell("""
                mkdir src wanted; cd src; umask 027
                seq 300000 | zstd >a.sql.zst; echo b | xz >b.gz; echo c | bzip2 >c.tbz2; echo d | lz4 >d; echo e >e.gz
                ln b.gz linked.xz; echo plain >f; echo f | gzip >f.gz; echo g | gzip >g.gz; echo G | xz >g.xz; echo h | gzip >.gz
                seq 300000 | gzip | head -c -1 >cut.gz
                cd ../wanted; cp ../src/{e.gz,f,f.gz,g.xz} .
                seq 300000 >a.sql; echo b >b; ln b linked; echo c >c.tar; echo d >d; echo g >g; echo h >.gz
                cd ..; find src wanted -exec touch -d 2020-01-01 {} +
                """).succeeded();

        Outcome outcome = bench.varve("import", "--decompress", "./v", "./src", "/t");

        assertThat(outcome.code()).isEqualTo(1);
        assertThat(outcome.err())
                .hasLineCount(3)
                .contains("cut.gz: the gzip stream is truncated", "f.gz: stored as it is", "g.xz: stored as it is");
        bench.varve("export", "./v", "/t", "./copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("wanted"));
        bench.varve("import", "--decompress", "--replace", "./v", "./src/cut.gz", "/t/a.sql")
                .failed(1, "truncated");
        assertThat(bench.varve("export", "./v", "/t/a.sql", "-").out()).endsWith("\n300000\n");
    }

    @Test
    void compressedInputThatSavesNothingGetsOneNote() throws Exception {
        bench.init(false);
        bench.shell("""
                mkdir src; for n in 1 2 3; do head -c 50K /dev/urandom | gzip >src/$n.gz; done
                dump() { printf "PGDMP\\1$1\\0\\4\\10\\1$2"; head -c 50K /dev/urandom; }
                dump '\\16' '\\1\\1\\0\\0\\0' >old; dump '\\17' '\\1' >new; dump '\\17' '\\0' >plain
                """).succeeded();
        bench.varve("import", "./v", "./src", "/a").failed(0, "note:", "--decompress");
        bench.varve("import", "./v", "./src", "/again").succeeded();
        bench.varve("import", "./v", "./old", "/old").failed(0, "-Z0");
        bench.varve("import", "./v", "-", "/new", "--", "cat", "./new").failed(0, "-Z0");
        bench.varve("import", "./v", "./plain", "/plain").succeeded();
    }
}
