package dev.varve.cli.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LineTest {
    private static final List<String> WORDS = List.of(
            "a",
            "b",
            "/c d",
            "-",
            "",
            "true",
            "false",
            "@file",
            "\"q\"",
            "x=y",
            "${user.home}",
            "null",
            "A",
            "-r",
            "--recursive",
            "--json",
            "--at",
            "--at",
            "-x",
            "--exclude",
            "--",
            "-rx",
            "--at=1",
            "--json=false",
            "-5",
            "--js",
            "-h");

    static Stream<Syntax> syntaxes() {
        return Stream.of(
                options(),
                options().parameter("A", ""),
                options().parameter("A", "").optionalParameter("B", "").optionalParameter("C", ""),
                options().parameter("A", "").parameters("B", ""),
                options().parameter("A", "").parameter("B", "").optionalParameters("C", ""),
                options().parameter("A", "").optionalParameter("B", "").optionalParameters("C", ""));
    }

    @ParameterizedTest
    @MethodSource("syntaxes")
    void aPlainLineMeansWhatItDoesToTheFullParser(Syntax syntax) {
        Random random = new Random(1);
        int plain = 0;
        for (int round = 0; round < 5000; round++) {
            List<String> words = new ArrayList<>();
            for (int left = random.nextInt(7); left > 0; left--) {
                words.add(WORDS.get(random.nextInt(WORDS.size())));
            }
            Line line = Line.ifPlain(syntax.withHelp(), words);
            if (line != null) {
                plain += line.options().isEmpty() ? 0 : 1;
                assertThat(line).as("%s", words).isEqualTo(syntax.fullParser().parse(words));
            }
        }
        assertThat(plain).isGreaterThan(100);
    }

    private static Syntax options() {
        return new Syntax("test", "")
                .flag("-r --recursive", "")
                .json()
                .option("--at", "DATE", "")
                .repeatedOption("-x --exclude", "GLOB", "");
    }
}
