package dev.varve.dataset;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ProfileTextTest {
    private static final String TEXT = Samples.PROFILE;

    static Stream<byte[]> spellings() {
        return Stream.of(
                ("\ufeff" + TEXT).getBytes(UTF_8),
                TEXT.replace("\n", "\r\n").getBytes(UTF_8),
                TEXT.replace("\n", "\r").getBytes(UTF_8),
                TEXT.getBytes(StandardCharsets.UTF_16),
                TEXT.getBytes(StandardCharsets.UTF_16LE),
                TEXT.toUpperCase(Locale.ROOT).getBytes(UTF_8),
                TEXT.replace(" ", " \t\u00a0").replace("\n", "  \n\n ").getBytes(UTF_8),
                TEXT.replace(" = ", "=").replace("[", "[ ").replace("%", " %").getBytes(UTF_8),
                TEXT.replace("\n", " # a note = 1\n").strip().getBytes(UTF_8));
    }

    @ParameterizedTest
    @MethodSource("spellings")
    void aProfileReadsTheSameHoweverItWasSaved(byte[] text) throws IOException {
        Profile plain = Samples.profile(TEXT);
        Profile other = Samples.profile(text);

        assertThat(other.first()).isEqualTo(plain.first());
        assertThat(other.steps()).isEqualTo(plain.steps());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            format = 1         | format = 2                | the profile has format 2, and this release reads format 1
            files = 400        | files = 1,400             | line 2: files: '1,400' is not a whole number
            files = 400        | files: 400                | line 2: expected key = value
            files = 400        | filez = 400               | the setting 'files' is missing
            new = 5%           | new = 0.05                | line 25: new: '0.05' is not a percentage
            new = 5%           | new = 0,5%                | line 25: new: '0,5%' is not a percentage
            new-deleted = 10%  | new-deleted = 80%         | line 27: more than 100% of the new files
            new-deleted = 10%  | new = 1%                  | line 27: 'new' is set twice
            [copies]           | [copys]                   | line 11: unexpected section 'copys'
            [copies]           | [files]                   | line 15: there are two sections '[files]'
            [copies]           | [copies                   | line 11: expected [section]
            [step 1]           | [step 2]                  | line 24: unexpected section 'step 2'; steps are numbered
            3 5                | often = 20                | line 12: unknown setting 'often'
            1 100 4000         | 1 100 40                  | line 9: to: '40' is not a whole number from 100 to 65536
            40 2 txt 1 1 0 0   | 40 2 txt 1 1 0            | line 18: found 6 values; [files] has these
            40 2 txt 1 1 0 0   | 40 2 txt 1 1 1 0          | line 18: unique, dup1 and dup2 add up to more than size
            40 2 txt 1 1 0 0   | 40 2 a/b 1 1 0 0          | line 18: extension: 'a/b' is not an extension
            5 B 0 1 1          | 5 X 0 1 1                 | line 35: pattern: 'x' is not one of B, E, M
            5 B 0 1 1          | 5 B 0 0 0                 | line 35: a modified file must lose or gain a chunk
            5 B 0 1 1          | 5 B 0 1 1%                | line 35: lost: '1' is not a whole percentage
            """)
    void aMistakeIsNamedWithItsLine(String right, String wrong, String message) {
        assertThatThrownBy(() -> Samples.profile(TEXT.replace(right, wrong)))
                .isInstanceOf(VarveException.class)
                .hasMessageContaining(message);
    }

    @Test
    void aProfileThatIsCutShortSaysWhatIsMissing() {
        assertThatThrownBy(() -> Samples.profile("")).hasMessage("p: the setting 'format' is missing");
        assertThatThrownBy(() -> Samples.profile(TEXT.substring(0, TEXT.indexOf("[step 1]"))))
                .hasMessage("p: [step 1] is missing");
        assertThatThrownBy(() -> Samples.profile(TEXT.substring(0, TEXT.indexOf("[step 1 modified]"))))
                .hasMessageContaining("[step 1 modified] needs a row");
    }

    @Test
    void textInACodePageIsRefusedAsSuch() {
        assertThatThrownBy(() -> Samples.profile(("# caf\u00e9\n" + TEXT).getBytes(StandardCharsets.ISO_8859_1)))
                .hasMessage("p, line 1: this is not text in UTF-8 or UTF-16; save it as UTF-8");
    }
}
