package dev.varve.format;

import static dev.varve.volume.TestVolume.CALLER;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.engine.Keys;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.keys.Secret;
import dev.varve.keys.Slot;
import dev.varve.replica.Replicator;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** Fills the encrypted sample, whose first key is {@link TestVolume#KEY}. */
final class SampleEncrypted {
    static final String PASSPHRASE = "s\u00e9same, ouvre-toi";
    static final String SHORT_KEY = "short\n";
    static final String RECOVERY_KEY = "SAMP-LEKE-Y234-567A-BCDE-FGHI-JKLM-NOPQ";

    private SampleEncrypted() {}

    /** It has every kind of slot, one that was removed, and packs under two data keys. */
    static void fill(Path folder) throws IOException {
        VolumeConfig config = VolumeConfig.defaults().withFeatures(Set.of(Feature.ENCRYPT));
        try (TestVolume volume = new TestVolume(folder, config.with("parity", "5%"))) {
            Keys keys = Keys.of(volume.engine());
            volume.put("/before", SampleContent.segment(1));
            for (Secret secret : List.of(
                    Secret.ofKeyBytes(TestVolume.random(1, 32), ""),
                    Secret.ofPassphrase(PASSPHRASE.getBytes(UTF_8), ""),
                    Secret.ofKeyBytes(SHORT_KEY.getBytes(UTF_8), ""),
                    Secret.ofRecoveryKey(RECOVERY_KEY))) {
                keys.add(Slot.of(secret, volume.time.now()), CALLER);
            }
            keys.remove(2, CALLER);
            keys.rotate(CALLER);
            volume.reopen();
            volume.put("/folder/after", TestVolume.edited(2, SampleContent.segment(1), 3000));
        }
    }

    /** A replica of that, which has a signed state. */
    static void replica(Path folder) throws IOException {
        Path original = folder.resolveSibling("original");
        fill(original);
        try (TestVolume volume = TestVolume.existing(original, false);
                Target target = new TargetAddress.Folder(folder).open()) {
            Replicator.run(volume.engine(), target, new Replicator.Job("there", "", 0), (done, total) -> {});
        }
    }
}
