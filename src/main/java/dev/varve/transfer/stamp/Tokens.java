package dev.varve.transfer.stamp;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Encoder;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.codec.digest.DigestUtils;

/** Computes tokens. For one thread. */
final class Tokens {
    private final MessageDigest sha = DigestUtils.getSha256Digest();

    long of(byte[] stamp, Fingerprint content, Map<Name, byte[]> xattrs) {
        Encoder all = new Encoder(128).sized(stamp).raw(content.toBytes());
        if (!xattrs.isEmpty()) {
            new TreeMap<>(xattrs)
                    .forEach((name, value) -> all.sized(name.bytes()).sized(value));
        }
        sha.update(all.array(), 0, all.size());
        return ByteBuffer.wrap(sha.digest()).getLong();
    }
}
