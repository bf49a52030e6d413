package dev.varve.mirror;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.engine.Remotes;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeFolder;
import dev.varve.storage.Bucket;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UploadTest extends RemoteScenario {
    @Test
    void aVolumeOutgrowsItsCacheAndComesBackFromTheBucketAlone() throws IOException {
        proxy.spoilSome(3);
        for (int i = 0; i < 16; i++) {
            writer.put("/d/" + i, random(i, MIB));
            assertThat(bytesIn("packs") + bytesIn("bucket/cache")).isLessThan(CACHE + MIB);
        }
        writer.close();
        TestVolume.deleteFolder(writer.folder);
        TestVolume heir = attach(BucketSetup.Mode.TAKE_OVER);
        for (int i = 0; i < 16; i++) {
            heir.assertHolds("/d/" + i, random(i, MIB));
        }
        assertThat(heir.engine().stats().storedBytes()).isGreaterThan(16 * MIB);
        heir.assertClean();
    }

    @Test
    void aJournalFileLostHereIsNotTakenForACheckpoint() throws IOException {
        writer.put("/first", random(1, 1000));
        sync(writer);
        for (Path copy : writer.files("journal").subList(0, 2)) {
            Files.delete(copy);
        }
        writer.put("/second", random(2, 1000));

        TestVolume.assertFails(Reason.DAMAGED, () -> sync(writer));
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/first", random(1, 1000));

        writer.check(Checker.Mode.REPAIR);
        sync(writer);
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/second", random(2, 1000));
    }

    @Test
    void anExistingVolumeGetsARemoteAndAttachingReadsOnlyItsTables() throws IOException {
        Path folder = root.resolve("local");
        byte[] content = random(1, 24 * MIB);
        try (TestVolume local = new TestVolume(folder)) {
            local.put("/old", content);
        }
        assertFails(Reason.EXISTS, () -> Remotes.add(folder, settings, OPTIONS));
        settings = RemoteSettings.of(S3Server.newAddress(proxy.port()), 256 * MIB);
        Remotes.add(folder, settings, OPTIONS);
        assertThat(VolumeFolder.read(folder).get(ConfigKey.VERIFY_SHARED)).isFalse();

        proxy.bytesDown.set(0);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        assertThat(proxy.bytesDown).hasValueLessThan(MIB);
        proxy.requests.clear();
        follower.assertHolds("/old", content);
        assertThat(proxy.requests).as("requests for about 90 frames").hasSizeLessThan(45);
    }

    @Test
    void sharingStoredDataCostsAtMostARequestForEachPack() throws IOException {
        byte[] content = random(1, 6 * MIB);
        writer.put("/a", content);
        writer.close();
        TestVolume.deleteFolder(writer.folder.resolve("bucket/cache"));
        writer.open();
        proxy.requests.clear();
        writer.put("/b", content);
        assertThat(proxy.requests).hasSizeLessThanOrEqualTo(inBucket("packs").size());
    }

    @Test
    void statsShowWhatIsStillToUpload() throws IOException {
        writer.put("/a", random(1, MIB));
        writer.namespace().sync();
        assertThat(writer.engine().stats().remote().pendingBytes()).isGreaterThan(MIB);
        sync(writer);
        assertThat(writer.engine().stats().remote().pendingBytes()).isZero();
        assertThat(writer.engine().stats().remote().synced()).isTrue();
    }

    @Test
    void whatACrashLeftUnclosedIsUploadedAsFarAsItCounts() throws Exception {
        writer.put("/synced", random(1, 300_000));
        writer.namespace().sync();
        Path pack = writer.files("packs").get(0);
        long journalled = Files.size(pack);
        Path image = crash();
        Files.write(image.resolve("packs").resolve(pack.getFileName()), random(2, 999), StandardOpenOption.APPEND);
        open(image).close();

        assertThat(bucket.size("packs/" + pack.getFileName())).isEqualTo(journalled);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        follower.assertHolds("/synced", random(1, 300_000));
        follower.assertClean();
    }

    @ParameterizedTest
    @ValueSource(strings = {"PUT .*pack", "PUT .*\\.b", "PUT .*head"})
    void anUploadCutShortLeavesTheEarlierStateAndIsResumed(String step) throws Exception {
        writer.put("/first", random(1, MIB));
        sync(writer);
        writer.put("/second", random(2, MIB));
        writer.delete("/first");
        writer.gc();
        proxy.spoil(request -> request.matches(step) ? FlakyProxy.Fault.DROP : FlakyProxy.Fault.NONE);
        assertFails(Reason.UNAVAILABLE, () -> sync(writer));
        Path image = crash();

        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        follower.assertHolds("/first", random(1, MIB));
        assertThat(has(follower, "/second")).isFalse();
        follower.assertClean();
        open(image).close();
        sync(follower);
        follower.assertHolds("/second", random(2, MIB));
        assertThat(has(follower, "/first")).isFalse();
        follower.assertClean();
    }

    @Test
    void deletionsReachTheBucketAfterTheirHeadAndTheGrace() throws IOException {
        writer.put("/dead", random(1, 2 * MIB));
        writer.put("/live", random(2, MIB));
        sync(writer);
        List<String> packs = inBucket("packs");
        List<String> journal = inBucket("journal");
        writer.delete("/dead");
        assertThat(writer.gc().freedBytes()).isGreaterThan(MIB);
        writer.time.pass(Duration.ofHours(2));
        sync(writer);
        assertThat(inBucket("packs")).containsAll(packs);
        assertThat(inBucket("journal")).containsAll(journal);

        writer.time.pass(Duration.ofHours(2));
        sync(writer);
        assertThat(bucket.list("packs/").stream().mapToLong(Bucket.Item::size).sum())
                .isLessThan(MIB + MIB / 4);
        assertThat(inBucket("journal")).doesNotContainAnyElementsOf(journal);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        follower.assertHolds("/live", random(2, MIB));
        follower.assertClean();
    }

    @Test
    void checkLooksPastTheCacheAndRepairMendsTheBucket() throws IOException {
        writer.put("/a", random(1, 100_000));
        sync(writer);
        bucket.delete(inBucket("packs").get(0));
        bucket.put(inBucket("journal").get(0), new byte[100]);
        assertThat(writer.check(Checker.Mode.REPAIR))
                .extracting(Finding::kind)
                .contains(Finding.Kind.JOURNAL, Finding.Kind.PACK, Finding.Kind.FILE);
        writer.put("/again", random(1, 100_000));
        writer.gc();
        sync(writer);
        writer.assertClean();
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/a", random(1, 100_000));
    }

    @Test
    void aDamagedCacheIsNoDamage() throws IOException {
        writer.put("/a", random(1, MIB));
        writer.close();
        for (Path cached : writer.files("bucket/cache")) {
            TestVolume.flipBit(cached, 100);
        }
        writer.open();
        writer.assertHolds("/a", random(1, MIB));
    }

    @Test
    void aFolderThatHasLostItsJournalsEndLeavesTheBucketAlone() throws IOException {
        writer.put("/a", random(1, 1000));
        writer.close();
        List<Path> journal = writer.files("journal");
        Files.delete(journal.get(journal.size() - 1));
        Files.delete(journal.get(journal.size() - 2));
        TestVolume.deleteFolder(writer.folder.resolve("index"));
        writer.open();
        assertThat(writer.engine().loss()).isNotNull();
        writer.put("/b", random(2, 1000));
        assertFails(Reason.DAMAGED, writer::close);
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/a", random(1, 1000));
    }

    @Test
    void aVolumeThatHasLostItsSettingsDoesNotPassForALocalOne() throws IOException {
        writer.close();
        Files.delete(writer.folder.resolve("remote"));
        assertFails(Reason.INVALID, writer::open);
    }

    private long bytesIn(String folder) throws IOException {
        return Files.exists(writer.folder.resolve(folder))
                ? writer.files(folder).stream()
                        .mapToLong(file -> file.toFile().length())
                        .sum()
                : 0;
    }
}
