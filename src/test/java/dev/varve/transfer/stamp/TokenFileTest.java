package dev.varve.transfer.stamp;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TokenFileTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 255, 257, TokenFile.RUN, TokenFile.RUN + 1000})
    void everyTokenIsFoundAndNoOther(int count, @TempDir Path folder) throws IOException {
        Random random = new Random(count);
        long[] tokens = random.longs(count).toArray();
        tokens[0] = Long.MIN_VALUE;
        tokens[count - 1] = Long.MAX_VALUE;
        Path path = folder.resolve("tokens");
        for (int at = 0; at < count; at += TokenFile.RUN) {
            long[] run = Arrays.copyOfRange(tokens, at, Math.min(count, at + TokenFile.RUN));
            TokenFile.append(path, run, run.length);
        }
        try (TokenFile file = new TokenFile(path)) {
            assertThat(random.longs(1000).filter(file::contains)).isEmpty();
            assertThat(file.isSuperseded()).isFalse();
            assertThat(Arrays.stream(tokens).filter(token -> !file.contains(token)))
                    .isEmpty();
            assertThat(file.isSuperseded()).isTrue();
        }
    }
}
