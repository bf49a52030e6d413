package dev.varve.vector;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BestKernelTest {
    @Test
    void isChosenOnce() {
        assertThat(Kernel.best()).isSameAs(Kernel.best());
    }

    @Test
    void everyKernelGivesTheKnownAnswer() {
        assertThat(Kernels.ALL).allMatch(KnownAnswer::isGivenBy);
    }

    @ParameterizedTest
    @ValueSource(strings = {"marks", "sha256", "match", "same", "products", "corrections"})
    void aKernelThatMiscomputesIsReplacedByTheTwin(String fault) {
        assertThat(BestKernel.checked(new Faulty(fault))).isInstanceOf(JavaKernel.class);
    }

    @ParameterizedTest
    @CsvSource({
        "0, SCALAR, JDK",
        "1, AVX2, AVX2",
        "3, AVX512, AVX512",
        "4, SCALAR, SHA_NI",
        "5, AVX2, SHA_NI",
        "7, AVX512, AVX512_SHA_NI",
        "15, AVX512, SHA_NI"
    })
    void theVariantsSuitTheCpu(int features, CutsVariant cuts, ShaVariant sha) {
        Cpu cpu = new Cpu(features);
        assertThat(cpu.fastestCuts()).isEqualTo(cuts);
        assertThat(cpu.fastestSha()).isEqualTo(sha);
        assertThat(cpu.has(cuts.needs | sha.needs)).isTrue();
    }

    private record Faulty(String fault) implements Kernel {
        @Override
        public String name() {
            return "faulty";
        }

        @Override
        public int marks(byte[] data, int from, int to, int limit, int[] positions) {
            int count = Kernels.TWIN.marks(data, from, to, limit, positions);
            positions[count - 1] += fault.equals("marks") ? 1 : 0;
            return count;
        }

        @Override
        public void match(byte[] target, int[] gaps, byte[] basis, int low, int high, int diagonal, Matches found) {
            Kernels.TWIN.match(target, gaps, basis, low, high, diagonal, found);
            found.work[Matches.TABLE + 1] += fault.equals("match") ? 1 : 0;
        }

        @Override
        public void multiplyAdd(byte[] factors, Rows in, Rows out, int length) {
            Kernels.TWIN.multiplyAdd(factors, in, out, length);
            out.bytes()[0] ^= (byte) (fault.equals("products") ? 1 : 0);
        }

        @Override
        public int writeCorrections(MatchModel model, Tokens tokens, byte[] corrections) {
            return Kernels.TWIN.writeCorrections(model, tokens, corrections) + (fault.equals("corrections") ? 1 : 0);
        }

        @Override
        public boolean readCorrections(MatchModel model, Tokens tokens, byte[] corrections) {
            return Kernels.TWIN.readCorrections(model, tokens, corrections);
        }

        @Override
        public boolean same(byte[] a, int aFrom, byte[] b, int bFrom, int length) {
            return fault.equals("same") || Kernels.TWIN.same(a, aFrom, b, bFrom, length);
        }

        @Override
        public void sha256(byte[] data, int[] offsets, int[] lengths, int count, byte tag, byte[] digests) {
            Kernels.TWIN.sha256(data, offsets, lengths, count, tag, digests);
            digests[32 * count - 1] ^= (byte) (fault.equals("sha256") ? 1 : 0);
        }
    }
}
