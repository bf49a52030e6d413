package dev.varve.crypto;

import static java.util.Objects.requireNonNull;

import java.security.SecureRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.random.RandomGenerator;

/** Randomness that nobody can foresee. */
public final class Secrets {
    private static final SecureRandom RANDOM = new SecureRandom();

    /** Tests seed this one, because it decides which segments share a frame and a pack. No key comes from it. */
    static final AtomicReference<RandomGenerator> LENGTHS = new AtomicReference<>(RANDOM);

    private Secrets() {}

    public static byte[] bytes(int count) {
        byte[] bytes = new byte[count];
        RANDOM.nextBytes(bytes);
        return bytes;
    }

    public static int lengthBelow(int bound) {
        return requireNonNull(LENGTHS.get()).nextInt(bound);
    }
}
