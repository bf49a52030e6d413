package dev.varve.format;

import static dev.varve.format.SampleContent.store;
import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.text;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.folder.VolumeConfig;
import dev.varve.journal.JournalFile;
import dev.varve.mirror.BucketSetup;
import dev.varve.mirror.RemoteSettings;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.pack.Body;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.storage.Bucket;
import dev.varve.storage.Framing;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/** Fills the samples of volumes that have crashed, been damaged, or changed writers. */
final class SampleMishaps {
    private SampleMishaps() {}

    /** As a power cut left it: the index behind, a pack open, drafts in every state, and the last writes torn. */
    static void crashed(Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder.resolveSibling("running"))) {
            store(volume, "/indexed", text(1, 3000));
            store(volume, "/deleted-while-open", text(2, 300));
            volume.reopen();
            store(volume, "/journalled", text(3, 3000));
            volume.open("/deleted-while-open", false);
            volume.delete("/deleted-while-open");
            TestVolume.write(volume.create("/never-synced"), 0, text(4, 100));
            OpenFile draft = volume.create("/synced");
            for (int i = 0; i < 2; i++) {
                TestVolume.write(draft, 1000 * i, text(5 + i, 1000));
                draft.sync();
            }
            TestVolume.write(draft, 2000, text(7, 1000));
            Path second = last(volume, "journal");
            byte[] before = Files.readAllBytes(second);
            store(volume, "/in-one-copy", text(8, 300));
            volume.namespace().sync();
            TestVolume.copyFolder(volume.folder, folder);
            Files.write(folder.resolve(volume.folder.relativize(second)), before);
            for (String torn : List.of(
                    second.toString().replaceFirst("b$", "a"),
                    last(volume, "packs").toString())) {
                Files.write(
                        folder.resolve(volume.folder.relativize(Path.of(torn))),
                        random(9, 40),
                        StandardOpenOption.APPEND);
            }
        }
    }

    /** As a crash left it in the middle of an import, with commit ids in the journal and in a checkpoint. */
    static void interrupted(Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder.resolveSibling("running"));
                ObjectWriter writer = volume.namespace().newContent()) {
            store(volume, "/before", text(1, 1000));
            volume.engine().checkpoint();
            byte[] line = text(2, 1000);
            while (writer.length() < 1_100_000) {
                writer.write(line, 0, line.length);
            }
            writer.snapshot();
            volume.namespace().sync();
            TestVolume.copyFolder(volume.folder, folder);
        }
    }

    /** A journal record is gone from both copies, and the operator has not yet accepted that. */
    static void lossy(Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            store(volume, "/before", text(1, 1000));
            lose(volume, "/lost", "/after");
        }
    }

    /** A loss that was accepted, then each kind of damage to a pack, withdrawn and healed but not yet collected. */
    static void healed(Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            lose(volume, "/folder/lost", "/folder/orphan");
            volume.check(Checker.Mode.ACCEPT_LOSS);

            byte[] basis = text(1, 6000);
            byte[] second = basis.clone();
            byte[] third = basis.clone();
            for (int at = 100; at < basis.length; at += 2000) {
                second[at] += 1;
                third[at] += 2;
            }
            volume.reopen();
            volume.put("/basis", basis);
            volume.reopen();
            Path ofBasis = last(volume, "packs");
            store(volume, "/second", second);
            store(volume, "/third", third);
            volume.delete("/basis");
            volume.reopen();
            Path headless = last(volume, "packs");
            byte[] right = random(2, 500);
            spoil(volume, volume.put("/wrong", right));
            volume.close();
            TestVolume.flipBit(ofBasis, 500);
            TestVolume.flipBit(headless, 20);

            volume.open();
            volume.check(Checker.Mode.REPAIR);
            store(volume, "/second-again", second);
            store(volume, "/right", right);
            volume.assertHolds("/third", third);
            volume.assertHolds("/wrong", right);
            volume.assertClean();
        }
    }

    /** The folder of a writer that took over, and its bucket: two epochs, garbage, and the old writer's late upload. */
    static void remote(Path folder) throws IOException {
        RemoteSettings settings = RemoteSettings.of(S3Server.newAddress(S3Server.PORT), 4 << 20);
        EngineOptions options = Sample.options(new FakeTime());
        Remotes.create(folder.resolveSibling("old"), VolumeConfig.defaults(), settings, options);
        TestVolume old = TestVolume.existing(folder.resolveSibling("old"), false);
        try (Bucket bucket = S3Server.direct(settings.address())) {
            store(old, "/first", text(1, 3000));
            old.put("/gone", random(2, 1000));
            old.reopen();
            old.delete("/gone");
            old.gc();
            old.reopen();
            Remotes.attach(folder, settings, BucketSetup.Mode.TAKE_OVER, options);
            old.put("/superseded", new byte[0]);
            old.namespace().sync();
            for (String late : JournalFile.named(
                            "journal/" + last(old, "journal").getFileName())
                    .names()) {
                bucket.put(late, Files.readAllBytes(old.folder.resolve(late)));
            }
            TestVolume.assertFails(Reason.READ_ONLY, old::close);
            try (TestVolume volume = TestVolume.existing(folder, false)) {
                store(volume, "/second", TestVolume.edited(3, text(1, 3000), 1000));
            }
        }
        Sample.download(settings.address(), folder);
    }

    /** Stores two files in a record each, and loses the first record. */
    private static void lose(TestVolume volume, String lost, String kept) throws IOException {
        volume.reopen();
        volume.put(lost, text(lost.hashCode(), 500));
        volume.engine().committer().commit(true);
        store(volume, kept, text(kept.hashCode(), 500));
        volume.close();
        for (String name : JournalFile.named(
                        "journal/" + last(volume, "journal").getFileName())
                .names()) {
            TestVolume.flipBit(volume.folder.resolve(name), Framing.HEADER_SIZE + Framing.HEAD_SIZE + 5);
        }
        volume.reindex();
    }

    /** Stores an object's one segment again with a wrong byte, as faulty memory would. */
    private static void spoil(TestVolume volume, StoredObject object) throws IOException {
        volume.namespace().sync();
        ObjectStore store = volume.engine().store();
        store.objects().forEachExtent(object, extent -> {
            Location location = store.segments().locate(extent.segment());
            Body body = store.segments().body(location);
            byte[] wrong = body.ownBytesInPlace();
            wrong[100]++;
            store.segments().move(location, body.recipe(), wrong, Hints.NONE);
        });
    }

    private static Path last(TestVolume volume, String folder) throws IOException {
        List<Path> files = volume.files(folder);
        return files.get(files.size() - 1);
    }
}
