package dev.varve.crypto;

import java.security.SecureRandom;

/** Randomness that nobody can foresee. */
public final class Secrets {
    private static final SecureRandom RANDOM = new SecureRandom();

    private Secrets() {}

    public static byte[] bytes(int count) {
        byte[] bytes = new byte[count];
        RANDOM.nextBytes(bytes);
        return bytes;
    }

    public static int below(int bound) {
        return RANDOM.nextInt(bound);
    }
}
