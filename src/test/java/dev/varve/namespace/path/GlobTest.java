package dev.varve.namespace.path;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobTest {
    @ParameterizedTest
    @CsvSource({
        "~*.tmp, ~a.tmp, a.tmp",
        "*.tmp, é.tmp, a.tmé",
        "[ab]*[!x], bay, bax",
        "?a?, éaé, ébé",
        "\\*a\\?, *a?, *ab",
        "é*é, éaé, eae"
    })
    void eitherEndMayBePlainOrSpecial(String glob, String matching, String other) throws VarveException {
        assertThat(new Glob(glob).matches(Name.of(matching))).isTrue();
        assertThat(new Glob(glob).matches(Name.of(other))).isFalse();
    }
}
