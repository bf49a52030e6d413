package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An empty stream is what a failed producer gives, so it is stored with a warning. */
class EmptyInputTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void emptyStandardInputIsStoredWithAWarning(boolean served) throws Exception {
        bench.init(served);
        bench.put("/dump", new byte[10]);
        bench.varve("import", "./v", "-", "/dump").failed(1, "something different exists");

        Outcome fresh = bench.varve("import", "./v", "-", "/new", "--json");
        assertThat(fresh.failed(0, "warning: standard input was empty", "/new").err())
                .doesNotContain("replaced");
        assertThat(fresh.json().get("failed").asLong()).isZero();

        bench.varve("import", "./v", "-", "/dump", "--replace").failed(0, "was empty", "/dump", "has replaced");
        assertThat(bench.varve("import", "./v", "-", "/dump", "--replace")
                        .failed(0, "was empty")
                        .err())
                .doesNotContain("replaced");
    }

    @Test
    void soIsAnEmptyFifoButNotAnEmptyFile() throws Exception {
        bench.init(false);
        bench.shell("mkfifo pipe; : > file; timeout 60 sh -c ': > pipe' &").succeeded();
        bench.varve("import", "./v", "./pipe", "/a").failed(0, "pipe was empty");
        bench.varve("import", "./v", "./file", "/b").succeeded();
    }
}
