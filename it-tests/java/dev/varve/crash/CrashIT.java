package dev.varve.crash;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Kills a real mount, and cuts its disk's power, under writers and gc. {@code -Dvarve.crashRounds=300} makes a soak. */
@Timeout(value = 3, unit = TimeUnit.HOURS)
class CrashIT {
    private interface Crash {
        void happen(Host host, List<FutureTask<Void>> tasks) throws Exception;
    }

    @Test
    void killingTheMountLosesNothingThatWasAcknowledged() throws Exception {
        Host.run(3, (host, first, end) -> crashRepeatedly(host, first, end, Host::kill));
    }

    @Test
    void aPowerCutLosesNothingThatWasAcknowledged() throws Exception {
        Host.run(3, (host, first, end) -> crashRepeatedly(host, first, end, Host::cutPower));
    }

    private static void crashRepeatedly(Host host, int first, int end, Crash crash) throws Exception {
        host.varve("init ./disk/v").succeeded();
        host.mount();
        Writers writers = new Writers(host.mountPoint());
        for (int round = first; round < end; round++) {
            Random random = new Random(new SplittableRandom(round).nextLong());
            List<FutureTask<Void>> tasks = writers.start(host, round);
            tasks.add(host.repeat(() -> host.attempt("gc ./disk/v")));
            // Work is counted instead of time, so a round is the same on a busy machine.
            int syncs = 10 + random.nextInt(30 << random.nextInt(4));
            Host.await(tasks, () -> writers.acknowledged() >= syncs);
            long now = System.nanoTime();
            crash.happen(host, tasks);
            writers.crashed(now);
            host.mount();
            writers.verify(random);
            assertThat(host.attempt("check ./disk/v")).as("round %d", round).contains("no damage");
        }
        assertThat(host.box.sh("varve umount m; varve reindex disk/v; varve gc disk/v; varve check disk/v"))
                .contains("no damage");
    }
}
