package dev.varve.engine;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EngineOptionsTest {
    @ParameterizedTest
    @ValueSource(strings = {"536870912", "512M", " 0.5 gib "})
    void theMemoryCapIsASize(String cap) throws IOException {
        assertThat(EngineOptions.parseMemory(cap)).isEqualTo(512L << 20);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "lots", "0", "-1", "1M"})
    void aCapThatIsNoUsableSizeIsRefused(String cap) {
        assertFails(Reason.INVALID, () -> EngineOptions.parseMemory(cap));
    }
}
