package dev.varve.crypto;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A volume's data keys, oldest first; a key's place, from 1, is its generation. The newest seals, and all open what they
 * have sealed. Immutable.
 *
 * <p>Sealed bytes are a generation, a random salt, the ciphertext of a length, the content and padding, and a tag. Each
 * salt gives a key of its own, so nothing depends on a counter, which would repeat when a volume is copied.
 */
public final class DataKeys {
    private static final int SALT = 16;
    private static final int CIPHERTEXT = Integer.BYTES + SALT;

    /** What sealing adds, besides padding. */
    public static final int OVERHEAD = CIPHERTEXT + Integer.BYTES + Ciphers.BLOCK;

    /** Where the content starts in bytes that have been opened. */
    public static final int CONTENT = CIPHERTEXT + Integer.BYTES;

    /** Padding never takes content beyond this, so that it still fits an envelope. */
    private static final int MAX_PADDED = (64 << 20) - 64;

    /** The first byte of the message from which a key is derived. */
    private static final byte SEALING = 1;

    private static final byte HASHING = 2;
    private static final byte SIGNING = 3;
    private static final byte LOCAL = 4;

    private final Ciphers ciphers = Ciphers.best();
    private final List<byte[]> keys;

    public DataKeys(List<byte[]> keys) {
        this.keys = List.copyOf(keys);
    }

    /** One new key. */
    public static DataKeys random() {
        return new DataKeys(List.of()).rotated();
    }

    /** These and a new one. */
    public DataKeys rotated() {
        List<byte[]> more = new ArrayList<>(keys);
        more.add(Secrets.bytes(Ciphers.KEY));
        return new DataKeys(more);
    }

    public List<byte[]> all() {
        return keys;
    }

    /** That of the newest key. */
    public int generation() {
        return keys.size();
    }

    public boolean continues(DataKeys earlier) {
        return earlier.generation() <= generation()
                && MessageDigest.isEqual(
                        keys.get(earlier.generation() - 1), earlier.keys.get(earlier.generation() - 1));
    }

    /** The length of content of this length once it is sealed. Padmé leaves it O(log log n) bits of information. */
    public static int sealedLength(int length) {
        int exponent = 31 - Integer.numberOfLeadingZeros(length | 1);
        int mask = (1 << Math.max(0, exponent - (32 - Integer.numberOfLeadingZeros(exponent)))) - 1;
        return OVERHEAD + Math.max(length, Math.min(MAX_PADDED, (length + mask) & ~mask));
    }

    /** Seals a range into {@link #sealedLength} zeros at {@code into[at]}. It opens only with the same {@code place}. */
    public void seal(byte[] place, byte[] content, int offset, int length, byte[] into, int at) {
        ByteBuffer.wrap(into)
                .position(at)
                .putInt(generation())
                .put(Secrets.bytes(SALT))
                .putInt(length)
                .put(content, offset, length);
        int size = sealedLength(length) - CIPHERTEXT - Ciphers.BLOCK;
        ciphers.encrypt(messageKey(generation(), into, at), place, into, at + CIPHERTEXT, size);
    }

    public byte[] seal(byte[] place, byte[] content) {
        byte[] sealed = new byte[sealedLength(content.length)];
        seal(place, content, 0, content.length, sealed, 0);
        return sealed;
    }

    /** Opens a range in place. Returns the length of the content at {@code at + CONTENT}, or -1 if it is not authentic. */
    public int open(byte[] place, byte[] sealed, int at, int length) {
        ByteBuffer in = ByteBuffer.wrap(sealed);
        int generation = length < OVERHEAD ? 0 : in.getInt(at);
        int size = length - CIPHERTEXT - Ciphers.BLOCK;
        boolean authentic = generation >= 1
                && generation <= generation()
                && ciphers.decrypt(messageKey(generation, sealed, at), place, sealed, at + CIPHERTEXT, size);
        int content = authentic ? in.getInt(at + CIPHERTEXT) : -1;
        return content >= 0 && content <= length - OVERHEAD ? content : -1;
    }

    /** The content, or null if it is not authentic. The array is spoilt. */
    public byte @Nullable [] open(byte[] place, byte[] sealed) {
        int length = open(place, sealed, 0, sealed.length);
        return length < 0 ? null : Arrays.copyOfRange(sealed, CONTENT, CONTENT + length);
    }

    /** A keyed function of 16-byte blocks, which it replaces in place. */
    public Consumer<byte[]> hasher(int generation) {
        byte[] key = ciphers.hmac(keys.get(generation - 1), new byte[] {HASHING});
        return blocks -> ciphers.permute(key, blocks);
    }

    /** A secret for files of no value, which changes with each rotation. */
    public byte[] localSecret() {
        return ciphers.hmac(keys.get(generation() - 1), new byte[] {LOCAL});
    }

    /** Vouches for text that stays readable. It uses the first key, so that a holder of any generation can verify it. */
    public byte[] sign(byte[] message) {
        return ciphers.hmac(ciphers.hmac(keys.get(0), new byte[] {SIGNING}), message);
    }

    private byte[] messageKey(int generation, byte[] sealed, int at) {
        byte[] message = ByteBuffer.allocate(1 + SALT)
                .put(SEALING)
                .put(sealed, at + Integer.BYTES, SALT)
                .array();
        return ciphers.hmac(keys.get(generation - 1), message);
    }
}
