package dev.varve.keys;

import dev.varve.crypto.Ciphers;
import org.bouncycastle.crypto.generators.Argon2BytesGenerator;
import org.bouncycastle.crypto.params.Argon2Parameters;

/** Makes each guess at a passphrase costly. The parameters are the second choice of RFC 9106, and part of the format. */
final class Argon2id {
    private static final int KIBIBYTES = 64 << 10;
    private static final int PASSES = 3;
    private static final int LANES = 4;

    private Argon2id() {}

    /** One at a time, which bounds the memory. */
    static synchronized byte[] stretch(byte[] passphrase, byte[] salt) {
        Argon2BytesGenerator generator = new Argon2BytesGenerator();
        generator.init(new Argon2Parameters.Builder(Argon2Parameters.ARGON2_id)
                .withVersion(Argon2Parameters.ARGON2_VERSION_13)
                .withMemoryAsKB(KIBIBYTES)
                .withIterations(PASSES)
                .withParallelism(LANES)
                .withSalt(salt)
                .build());
        byte[] key = new byte[Ciphers.KEY];
        generator.generateBytes(passphrase, key);
        return key;
    }
}
