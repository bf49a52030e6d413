package dev.varve.mirror;

import static dev.varve.volume.TestVolume.assertFails;

import dev.varve.VarveException.Reason;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.rules.Span;
import dev.varve.storage.Bucket;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.Encrypted;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A writer with a cache of 4 MiB, whose way to the bucket leads through a proxy, and folders that attach to it. */
abstract class RemoteScenario {
    static final int MIB = 1 << 20;
    static final int CACHE = 4 * MIB;
    static final EngineOptions OPTIONS = new EngineOptions(
            EngineOptions.Access.READ_WRITE, 256 << 20, false, new FakeTime(), LocalStorage::new, TestVolume.KEYS);

    Path root;
    FlakyProxy proxy;
    RemoteSettings settings;
    Bucket bucket;
    TestVolume writer;

    private final List<TestVolume> opened = new ArrayList<>();

    @BeforeEach
    void createWriter(@TempDir Path temporary) throws IOException {
        root = temporary;
        proxy = new FlakyProxy(S3Server.PORT);
        settings = new RemoteSettings(
                S3Server.newAddress(proxy.port()), CACHE, Span.parse("1s"), Span.parse("1h"), Span.parse("6s"));
        bucket = S3Server.direct(settings.address());
        Remotes.create(root.resolve("writer"), Encrypted.Switch.applyTo(VolumeConfig.defaults()), settings, OPTIONS);
        writer = open(root.resolve("writer"));
    }

    @AfterEach
    void closeAll() throws IOException {
        proxy.mend();
        try (FlakyProxy closedLast = proxy;
                Bucket direct = bucket) {
            for (TestVolume volume : opened) {
                volume.close();
            }
        }
    }

    TestVolume open(Path folder) throws IOException {
        TestVolume volume = TestVolume.existing(folder, false);
        opened.add(volume);
        return volume;
    }

    TestVolume attach(BucketSetup.Mode mode) throws IOException {
        Path folder = root.resolve("attached" + opened.size());
        Remotes.attach(folder, settings, mode, OPTIONS);
        return open(folder);
    }

    static void sync(TestVolume volume) throws IOException {
        volume.engine().mirror().sync();
    }

    static boolean has(TestVolume volume, String path) throws IOException {
        return volume.namespace().find(TestVolume.path(path)) != null;
    }

    List<String> inBucket(String folder) throws IOException {
        return bucket.list(folder + "/").stream().map(Bucket.Item::name).toList();
    }

    /** Ends an outage, and waits until the client tries again. */
    void mend() throws InterruptedException {
        proxy.mend();
        Thread.sleep(settings.timeout().millis() / 15 + 20);
    }

    /** The folder as a crash would leave it now. The writer is closed without a chance to upload. */
    Path crash() throws Exception {
        Path image = root.resolve("crashed" + opened.size());
        TestVolume.copyFolder(writer.folder, image);
        proxy.spoil(request -> FlakyProxy.Fault.DROP);
        assertFails(Reason.UNAVAILABLE, writer::close);
        proxy.mend();
        return image;
    }
}
