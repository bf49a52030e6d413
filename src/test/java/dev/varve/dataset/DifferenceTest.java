package dev.varve.dataset;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DifferenceTest {
    @ParameterizedTest
    @CsvSource({
        "a, x, B, 0, a, x",
        "'', x, B, 0, '', x",
        "abc, xabc, B, 0, '', x",
        "abc, abcxy, E, 0, '', xy",
        "abc, a, E, 0, bc, ''",
        "abcde, axcye, M, 2, bd, xy",
        "ab, xy, BE, 0, ab, xy",
        "abc, xby, BE, 0, ac, xy",
        "abcd, xbyd, BM, 1, ac, xy",
        "abcd, axcy, ME, 1, bd, xy",
        "abc, xyz, BEM, 0, abc, xyz",
        "abcd, bcda, BE, 0, a, a",
        "zzzzz, zzxzz, M, 1, z, x"
    })
    void findsWhereAndWhatAFileChanged(
            String before, String after, ChangePattern pattern, int places, String lost, String gained) {
        Difference difference = new Difference(Samples.chunks(before), Samples.chunks(after));

        assertThat(difference.pattern()).isEqualTo(pattern);
        assertThat(difference.places()).isEqualTo(places);
        assertThat(difference.lost()).isEqualTo(Samples.chunks(lost));
        assertThat(difference.gained()).isEqualTo(Samples.chunks(gained));
    }

    @Test
    void anEditMakesTheDifferenceThatItWasGiven() {
        SplitMix dice = new SplitMix(7);
        for (int round = 0; round < 5000; round++) {
            long[] before =
                    LongStream.generate(dice::bits).limit(dice.below(12)).toArray();
            long[] after = Arrays.stream(before)
                    .flatMap(chunk -> switch (dice.below(8)) {
                        case 0 -> LongStream.empty();
                        case 1 -> LongStream.of(dice.bits());
                        case 2 -> LongStream.of(chunk, dice.bits());
                        default -> LongStream.of(chunk);
                    })
                    .toArray();
            if (!Arrays.equals(before, after)) {
                Difference real = new Difference(before, after);
                Gain gain = new Gain(real.gained().length, 0, 0, 0, 0, 0);
                Edit edit = new Edit(
                        before, new Change(real.pattern(), false, real.places(), real.lost().length, gain, null), dice);
                Difference made = new Difference(before, edit.apply(real.gained()));

                assertThat(List.of(made.pattern(), made.places()))
                        .as("seed 7, round %d", round)
                        .isEqualTo(List.of(real.pattern(), real.places()));
                assertThat(made.lost()).hasSameSizeAs(real.lost()).isEqualTo(edit.lost());
                assertThat(made.gained()).isEqualTo(real.gained());
            }
        }
    }
}
