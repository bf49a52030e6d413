package dev.varve.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class AllowanceTest {
    @Test
    void whoeverWaitsInVainGivesUpAndTakesNothing() throws IOException {
        Allowance allowance = new Allowance(10);
        assertThat(allowance.tryTake(7)).isTrue();
        assertThat(allowance.take(4, Duration.ofMillis(10))).isFalse();
        allowance.give(7);
        assertThat(allowance.take(10, Duration.ZERO)).isTrue();
        assertThat(allowance.tryTake(1)).isFalse();
    }
}
