package dev.varve.format;

import static dev.varve.format.SampleContent.store;
import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.engine.Keys;
import dev.varve.engine.Remotes;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.mirror.BucketSetup;
import dev.varve.mirror.RemoteSettings;
import dev.varve.replica.Replicator;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;

/** Fills the samples that have features in a bucket. */
final class SampleBuckets {
    private SampleBuckets() {}

    /** A writer's folder and its bucket, with signed heads, parity, and packs under two data keys. */
    static void encrypted(Path folder) throws IOException {
        RemoteSettings settings = RemoteSettings.of(S3Server.newAddress(S3Server.PORT), 4 << 20);
        VolumeConfig config = VolumeConfig.defaults().withFeatures(Set.of(Feature.ENCRYPT));
        Remotes.create(folder, config.with("parity", "5%"), settings, Sample.options(new FakeTime()));
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            store(volume, "/before", text(1, 3000));
            Keys.of(volume.engine()).rotate(CALLER);
            volume.reopen();
            store(volume, "/folder/after", edited(2, text(1, 3000), 1000));
        }
        Sample.download(settings.address(), folder);
    }

    /** A follower's folder and the replica that it follows, whose second update has left files obsolete. */
    static void replica(Path folder) throws IOException {
        BucketAddress address = S3Server.newAddress(S3Server.PORT);
        try (TestVolume volume = new TestVolume(folder.resolveSibling("original"))) {
            store(volume, "/kept", text(1, 3000));
            volume.put("/gone", random(2, 3000));
            volume.reopen();
            replicate(volume, address);
            volume.delete("/gone");
            volume.gc();
            store(volume, "/folder/late", edited(3, text(1, 3000), 1000));
            replicate(volume, address);
        }
        Remotes.attach(
                folder, RemoteSettings.of(address, 4 << 20), BucketSetup.Mode.FOLLOW, Sample.options(new FakeTime()));
        Sample.download(address, folder);
        assertThat(folder.resolve(Sample.OBJECTS).resolve("replica/obsolete")).exists();
    }

    static Replicator.Report replicate(TestVolume volume, BucketAddress bucket) throws IOException {
        TargetAddress address = new TargetAddress.S3(bucket);
        try (Target target = address.open()) {
            return Replicator.run(volume.engine(), target, new Replicator.Job(address, 0), (done, total) -> {});
        }
    }
}
