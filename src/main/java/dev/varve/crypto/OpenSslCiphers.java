package dev.varve.crypto;

import dev.varve.libc.Libcrypto;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The algorithms of the host's libcrypto. */
record OpenSslCiphers(Libcrypto library) implements Ciphers {
    static final Ciphers OR_FALLBACK = choose();

    @Override
    public void encrypt(byte[] key, byte[] associated, byte[] data, int offset, int length) {
        library.gcm(true, key, associated, data, offset, length);
    }

    @Override
    public boolean decrypt(byte[] key, byte[] associated, byte[] data, int offset, int length) {
        return library.gcm(false, key, associated, data, offset, length);
    }

    @Override
    public void permute(byte[] key, byte[] blocks) {
        library.ecb(key, blocks);
    }

    @Override
    public byte[] hmac(byte[] key, byte[] message) {
        return library.hmac(key, message);
    }

    @Override
    public byte @Nullable [] x25519(byte[] scalar, byte[] point) {
        return library.x25519(scalar, point);
    }

    private static Ciphers choose() {
        if ("java".equals(System.getenv("VARVE_KERNEL"))) {
            return new JdkCiphers();
        }
        try {
            return new OpenSslCiphers(new Libcrypto());
        } catch (LinkageError e) {
            LoggerFactory.getLogger(Ciphers.class)
                    .warn("using Java's ciphers, which may be much slower: {}", e.getMessage());
            return new JdkCiphers();
        }
    }
}
