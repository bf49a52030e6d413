package dev.varve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.libc.Libcrypto;
import dev.varve.volume.TestVolume;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CiphersTest {
    private static final HexFormat HEX = HexFormat.of();

    static Stream<Ciphers> both() {
        return Stream.of(new JdkCiphers(), new OpenSslCiphers(new Libcrypto()));
    }

    /** Test case 14 of the GCM specification, FIPS 197 C.3, RFC 4231 case 2, and RFC 7748 section 6.1. */
    @ParameterizedTest
    @MethodSource("both")
    void theyGiveThePublishedAnswers(Ciphers ciphers) {
        byte[] zeros = new byte[32];
        ciphers.encrypt(new byte[32], new byte[0], zeros, 0, 16);
        assertThat(HEX.formatHex(zeros)).isEqualTo("cea7403d4d606b6e074ec5d3baf39d18d0d1c8a799996bf0265b98b5d48ab919");

        byte[] block = HEX.parseHex("00112233445566778899aabbccddeeff");
        ciphers.permute(HEX.parseHex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"), block);
        assertThat(HEX.formatHex(block)).isEqualTo("8ea2b7ca516745bfeafc49904b496089");

        assertThat(HEX.formatHex(ciphers.hmac("Jefe".getBytes(UTF_8), "what do ya want for nothing?".getBytes(UTF_8))))
                .isEqualTo("5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");

        byte[] alice = HEX.parseHex("77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a");
        byte[] bob = HEX.parseHex("de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f");
        assertThat(HEX.formatHex(ciphers.x25519(alice, bob)))
                .isEqualTo("4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742");
        assertThat(ciphers.x25519(alice, new byte[32])).isNull();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 17, 65_535, 65_536, 65_537, 700_001})
    void eachOpensWhatTheOtherHasSealed(int length) {
        List<Ciphers> both = both().toList();
        byte[] key = TestVolume.random(1, 32);
        byte[] place = TestVolume.random(2, 40);
        byte[] plain = TestVolume.random(length, 3 + length + 16);
        for (int i = 0; i < 2; i++) {
            byte[] data = plain.clone();
            both.get(i).encrypt(key, place, data, 3, length);
            assertThat(both.get(1 - i).decrypt(key, new byte[40], data.clone(), 3, length))
                    .isFalse();
            assertThat(both.get(1 - i).decrypt(key, place, data, 3, length)).isTrue();
            assertThat(Arrays.equals(data, 0, 3 + length, plain, 0, 3 + length)).isTrue();
        }
    }

    @Test
    void noByteOfASealCanBeChangedOrCutOff() {
        DataKeys keys = DataKeys.random().rotated();
        byte[] place = {1};
        byte[] content = TestVolume.random(1, 99);
        byte[] sealed = keys.seal(place, content);

        assertThat(keys.rotated().open(place, sealed.clone())).isEqualTo(content);
        assertThat(keys.seal(place, content)).isNotEqualTo(sealed);
        for (int at = 0; at < sealed.length; at++) {
            byte[] changed = sealed.clone();
            changed[at] ^= 3;
            assertThat(keys.open(place, changed)).as("byte %d", at).isNull();
            assertThat(keys.open(place, Arrays.copyOf(sealed, at))).isNull();
        }
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "7, 7", "9, 10", "99, 104", "4096, 4096", "65537, 67584", "262145, 270336"})
    void paddingIsPadme(int length, int padded) {
        assertThat(DataKeys.sealedLength(length)).isEqualTo(DataKeys.OVERHEAD + padded);
    }
}
