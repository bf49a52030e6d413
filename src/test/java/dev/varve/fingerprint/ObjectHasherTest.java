package dev.varve.fingerprint;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The values come from a separate implementation of docs/format.md. */
class ObjectHasherTest {
    private static final Fingerprint A = Fingerprint.of(DigestUtils.sha256("a"));
    private static final Fingerprint B = Fingerprint.of(DigestUtils.sha256("b"));

    @ParameterizedTest
    @CsvSource({
        "4095, 1f6f765784403d4649e458098e44308e59dfc483ded10b1c5d36fb3da2054bf0",
        "4096, b22e2ae34a183cece3aae2ab39b9c2faf1ed2d89334e73fe629c4a15eb113903",
        "4097, c490fd14ab4347c1faa79918192e3a23f8100082ac9581427f7a5318971175e2",
        "10000, 5514b9c7dbfef86f2949242e78dd11fb01c982325c0d3300d3a04cd3445bf545",
    })
    void aRunHasTheFingerprintOfTheFormatHoweverItArrives(int count, String expected) {
        for (int step : new int[] {1, 1000, 4096, count}) {
            ObjectHasher hasher = new ObjectHasher();
            hasher.add(B, 1);
            for (int left = count; left > 0; left -= step) {
                hasher.add(A, Math.min(left, step));
                hasher.add(B, 0);
                hasher = hasher.copy();
            }
            assertThat(hasher.fingerprint().toString()).isNotEqualTo(expected);
            hasher.add(B, 1);
            assertThat(hasher.fingerprint()).hasToString(expected);
        }
    }
}
