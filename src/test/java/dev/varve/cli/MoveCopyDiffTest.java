package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code mv}, {@code cp}, {@code diff} and {@code rm --dry-run}. */
class MoveCopyDiffTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCopyNeedsNoDataAndOutlivesItsOriginal(boolean served) throws Exception {
        bench.init(false);
        bench.shell(Workbench.ODD_TREE).succeeded();
        bench.varve("import", "./v", "./src", "/a").succeeded();
        bench.shell("mv v/packs away; mkdir v/packs").succeeded();
        if (served) {
            bench.serve();
        }

        bench.varve("cp", "-r", "./v", "/a", "/b").succeeded();
        assertThat(bench.varve("diff", "--metadata", "./v", "/a", "/b")
                        .succeeded()
                        .out())
                .isEmpty();

        bench.stopServing();
        bench.shell("rmdir v/packs; mv away v/packs").succeeded();
        bench.varve("rm", "-r", "./v", "/a").succeeded();
        bench.varve("mv", "./v", "/b", "/c").succeeded();
        bench.varve("gc", "./v").succeeded();
        bench.varve("export", "./v", "/c", "./copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
        bench.varve("check", "./v").succeeded();
    }

    @ParameterizedTest
    @ValueSource(strings = {"mv", "cp"})
    void targetsAreReadAsByTheShellsToolsButNothingIsOverwrittenUnasked(String command) throws Exception {
        bench.init(false);
        for (String path : List.of("/a", "/b", "/c", "/held", "/x/same", "/y/same", "/into/old")) {
            bench.put(path, path.getBytes(UTF_8));
        }
        bench.varve("hold", "./v", "/held").succeeded();
        bench.varve(command, "./v", "/a").failed(2, "two paths");
        bench.varve(command, "./v", "/a", "/b").failed(1, "--replace");
        bench.varve(command, "./v", "/a", "/held", "--replace").failed(1, "legal hold");
        bench.varve(command, "./v", "/a", "/b", "/c").failed(1, "no folder");
        bench.varve(command, "./v", "/a", "/new/").failed(1, "no folder");
        bench.varve(command, "./v", "/a", "/new/a").failed(1, "/new: no such");
        bench.varve(command, "./v", "/a", "/a", "--replace").failed(1, "this very entry");
        bench.varve(command, "./v", "/x", "/x").failed(1, "inside it");
        bench.varve(command, "./v", "/x/same", "/y/same", "/into", "--replace").failed(1, "same name");
        bench.varve(command, "./v", "/absent", "/a", "/into/").failed(1, "/absent");
        bench.varve(command, "./v", "/b", "/into/old", "--replace").succeeded();

        assertThat(Stream.of("/into/a", "/into/old", "/into/same", "/y/same", "/c")
                        .map(path -> bench.varve("export", "./v", path, "-").out()))
                .containsExactly("/a", "/b", "/x/same", "/y/same", "/c");
        assertThat(bench.varve("ls", "./v", "/a").code()).isEqualTo(command.equals("mv") ? 1 : 0);
    }

    @Test
    void aLockedFileCanBeCopiedButNotMovedAndADryRunKnowsThat() throws Exception {
        bench.init(false);
        bench.put("/t/sub/held", new byte[1]);
        bench.put("/t/z", new byte[1]);
        bench.varve("hold", "./v", "/t/sub/held").succeeded();
        bench.varve("mv", "./v", "/t", "/u").failed(1, "legal hold");
        bench.varve("cp", "./v", "/t", "/u").failed(1, "-r");
        bench.varve("cp", "-r", "./v", "/t", "/u").succeeded();

        assertThat(bench.varve("rm", "-rn", "./v", "/t", "/u/sub", "/u")
                        .failed(1, "/t/sub/held", "legal hold")
                        .out())
                .isEqualTo("""
                        delete  /t/z
                        delete  /u/sub/held
                        delete  /u/sub
                        delete  /u/z
                        delete  /u
                        would delete 5 entries
                        """);
        bench.varve("rm", "-n", "./v", "/u").failed(1, "-r");
        assertThat(bench.varve("rm", "-r", "--json", "./v", "/t", "/u/sub", "/u")
                        .json()
                        .get("deleted")
                        .asInt())
                .isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void diffListsEveryKindOfChange(boolean served) throws Exception {
        bench.init(served);
        bench.shell("""
                mkdir -p a/{gone,turned}; cd a; echo 1 | tee same edited mode gone/f >turned/f; ln -s 1 link; seq 9999 >split
                cd ..; cp -a a b; cd b; rm -r gone turned; echo 2 | tee edited turned >$'new\\n'; chmod 600 mode; ln -sf 2 link
                touch -r ../a/edited edited; touch -r ../a .
                """).succeeded();
        bench.varve("import", "./v", "./a", "/a").succeeded();
        bench.varve("import", "./v", "./b", "/b").succeeded();
        bench.varve("import", "./v", "./b/split", "/b/split", "--replace", "--generalized", "2:4")
                .succeeded();

        assertThat(bench.varve("diff", "./v", "/a", "/b").succeeded().out()).isEqualTo("""
                changed  edited
                removed  gone/
                removed  gone/f
                changed  link
                added    new\\x0a
                unknown  split
                removed  turned/
                added    turned
                removed  turned/f
                """);
        JsonNode json = bench.varve("diff", "--json", "--metadata", "./v", "/a", "/b")
                .succeeded()
                .json();
        assertThat(Stream.of("added", "removed", "changed", "metadata")
                        .map(field -> json.get(field).asInt()))
                .containsExactly(2, 4, 2, 2);
        assertThat(bench.varve("diff", "./v", "/a/edited", "/b/edited").out()).isEqualTo("changed  .\n");
        bench.varve("diff", "./v", "/a", "/absent").failed(1, "/absent");
    }
}
