package dev.varve.vector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PredictorTest {
    private static final Kernel FAST = Kernels.ALL.get(Kernels.ALL.size() - 1);

    @Property(seed = "22", tries = 250)
    void bothKernelsWriteTheSameCorrectionsAndReadTheTokensBack(@ForAll long seed) {
        Random random = new Random(seed);
        Tokens tokens = tokens(random);
        MatchModel model = model(random);
        byte[] twin = new byte[8 * tokens.list().length + 16];
        byte[] fast = new byte[twin.length];
        int size = Kernels.TWIN.writeCorrections(model, tokens, twin);
        assertThat(size).isNotNegative();
        assertThat(FAST.writeCorrections(model, tokens, fast)).isEqualTo(size);
        assertThat(Arrays.mismatch(twin, 0, size, fast, 0, size)).isEqualTo(-1);
        for (Kernel kernel : new Kernel[] {Kernels.TWIN, FAST}) {
            Tokens read = blank(tokens);
            assertThat(kernel.readCorrections(model, read, Arrays.copyOf(twin, size)))
                    .isTrue();
            assertThat(Arrays.mismatch(read.list(), tokens.list())).isEqualTo(-1);
            if (size > 0) {
                assertThat(kernel.writeCorrections(model, tokens, new byte[size - 1]))
                        .isEqualTo(-1);
            }
        }
    }

    @Property(seed = "23", tries = 150)
    void bothKernelsMakeTheSameOfDamagedCorrections(@ForAll long seed) {
        Random random = new Random(seed);
        Tokens tokens = tokens(random);
        MatchModel model = model(random);
        byte[] code = new byte[8 * tokens.list().length + 16];
        code = Arrays.copyOf(code, Math.max(1, FAST.writeCorrections(model, tokens, code)));
        code[random.nextInt(code.length)] ^= (byte) (1 + random.nextInt(255));
        Tokens twin = blank(tokens);
        Tokens fast = blank(tokens);
        boolean valid = Kernels.TWIN.readCorrections(model, twin, code);
        assertThat(FAST.readCorrections(model, fast, code)).isEqualTo(valid);
        assertThat(!valid || Arrays.equals(twin.list(), fast.list())).isTrue();
    }

    @Test
    void tokensThatDoNotFitTheirTextAreRefused() {
        MatchModel model = model(new Random(1));
        byte[] text = {1, 2, 3, 1, 2, 3};
        int[][] lists = {
            {1, 2, 3}, {1, 2, 9, 1, 2, 3}, {1, 2, 3, Tokens.match(3, 4)}, {1, 2, 3, Tokens.match(4, 3)}, {-1}
        };
        for (Kernel kernel : new Kernel[] {Kernels.TWIN, FAST}) {
            for (int[] list : lists) {
                Tokens tokens = new Tokens(text, 0, 0, new int[] {12}, list);
                assertThat(kernel.writeCorrections(model, tokens, new byte[99])).isEqualTo(-1);
            }
            Tokens beyond = new Tokens(text, 0, 1, new int[] {12}, new int[6]);
            assertThatThrownBy(() -> kernel.readCorrections(model, beyond, new byte[0]))
                    .isInstanceOf(IndexOutOfBoundsException.class);
        }
    }

    private static Tokens blank(Tokens t) {
        return new Tokens(t.text(), t.from(), t.start(), t.blocks(), new int[t.list().length]);
    }

    private static MatchModel model(Random random) {
        int hashBytes = 3 + random.nextInt(2);
        return new MatchModel(
                random.nextInt(4),
                hashBytes,
                8 + random.nextInt(9),
                random.nextBoolean() ? hashBytes : hashBytes + random.nextInt(9 - hashBytes),
                random.nextBoolean() ? Tokens.WINDOW : 1 + random.nextInt(300),
                random.nextInt(1 << random.nextInt(16)),
                random.nextInt(4) == 0 ? random.nextInt(17) : 17 + random.nextInt(60),
                8 + random.nextInt(251),
                random.nextInt(20),
                random.nextInt(1 << random.nextInt(9)));
    }

    /** Text that is made from its tokens, over few letters, so that chains are long and predictions often wrong. */
    private static Tokens tokens(Random random) {
        int letters = 2 + random.nextInt(1 << random.nextInt(8));
        int from = random.nextInt(10);
        int start = from + (random.nextInt(4) == 0 ? Tokens.WINDOW : random.nextInt(3) * random.nextInt(500));
        int[] blocks = new int[1 + random.nextInt(5)];
        int longest = random.nextInt(12) == 0 ? 50_000 : 2000;
        Arrays.setAll(blocks, i -> (random.nextInt(4) == 0 ? 0 : random.nextInt(longest)) << 1 | random.nextInt(6) / 5);
        byte[] text =
                new byte[start + IntStream.of(blocks).map(block -> block >> 1).sum() + random.nextInt(3)];
        for (int i = 0; i < text.length; i++) {
            text[i] = (byte) (200 + random.nextInt(letters));
        }
        IntStream.Builder list = IntStream.builder();
        int at = start;
        for (int block : blocks) {
            int limit = at + (block >> 1);
            while ((block & 1) == 0 && at < limit) {
                int length = Math.min(limit - at, Math.min(258, 3 + random.nextInt(1 << random.nextInt(10))));
                if (length < 3 || at == from || random.nextInt(3) > 0) {
                    list.add(text[at++] & 255);
                    continue;
                }
                int distance = 1 + random.nextInt(Math.min(at - from, 1 << random.nextInt(16)));
                list.add(Tokens.match(length, distance));
                for (int i = 0; i < length; i++, at++) {
                    text[at] = text[at - distance];
                }
            }
            at = limit;
        }
        return new Tokens(text, from, start, blocks, list.build().toArray());
    }
}
