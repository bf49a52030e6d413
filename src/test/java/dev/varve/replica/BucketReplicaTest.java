package dev.varve.replica;

import static dev.varve.volume.TestVolume.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Remotes;
import dev.varve.format.Manifest;
import dev.varve.mirror.BucketSetup;
import dev.varve.mirror.Heads;
import dev.varve.mirror.RemoteSettings;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.Encrypted;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BucketReplicaTest extends ReplicaScenario {
    private final BucketAddress address = S3Server.newAddress(S3Server.PORT);

    @AutoClose
    private final Bucket bucket = S3Server.direct(address);

    private int attached;

    @Test
    void attachingOpensItReadOnlyAndFollowsIt() throws IOException {
        store(volume, 1, 2);
        update();
        TestVolume follower = attach(BucketSetup.Mode.WRITE);
        assertThat(Manifest.of(follower)).isEqualTo(Manifest.of(volume));
        assertFails(Reason.READ_ONLY, () -> follower.put("/new", content(9)));
        assertThat(new String(bucket.read(in("heads").get(0), 0, 1000), UTF_8))
                .contains("\nfeatures = " + (Encrypted.Switch.isOn() ? "encrypt " : "") + "replica\n");

        volume.delete("/1");
        volume.gc();
        assertThat(update().deletedFiles()).isZero();
        follower.assertHolds("/1", content(1));
        follower.engine().mirror().sync();

        assertThat(Manifest.of(follower)).isEqualTo(Manifest.of(volume));
        List<String> heads = in("heads");
        assertThat(update().sentFiles()).isZero();
        assertThat(in("heads")).isEqualTo(heads);
        volume.time.pass(Duration.ofHours(12));
        assertThat(update().deletedFiles()).isPositive();
        assertThat(in("packs")).isEqualTo(names(volume.folder, "packs"));
        assertThat(in("journal")).isEqualTo(names(volume.folder, "journal"));
    }

    @ParameterizedTest(name = "by taking over: {0}")
    @ValueSource(booleans = {false, true})
    void onceItHasAWriterItIsNoReplica(boolean takeOver) throws IOException {
        store(volume, 1);
        update();
        store(volume, 2);
        assertThatThrownBy(() ->
                        replicate(volume, target(failingAt(call -> call.contains("heads/"))), (done, total) -> {}))
                .hasMessage("cut off");

        if (!takeOver) {
            promote(target(S3Server.direct(address)));
        }
        assertThat(updateAfterWriter(takeOver ? BucketSetup.Mode.TAKE_OVER : BucketSetup.Mode.WRITE))
                .hasMessageContaining("is a writable volume");

        TestVolume reader = attach(BucketSetup.Mode.FOLLOW);
        reader.assertHolds("/1", content(1));
        reader.assertHolds("/3", content(3));
        assertThat(reader.namespace().find(TestVolume.path("/2"))).isNull();
        reader.assertClean();
        assertThat(new Heads(bucket, address).newest(null).features())
                .isEqualTo(volume.engine().config().features());
    }

    @Test
    void aPromotionEndsAnUpdateThatIsUnderWay() throws IOException {
        store(volume, 1);
        update();
        List<String> earlier = Manifest.of(volume);
        store(volume, 2);

        assertRefused(
                Reason.BUSY,
                "promoted",
                () -> replicate(volume, target(S3Server.direct(address)), (done, total) -> {
                    if (done == total) {
                        promote(target(S3Server.direct(address)));
                    }
                }));

        assertThat(Manifest.of(attach(BucketSetup.Mode.WRITE))).isEqualTo(earlier);
    }

    @Test
    void anUpdateDoesNotCommitOnceAnotherHasBegunToDeleteItsFiles() throws IOException {
        store(volume, 1);
        update();
        List<String> earlier = Manifest.of(volume);
        TestVolume behind = copyOfVolume("behind");
        store(volume, 2);
        store(volume, 3);
        Bucket uploads = S3Server.direct(address);

        assertRefused(
                Reason.BUSY,
                "meanwhile",
                () -> replicate(volume, target(uploads), (done, total) -> {
                    if (done == total) {
                        assertRefused(Reason.BUSY, "is being updated", this::update);
                        bucket.put("packs/00000001-00000002.pack", Files.readAllBytes(pack(volume.folder, 1)));
                        Target other = target(failingAt(call -> call.contains("packs/")));
                        assertThatThrownBy(() -> replicate(behind, other, (sent, all) -> {}))
                                .hasMessage("cut off");
                    }
                }));

        assertThat(Manifest.of(attach(BucketSetup.Mode.FOLLOW))).isEqualTo(earlier);
        update();
        assertThat(Manifest.of(attach(BucketSetup.Mode.FOLLOW))).isEqualTo(Manifest.of(volume));
    }

    @Test
    void anOutageAtAnyChangeLeavesTheEarlierStateOrTheNewOne() throws IOException {
        store(volume, 1, 2);
        update();
        List<String> earlier = Manifest.of(volume);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        volume.delete("/1");
        volume.gc();
        List<String> later = Manifest.of(volume);
        Set<String> failed = ConcurrentHashMap.newKeySet();

        while (catchThrowable(() -> replicate(volume, target(failingAt(failed::add)), (done, total) -> {})) != null) {
            follower.engine().mirror().sync();
            assertThat(Manifest.of(follower)).isIn(earlier, later);
        }

        assertThat(failed).hasSizeGreaterThan(5);
        assertThat(Manifest.of(attach(BucketSetup.Mode.FOLLOW))).isEqualTo(later);
    }

    @Test
    void aPrefixWithAnythingElseIsRefused() throws IOException {
        bucket.put("holiday", new byte[1]);

        assertRefused(Reason.EXISTS, "is not empty", this::update);

        assertThat(bucket.list("")).hasSize(1);
    }

    @Test
    void eachHealsTheOther() throws IOException {
        store(volume, 1);
        store(volume, 2);
        update();
        byte[] good = Files.readAllBytes(pack(volume.folder, 1));
        bucket.put(in("packs").get(1), new byte[good.length]);
        Files.delete(pack(volume.folder, 0));

        assertThat(repair(volume, target(S3Server.direct(address))).restoredFiles())
                .isEqualTo(1);
        assertThat(repair(attach(BucketSetup.Mode.FOLLOW), folder(volume.folder))
                        .restoredFiles())
                .isEqualTo(1);

        assertThat(bucket.read(in("packs").get(1), 0, good.length)).isEqualTo(good);
        assertThat(Manifest.of(attach(BucketSetup.Mode.FOLLOW))).isEqualTo(Manifest.of(volume));
    }

    @Test
    void aVolumeInABucketIsReplicatedByItsWriterOrAFollowerAndHealsAndIsHealed() throws IOException {
        store(volume, 1, 2);
        volume.close();
        Remotes.add(volume.folder, RemoteSettings.of(address, 4 << 20), volume.options());
        volume.open();
        replicate();
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        volume.delete("/1");
        store(volume, 3);
        volume.gc();
        volume.engine().mirror().sync();
        follower.engine().mirror().sync();

        replicate(follower, folder(replica), (done, total) -> {});

        assertReplicaEqualsVolume();
        assertThat(replicate().sentFiles()).isZero();
        assertRefused(Reason.REFUSED, "is a writable volume", this::update);
        String name = names(replica, "packs").get(0);
        TestVolume.flipBit(replica.resolve(name), 5000);
        try (TestVolume copy = TestVolume.existing(replica, false)) {
            assertThat(repair(copy, folder(volume.folder)).restoredFiles()).isEqualTo(1);
        }
        bucket.delete(name);
        assertThat(repair(volume, folder(replica)).restoredFiles()).isEqualTo(1);
        volume.engine().mirror().sync();
        assertThat(Manifest.of(attach(BucketSetup.Mode.FOLLOW))).isEqualTo(manifest(replica));
    }

    private Replicator.Report update() throws IOException {
        return replicate(volume, target(S3Server.direct(address)), (done, total) -> {});
    }

    /** Lets a writer attach and store a file, and returns why an update then fails. */
    private Throwable updateAfterWriter(BucketSetup.Mode mode) throws IOException {
        try (TestVolume writer = attach(mode)) {
            store(writer, 3);
        }
        return catchThrowable(this::update);
    }

    private Target target(Bucket through) throws IOException {
        return new BucketTarget(RemoteSettings.of(address, 4 << 20), through, volume.time, 1 << 20);
    }

    /** A bucket that refuses the puts and deletions for which the test holds. */
    private Bucket failingAt(Predicate<String> fails) {
        Bucket real = S3Server.direct(address);
        return (Bucket) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Bucket.class}, (self, method, arguments) -> {
                    if (method.getName().matches("put|delete") && fails.test(method.getName() + " " + arguments[0])) {
                        throw new VarveException(Reason.UNAVAILABLE, "cut off");
                    }
                    try {
                        return method.invoke(real, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }

    private TestVolume attach(BucketSetup.Mode mode) throws IOException {
        Path folder = root.resolve("attached" + attached++);
        Remotes.attach(folder, RemoteSettings.of(address, 4 << 20), mode, volume.options());
        return open(folder);
    }

    private List<String> in(String folder) throws IOException {
        return bucket.list(folder + "/").stream().map(Bucket.Item::name).toList();
    }
}
