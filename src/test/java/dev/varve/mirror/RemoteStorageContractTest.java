package dev.varve.mirror;

import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.storage.StorageContract;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** The contract, with every closed pack in the bucket alone and a network that spoils requests. */
class RemoteStorageContractTest extends StorageContract {
    @AutoClose
    private FlakyProxy proxy;

    @AutoClose
    private Bucket bucket;

    @AutoClose
    private RemoteStorage storage;

    @BeforeEach
    void connect(@TempDir Path folder) throws IOException {
        proxy = new FlakyProxy(S3Server.PORT);
        proxy.spoilSome(1);
        BucketAddress address = S3Server.newAddress(proxy.port());
        bucket = S3Server.open(address, S3Server.SECRET, Duration.ofSeconds(15));
        Heads heads = new Heads(bucket, address);
        heads.claim(1);
        storage = new RemoteStorage(folder, new LocalStorage(folder), bucket, heads, 1 << 20);
    }

    @Override
    protected Storage storage() {
        return storage;
    }

    @Override
    protected void settle(String name) throws IOException {
        if (name.startsWith("packs/")) {
            storage.upload(name, Long.MAX_VALUE);
            storage.forgetAll();
        }
    }
}
