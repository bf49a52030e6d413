package dev.varve.transfer.stamp;

import dev.varve.crypto.DataKeys;
import dev.varve.engine.Engine;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Encoder;
import java.util.Map;
import java.util.TreeMap;

/** Computes tokens. */
final class Tokens {
    /** Empty unless the volume is encrypted, where nobody else may compute a token, to recognise a file or to plant it. */
    private final byte[] secret;

    Tokens(Engine engine) {
        DataKeys keys = engine.disk().envelopes().keys();
        secret = keys == null ? new byte[0] : keys.localSecret();
    }

    long of(byte[] stamp, Fingerprint content, Map<Name, byte[]> xattrs) {
        Encoder all = new Encoder(160).raw(secret).sized(stamp).raw(content.toBytes());
        if (!xattrs.isEmpty()) {
            new TreeMap<>(xattrs)
                    .forEach((name, value) -> all.sized(name.bytes()).sized(value));
        }
        return Fingerprint.hash(all.array(), all.size()).key();
    }
}
