package dev.varve.pack;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FrameLevelsTest {
    @Test
    void levelsThatAreSetInAnyOrderAgreeWithAnArray() throws VarveException {
        Random random = new Random(1);
        int[] model = new int[12];
        FrameLevels levels = new FrameLevels();
        for (int step = 0; step < 500; step++) {
            int changed = random.nextInt(model.length);
            model[changed] = random.nextInt(4);
            levels.set(frame(changed), model[changed]);
            levels = FrameLevels.decode(levels.encode());
            for (int i = 0; i < model.length; i++) {
                assertThat(levels.of(frame(i))).isEqualTo(model[i]);
            }
            assertThat(levels.bytesFrom(2))
                    .isEqualTo(100
                            * Arrays.stream(model).filter(level -> level >= 2).count());
        }
    }

    @Test
    void aPackOfOneLevelTakesAFewBytes() {
        FrameLevels levels = new FrameLevels();
        for (int i = 0; i < 1000; i++) {
            levels.set(frame(i), 19);
        }
        assertThat(levels.encode()).hasSizeLessThan(10);
    }

    private static FrameRef frame(int place) {
        return new FrameRef(1, 44 + 100L * place, 100);
    }
}
