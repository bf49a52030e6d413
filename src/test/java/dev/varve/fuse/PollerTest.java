package dev.varve.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PollerTest {
    private boolean ready;
    private boolean polled;

    private final Poller poller = new Poller(() -> {
        polled = true;
        return ready;
    });

    @Test
    void pollingAllButStopsWhileItFailsAndResumesWhenItPays() {
        assertThat(turnsThatPoll(2000)).isBetween(1, 20);
        ready = true;
        turnsThatPoll(256);
        assertThat(turnsThatPoll(100)).isEqualTo(100);
    }

    private int turnsThatPoll(int turns) {
        int count = 0;
        for (int turn = 0; turn < turns; turn++) {
            polled = false;
            poller.await();
            count += polled ? 1 : 0;
        }
        return count;
    }
}
