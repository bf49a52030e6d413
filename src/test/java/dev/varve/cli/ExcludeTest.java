package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code --exclude}, {@code --exclude-from} and {@code --dry-run} of an import. */
class ExcludeTest extends OnWorkbench {
    private static final List<String> PIECES = List.of(
            "a",
            "b",
            "ab",
            "a.o",
            "*",
            "*",
            "**",
            "?",
            "*.o",
            "a*",
            "[ab]",
            "[!a]",
            "[a-b]b",
            "[[:alpha:]]",
            "***",
            "**b",
            "\\a*");

    @Test
    void randomRulesLeaveOutWhatRsyncDoes() throws Exception {
        bench.init(true);
        bench.shell(
                        "mkdir -p src/{a,b}/{a,ab}/b; for f in src/{,a/,b/}{,a/,ab/}; do [[ ! -d $f ]] || touch $f/{a.o,c}; done; touch src/ab src/a/b")
                .succeeded();
        Random random = new Random(19);
        for (int round = 0; round < 150; round++) {
            StringBuilder rules = new StringBuilder();
            for (int line = random.nextInt(3); line >= 0; line--) {
                rules.append(line > 0 && random.nextBoolean() ? "+ " : "").append(random.nextInt(3) == 0 ? "/" : "");
                for (int part = random.nextInt(3); part >= 0; part--) {
                    rules.append(PIECES.get(random.nextInt(PIECES.size())));
                    rules.append(part > 0 || random.nextInt(4) == 0 ? "/" : "");
                }
                rules.append('\n');
            }
            Files.writeString(bench.folder.resolve("rules"), rules);
            String listed = bench.shell(
                            "rsync -r --list-only --exclude-from rules src/ | sed -n 's/.* \\([^.].*\\)/\\1/p' | grep -v ':' || true")
                    .out();
            assertThat(planned("--exclude-from ./rules"))
                    .as("%s", rules)
                    .containsExactlyInAnyOrderElementsOf(listed.lines().toList());
        }
        assertThat(bench.varve("ls", "./v").out()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8,false",
        "UTF-8,true",
        "UTF-16LE,true",
        "UTF-16BE,true",
        "UTF-16LE,false",
        "UTF-32LE,true",
        "windows-1252,false"
    })
    void aListIsReadInAnyUsualEncodingAndLineEnding(String charset, boolean mark) throws Exception {
        bench.init(false);
        bench.shell(
                        "mkdir src; cd src; touch $'caf\\xc3\\xa9' $'a\\xc2\\xa0b' 'a b' x.tmp '# kept' last $'\\xc3\\xbc.c'")
                .succeeded();
        String text = (mark ? "\ufeff" : "") + "*.tmp\r\n# kept\r\n\r\ncaf\u00e9\ra\u00a0b\n?.c\n; too\nlast";
        Files.write(bench.folder.resolve("rules"), text.getBytes(Charset.forName(charset)));
        assertThat(planned("--exclude-from ./rules")).containsExactly("# kept", "a b");
    }

    @Test
    void aSpaceAtTheEndOfAPatternCountsAsForRsyncAndIsPointedOut() throws Exception {
        bench.init(false);
        bench.shell("mkdir src; touch src/a 'src/a '; printf '# note \\n \\na \\n' >rules")
                .succeeded();
        Outcome outcome = bench.varve("import", "./v", "./src", "/t", "--exclude-from", "./rules");
        assertThat(outcome.code()).isZero();
        assertThat(outcome.err()).containsOnlyOnce("part of the pattern").contains("line 3");
        assertThat(bench.varve("ls", "./v", "/t").out()).isEqualTo("a\n");
    }

    @Test
    void patternsAndListsCountInTheOrderOfTheLine() throws Exception {
        bench.init(false);
        bench.shell("mkdir src; touch src/{a,b,c}; echo '+ [ab]' >rules").succeeded();
        assertThat(planned("--exclude-from ./rules --exclude *")).containsExactly("a", "b");
        assertThat(planned("--exclude=a --exclude-from ./rules --exclude *")).containsExactly("b");
        assertThat(planned("--exclude * --exclude-from ./rules")).isEmpty();
    }

    @Test
    void importEstimateAndAnalyzeAgreeAndTheVolumeMayBeExcluded() throws Exception {
        bench.init(false);
        bench.shell("mkdir -p src/cache src/sub; seq 1000 | tee src/{kept,cache/x,sub/x.log} >src/sub/cache")
                .succeeded();
        for (String command : List.of("estimate ./src", "analyze ./src", "import ./v ./src /t")) {
            JsonNode result = bench.varve((command + " --json --exclude cache/ --exclude *.log -x").split(" ", -1))
                    .json();
            assertThat(result.get("files").asInt()).as(command).isEqualTo(2);
        }
        assertThat(bench.varve("ls", "-R", "./v", "/t").out()).isEqualTo("/t/kept\n/t/sub\n/t/sub/cache\n");

        bench.varve("import", "./v", "./", "/all").failed(1, "the volume lies inside");
        assertThat(bench.varve("import", "./v", "./", "/all", "--exclude", "/v")
                        .succeeded()
                        .out())
                .contains("1 excluded");
        bench.varve("import", "./v", "./src", "/u", "--exclude", "[a").failed(2, "--exclude", "not closed");
        bench.varve("import", "./v", "./src", "/u", "--exclude-from", "./absent")
                .failed(1, "absent", "no such file");
        bench.varve("import", "./v", "./src", "/u", "--exclude-from", "/bin/sh").failed(2, "line 1");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDryRunForetellsEachEntryAndChangesNothing(boolean served) throws Exception {
        bench.init(served);
        bench.shell("mkdir src; cd src; echo 1 | tee same touched >grown; ln -s same link")
                .succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.shell("cd src; echo 2 | tee -a grown >new; touch touched").succeeded();
        String before = bench.varve("ls", "-lR", "./v").out();

        assertThat(bench.varve("import", "-n", "--replace", "--parent", "/t", "./v", "./src", "/t")
                        .succeeded()
                        .out())
                .isEqualTo("""
                        keep    /t
                        replace /t/grown
                        keep    /t/link
                        add     /t/new
                        skip    /t/same
                        compare /t/touched
                        would import 4 files (10 B) and 0 other entries; 1 would be skipped as unchanged
                        """);
        bench.varve("import", "-n", "./v", "./src", "/t").failed(1, "/t/grown", "--replace");
        assertThat(bench.varve("ls", "-lR", "./v").out()).isEqualTo(before);
    }

    private List<String> planned(String options) throws IOException {
        List<String> paths = bench.varve(("import --dry-run --json ./v ./src /t " + options).split(" ", -1))
                .succeeded()
                .json()
                .findValuesAsText("path");
        return paths.stream()
                .skip(1)
                .map(path -> path.substring("/t/".length()))
                .toList();
    }
}
