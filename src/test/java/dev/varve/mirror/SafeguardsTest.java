package dev.varve.mirror;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.engine.Remotes;
import dev.varve.journal.JournalFile;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Accidents of a folder, and of timing, that must not harm the bucket or go unnoticed. */
class SafeguardsTest extends RemoteScenario {
    @Test
    void whatAPackReplacedStaysInTheBucketIfThatPackIsLostBeforeItsUpload() throws Exception {
        writer.put("/dead", random(1, 300_000));
        writer.put("/live", random(2, 100_000));
        sync(writer);
        List<String> uploaded = inBucket("packs");
        writer.delete("/dead");
        writer.gc();
        Path image = crash();
        assertThat(image.resolve("packs")).isNotEmptyDirectory();
        TestVolume.deleteFolder(image.resolve("packs"));

        TestVolume survivor = open(image);
        sync(survivor);
        survivor.time.pass(Duration.ofHours(2));
        sync(survivor);
        assertThat(inBucket("packs")).containsAll(uploaded);
    }

    @Test
    void aChangeDuringASyncGoesToAPairThatItsHeadDoesNotName() throws IOException {
        writer.put("/first", random(1, 1000));
        JournalFile named = writer.engine().committer().withFilesClosed((start, last) -> newestPair());
        writer.put("/second", random(2, 1000));
        writer.namespace().sync();
        assertThat(newestPair()).matches(pair -> pair.isAfter(named));
    }

    @Test
    void aFollowerThatTookASupersededWritersLateHeadGoesNoFurther() throws IOException {
        writer.put("/early", random(1, 1000));
        sync(writer);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        // The successor begins from this head, while the bucket shows nobody else that it has.
        List<String> before = inBucket("heads");
        TestVolume heir = attach(BucketSetup.Mode.TAKE_OVER);
        Map<String, byte[]> hidden = new TreeMap<>();
        for (String name : inBucket("heads")) {
            if (!before.contains(name)) {
                hidden.put(name, bucket.read(name, 0, MIB));
                bucket.delete(name);
            }
        }
        writer.put("/late", random(2, 1000));
        writer.close();
        sync(follower);
        for (Map.Entry<String, byte[]> object : hidden.entrySet()) {
            bucket.put(object.getKey(), object.getValue());
        }
        heir.put("/new", random(3, 1000));
        sync(heir);

        assertThatThrownBy(() -> sync(follower)).hasMessageContaining("changes of a superseded writer");
        assertThat(has(follower, "/new")).isFalse();
        assertThat(has(attach(BucketSetup.Mode.FOLLOW), "/late")).isFalse();
    }

    @Test
    void aCrashAfterTheRenameThatAddsARemoteLeavesARemoteVolume() throws IOException {
        writer.close();
        Path stage = Files.createDirectory(writer.folder.resolve(RemoteSettings.STAGE));
        Files.move(writer.folder.resolve(BucketMirror.SETTINGS), stage.resolve(BucketMirror.SETTINGS));
        writer.open();
        writer.put("/a", random(1, 1000));
        sync(writer);
        assertThat(stage).doesNotExist();
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/a", random(1, 1000));
    }

    @Test
    void aCrashBeforeThatRenameLeavesALocalVolumeThatCanBeGivenOne() throws IOException {
        Path folder = root.resolve("local");
        Path stage = folder.resolve(RemoteSettings.STAGE);
        new TestVolume(folder).close();
        settings.write(Files.createDirectory(stage));
        RemoteState.read(writer.folder).write(stage);
        try (TestVolume local = TestVolume.existing(folder, false)) {
            assertThat(local.engine().mirror()).isNull();
            local.put("/a", random(1, 1000));
        }
        settings = RemoteSettings.of(S3Server.newAddress(proxy.port()), CACHE);
        Remotes.add(folder, settings, OPTIONS);
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/a", random(1, 1000));
    }

    @Test
    void aWriterThatDiscardsItsIndexSaysThatItsLastChangesAreNotUploaded() throws IOException {
        writer.put("/a", random(1, 1000));
        writer.engine().condemnIndex();
        assertFails(Reason.UNAVAILABLE, writer::close);
        writer.open();
        sync(writer);
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/a", random(1, 1000));
    }

    private JournalFile newestPair() throws IOException {
        List<JournalFile> pairs = writer.engine().disk().journalFiles();
        return pairs.get(pairs.size() - 1);
    }
}
