package dev.varve.mirror;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.versions.Versioned;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class FollowerTest extends RemoteScenario {
    @Test
    void aLiveFollowerSeesNewFilesAndRefusesChanges() throws IOException {
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        for (int round = 0; round < 3; round++) {
            if (round > 0) {
                writer.delete("/d");
            }
            writer.put("/d/e/file", random(round, 200_000));
            sync(writer);
            sync(follower);
            follower.assertHolds("/d/e/file", random(round, 200_000));
        }
        assertThat(follower.engine().stats().files()).isOne();
        assertFails(Reason.READ_ONLY, () -> follower.put("/mine", new byte[1]));
        follower.assertClean();
        assertThat(proxy.requests)
                .filteredOn(request -> request.endsWith(".claim"))
                .hasSize(1);
    }

    @Test
    void aFollowerReadsThePastOnceTheWriterKeepsVersions() throws IOException {
        writer.put("/d/file", random(1, 200_000));
        sync(writer);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        writer.engine().settings().set("versions", "30d", TestVolume.CALLER);
        Instant then = Versioned.mark(writer);
        writer.delete("/d");
        writer.gc();
        sync(writer);
        sync(follower);

        Node past = follower.namespace().versions().lookup(TestVolume.path("/d/file"), then);
        assertThat(Versioned.read(follower, past)).isEqualTo(random(1, 200_000));
        assertFails(Reason.READ_ONLY, () -> Versioned.restore(follower, "/d", then, "/d"));
        assertFails(Reason.READ_ONLY, () -> Versioned.purge(follower, "/d"));
        follower.assertClean();
    }

    @Test
    void aFileThatIsStillOpenAppearsOnceItIsClosed() throws IOException {
        OpenFile file = writer.create("/open");
        TestVolume.write(file, 0, random(1, 1000));
        sync(writer);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        assertThat(has(follower, "/open")).isFalse();
        file.close();
        sync(writer);
        sync(follower);
        follower.assertHolds("/open", random(1, 1000));
    }

    @Test
    void aFollowerReadsThroughACollectionAndCrossesItsCheckpoint() throws IOException {
        byte[] first = TestVolume.text(1, 2 * MIB);
        byte[] second = TestVolume.edited(2, first, 20_000);
        writer.put("/first", first);
        writer.put("/second", second);
        sync(writer);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        writer.delete("/first");
        writer.gc();
        sync(writer);
        follower.assertHolds("/first", first);

        writer.time.pass(Duration.ofHours(2));
        sync(writer);
        sync(follower);
        assertThat(has(follower, "/first")).isFalse();
        follower.assertClean();
        follower.reopen();
        follower.assertHolds("/second", second);
    }

    @Test
    void bothSidesKeepUpByThemselves() throws Exception {
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        follower.close();
        writer.close();
        EngineOptions background =
                EngineOptions.of(EngineOptions.Access.READ_WRITE).with(TestVolume.KEYS);
        try (Engine writing = Engine.open(writer.folder, background);
                Engine following = Engine.open(follower.folder, background)) {
            writing.namespace().names().createFolders(TestVolume.path("/new"), TestVolume.CALLER);
            for (int i = 0; i < 300 && following.namespace().find(TestVolume.path("/new")) == null; i++) {
                Thread.sleep(100);
            }
            assertThat(following.namespace().find(TestVolume.path("/new"))).isNotNull();
        }
    }

    @Test
    void aSecondWriterIsRefusedUntilTheFirstReleases() throws IOException {
        writer.put("/a", random(1, 1000));
        assertFails(Reason.BUSY, () -> attach(BucketSetup.Mode.WRITE));
        writer.close();
        Remotes.release(writer.folder, OPTIONS);
        TestVolume heir = attach(BucketSetup.Mode.WRITE);
        assertFails(Reason.BUSY, () -> attach(BucketSetup.Mode.WRITE));
        heir.put("/b", random(2, 1000));
        sync(heir);
        writer.open();
        writer.assertHolds("/b", random(2, 1000));
        heir.assertHolds("/a", random(1, 1000));
    }

    @Test
    void aSupersededWriterNeitherDeletesNorIsHeard() throws IOException {
        writer.put("/kept", random(1, MIB));
        sync(writer);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        writer.delete("/kept");
        writer.put("/late", random(2, MIB));
        writer.gc();

        // The takeover happens while the old writer's head is on its way, after it has last looked for a successor.
        AtomicBoolean done = new AtomicBoolean();
        proxy.spoil(request -> {
            if (request.matches("PUT .*head") && !done.getAndSet(true)) {
                assertThatCode(() ->
                                Remotes.attach(root.resolve("heir"), settings, BucketSetup.Mode.TAKE_OVER, OPTIONS))
                        .doesNotThrowAnyException();
            }
            return FlakyProxy.Fault.NONE;
        });
        assertFails(Reason.READ_ONLY, () -> sync(writer));
        writer.time.pass(Duration.ofDays(1));
        assertFails(Reason.READ_ONLY, () -> sync(writer));
        assertFails(Reason.READ_ONLY, () -> writer.put("/more", new byte[1]));
        assertFails(Reason.READ_ONLY, writer::close);
        writer.open();
        writer.assertHolds("/late", random(2, MIB));

        TestVolume heir = open(root.resolve("heir"));
        heir.put("/new", random(3, MIB));
        sync(heir);
        sync(follower);
        for (TestVolume volume : List.of(heir, follower, attach(BucketSetup.Mode.FOLLOW))) {
            volume.assertHolds("/kept", random(1, MIB));
            volume.assertHolds("/new", random(3, MIB));
            assertThat(has(volume, "/late")).isFalse();
            volume.assertClean();
        }
        assertThat(heir.gc().packsDeleted()).as("the old writer's leftovers").isPositive();
        heir.assertClean();
    }

    @Test
    void anOldCopyOfTheWritersFolderCannotWrite() throws IOException {
        writer.close();
        TestVolume.copyFolder(writer.folder, root.resolve("copy"));
        writer.open();
        writer.put("/a", random(1, 1000));
        sync(writer);
        TestVolume copy = open(root.resolve("copy"));
        assertFails(Reason.READ_ONLY, () -> copy.put("/b", random(2, 1000)));
        writer.assertClean();
    }

    @Test
    void ofTwoClaimsToOneEpochTheSecondFails() throws IOException {
        Heads heads = new Heads(bucket, S3Server.newAddress(proxy.port()));
        assertFails(Reason.BUSY, () -> heads.claim(1));
        writer.put("/a", new byte[1]);
        sync(writer);
        assertThat(heads.list().claims()).hasSize(1);
    }
}
