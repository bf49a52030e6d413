package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ManualTest extends OnWorkbench {
    @BeforeEach
    void write() throws IOException {
        Manual.main(new String[] {bench.folder.toString(), "1.2.3", "2030-01-02"});
    }

    @Test
    void everyCommandHasAPageWithEveryOptionOfItsHelp() throws IOException {
        List<String> names = new ArrayList<>(List.of("dataset scan", "dataset populate"));
        Arrays.stream(Commands.values()).map(Commands::label).forEach(names::add);
        for (String name : names) {
            String title = "varve-" + name.replace(' ', '-');
            String help = bench.varve((name + " --help").split(" ")).succeeded().out();
            assertThat(page("varve")).contains(title);
            assertThat(page(title))
                    .contains(Pattern.compile("(?m)^ +(?:-., )?(--[a-z-]+)")
                            .matcher(help)
                            .results()
                            .map(found -> found.group(1))
                            .toList())
                    .doesNotContain("--daemon");
        }
    }

    @Test
    void neitherHelpNorPagesShowAFormatSpecifier() throws IOException {
        List<String> titles;
        try (Stream<Path> pages = Files.list(bench.folder.resolve("man/man1"))) {
            titles = pages.map(page -> page.getFileName().toString().replaceFirst("\\.1$", ""))
                    .toList();
        }
        assertThat(titles).contains("varve", "varve-init", "varve-dataset-scan");
        for (String title : titles) {
            String[] line = (title.replace('-', ' ') + " --help")
                    .substring("varve ".length())
                    .split(" ", -1);
            assertThat(bench.varve(line).succeeded().out()).as(title).doesNotContain("%%", "%n");
            assertThat(page(title)).as(title).doesNotContain("%%", "%n");
        }
        assertThat(page("varve-init")).contains("1% to 50%");
    }

    @Test
    void thePagesAreSetWithoutAWarning() throws Exception {
        bench.shell("cat man/man1/* | groff -man -Tutf8 -ww -z").succeeded();
    }

    @ParameterizedTest
    @CsvSource({
        "'im', import",
        "'--v', --version",
        "'help um', umount",
        "'stats v --p', --prometheus",
        "'mount v m --', --foreground --read-only --help",
        "'remote a', add attach",
        "'dataset pr', profile preset",
        "'dataset stats --', --json --help",
        "'import v log --rep', --replace",
        "'import v l', ''"
    })
    void bashCompletesCommandsAndOptionsAndLeavesFilesToTheShell(String typed, String offers) throws Exception {
        Outcome outcome = bench.shell("""
                source bash-completion/completions/varve
                COMP_WORDS=(varve %s); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                _varve; echo -n "${COMPREPLY[*]}"
                """.formatted(typed));
        assertThat(outcome.succeeded().out()).isEqualTo(offers);
    }

    private String page(String title) throws IOException {
        return Files.readString(bench.folder.resolve("man/man1/" + title + ".1"))
                .replace("\\-", "-");
    }
}
