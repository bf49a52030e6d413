package dev.varve.crypto;

import org.jspecify.annotations.Nullable;

/** The standard algorithms that encryption is made of. All implementations give identical output and are thread-safe. */
public interface Ciphers {
    /** The length of every key, and of an HMAC. */
    int KEY = 32;

    /** The length of an AES block, and of an authentication tag. */
    int BLOCK = 16;

    /** The host's libcrypto if there is one, or else the JDK's, as also with {@code VARVE_KERNEL=java}. */
    static Ciphers best() {
        return OpenSslCiphers.OR_FALLBACK;
    }

    /**
     * Encrypts a range in place with AES-256-GCM, and puts the tag after it. The nonce is zero, so a key must be used
     * for one message only.
     */
    void encrypt(byte[] key, byte[] associated, byte[] data, int offset, int length);

    /** The reverse. If it returns false, the range has been changed by someone, and what it holds now is worthless. */
    boolean decrypt(byte[] key, byte[] associated, byte[] data, int offset, int length);

    /** Encrypts each block by itself with AES-256, in place. */
    void permute(byte[] key, byte[] blocks);

    /** HMAC-SHA-256 of a short message. */
    byte[] hmac(byte[] key, byte[] message);

    /** The function of RFC 7748, or null for one of the points that give zero whatever the scalar. */
    byte @Nullable [] x25519(byte[] scalar, byte[] point);
}
