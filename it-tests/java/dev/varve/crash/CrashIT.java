package dev.varve.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.MountedVolume;
import dev.varve.mount.Sandbox;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Kills a real mount, and cuts its disk's power, under writers and gc. {@code -Dvarve.crashRounds=300} makes a soak. */
@Timeout(value = 3, unit = TimeUnit.HOURS)
class CrashIT {
    private static final int ROUNDS = Integer.getInteger("varve.crashRounds", 3);

    private interface Crash {
        void happen(MountedVolume mount, long pid);
    }

    @Test
    void killingTheMountLosesNothingThatWasAcknowledged() throws Exception {
        try (MountedVolume mount = MountedVolume.create()) {
            crashRepeatedly(mount, (volume, pid) -> volume.kill(), "");
        }
    }

    @Test
    void aPowerCutLosesNothingThatWasAcknowledged() throws Exception {
        String disk =
                "truncate -s 2G disk.img; mkfs.ext4 -q disk.img; mkdir disk; mount -o loop disk.img disk; mkdir disk/v; ln -s disk/v v; sync -f disk";
        try (MountedVolume mount = MountedVolume.create(disk, "", "")) {
            // Without -f, the shutdown drops all that ext4 has not yet written.
            Crash cut = (volume, pid) -> volume.sh("xfs_io -x -c shutdown disk; kill -9 " + pid);
            crashRepeatedly(mount, cut, "within 30 umount disk; mount -o loop disk.img disk");
        }
    }

    private static void crashRepeatedly(MountedVolume mount, Crash crash, String restart) throws Exception {
        Writers writers = new Writers(mount.mountPoint());
        for (int round = 0; round < ROUNDS; round++) {
            Random random = new Random(round * 104_729L);
            long pid = mount.pid();
            writers.start(round);
            Sandbox.Job gc = mount.sandbox().start("varve gc v");
            Thread.sleep(300 + random.nextInt(1500));
            long now = System.nanoTime();
            crash.happen(mount, pid);
            writers.awaitEnd(now);
            gc.finish(Sandbox.DEFAULT_LIMIT);
            mount.sh(restart);
            mount.mount();
            writers.verify(random);
            assertThat(mount.sh("varve check v")).as("round %d", round).contains("no damage");
        }
        mount.unmount();
        assertThat(mount.sh("varve reindex v; varve gc v; varve check v")).contains("no damage");
    }
}
