package dev.varve.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.pack.Packs;
import dev.varve.replica.Replicator;
import dev.varve.replica.Restorer;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.storage.Gauge;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;

/** A replica that has lost a pack and been healed, and whose next update was cut short. */
final class SampleReplica {
    private SampleReplica() {}

    static void make(Path folder) throws IOException {
        make(folder, VolumeConfig.defaults());
    }

    /** It has no parity, which would heal the pack in place and leave no mends. */
    static void encrypted(Path folder) throws IOException {
        make(folder, VolumeConfig.defaults().withFeatures(Set.of(Feature.ENCRYPT)));
    }

    private static void make(Path folder, VolumeConfig config) throws IOException {
        try (TestVolume volume = new TestVolume(folder.resolveSibling("original"), config)) {
            volume.put("/kept", TestVolume.text(1, 3000));
            volume.put("/gone", TestVolume.random(2, 3000));
            volume.reopen();
            volume.delete("/gone");
            volume.put("/held", TestVolume.random(3, 500));
            volume.namespace().retention().hold(TestVolume.path("/held"), true, TestVolume.CALLER);
            replicate(volume, folder, (done, total) -> {});
            volume.gc();
            TestVolume.flipBit(folder.resolve(Packs.name(1L << 32 | 1)), 500);
            try (TestVolume replica = TestVolume.existing(folder, volume.time);
                    Target from = new TargetAddress.Folder(volume.folder).open()) {
                Restorer.run(
                        replica.engine(),
                        from,
                        "",
                        new Scope.Everything(),
                        Checker.Mode.REPAIR,
                        TestVolume.CALLER,
                        found -> {});
            }
            volume.reopen();
            volume.put("/late", new byte[0]);
            assertThatThrownBy(() -> replicate(volume, folder, (done, total) -> {
                        if (done == total) {
                            throw new IOException("cut off");
                        }
                    }))
                    .hasMessage("cut off");
        }
        assertThat(folder.resolve("mends")).exists();
    }

    private static void replicate(TestVolume volume, Path folder, Gauge gauge) throws IOException {
        try (Target target = new TargetAddress.Folder(folder).open()) {
            Replicator.run(volume.engine(), target, new Replicator.Job("replica", "", 0), gauge);
        }
    }
}
