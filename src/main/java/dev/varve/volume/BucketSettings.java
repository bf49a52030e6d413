package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.mirror.RemoteSettings;
import dev.varve.storage.BucketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where in S3-compatible object storage a new volume is kept. Immutable; each {@code with} method gives a changed copy.
 * A value that makes no sense is an {@link IllegalArgumentException}.
 *
 * <p>Credentials come from the environment, a profile or the host's role, as they do for the commands.
 */
public final class BucketSettings {
    private final BucketAddress address;
    private final long cacheBytes;

    private BucketSettings(BucketAddress address, long cacheBytes) {
        this.address = address;
        this.cacheBytes = cacheBytes;
    }

    /** Takes {@code s3://BUCKET/PREFIX}. The bucket must exist, with nothing under the prefix. */
    public static BucketSettings of(String url) {
        String parsed = Argument.checked(() -> BucketAddress.parseUrl(url));
        return new BucketSettings(new BucketAddress(parsed, "", ""), RemoteSettings.DEFAULT_CACHE);
    }

    /** The server, such as {@code https://s3.example.org}. The default is Amazon's. */
    public BucketSettings withEndpoint(String url) {
        String parsed = Argument.checked(() -> BucketAddress.parseEndpoint(url));
        return new BucketSettings(new BucketAddress(address.url(), parsed, address.region()), cacheBytes);
    }

    /** The default is that of the environment or profile, or {@code us-east-1}. */
    public BucketSettings withRegion(String region) {
        String parsed = Argument.checked(() -> BucketAddress.parseRegion(region));
        return new BucketSettings(new BucketAddress(address.url(), address.endpoint(), parsed), cacheBytes);
    }

    /** The most that packs may take on the local disk: at least 4 MiB, and 10 GiB by default. */
    public BucketSettings withCacheBytes(long bytes) {
        return new BucketSettings(address, Argument.checked(() -> RemoteSettings.parseCache(Long.toString(bytes))));
    }

    RemoteSettings toRemote() throws VarveException {
        return RemoteSettings.of(address, cacheBytes);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof BucketSettings that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    private List<?> values() {
        return List.of(address, cacheBytes);
    }
}
