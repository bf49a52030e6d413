package dev.varve.keys;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.Ciphers;
import dev.varve.crypto.DataKeys;
import dev.varve.crypto.Secrets;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Ring} as it is stored: sealed under a key of its own, which is wrapped once for each slot, and signed. Until it
 * has been opened or verified, nothing in it is to be trusted.
 */
final class LockedRing {
    private static final int WRAPPED = Ciphers.KEY + Ciphers.BLOCK;

    final long serial;
    final byte[] bytes;
    private final UUID volume;
    private final List<Lock> locks = new ArrayList<>();
    private final int sealedAt;
    private final byte[] sealed;

    /** The visible part of a slot. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Lock(int number, Slot.Kind kind, long created, byte[] salt, byte[] ephemeral, byte[] wrapped) {}

    /** Bytes that make no sense are {@link Reason#DAMAGED}. */
    LockedRing(UUID volume, byte[] bytes) throws VarveException {
        this.volume = volume;
        this.bytes = bytes;
        Decoder in = new Decoder(bytes);
        serial = in.varint();
        for (int left = in.upTo(Ring.MAX_SLOTS); left > 0; left--) {
            int number = in.upTo(Integer.MAX_VALUE);
            int kind = in.upTo(Slot.Kind.ALL.size());
            if (kind == 0) {
                throw Decoder.malformed("key slot");
            }
            locks.add(new Lock(
                    number,
                    Slot.Kind.ALL.get(kind - 1),
                    in.varint(),
                    in.raw(Slot.SALT),
                    in.raw(Ciphers.KEY),
                    in.raw(WRAPPED)));
        }
        sealedAt = in.skip(0);
        sealed = in.raw(in.remaining() - Ciphers.KEY);
        if (sealed.length < Ciphers.BLOCK) {
            throw Decoder.malformed("key slots");
        }
    }

    static byte[] lock(UUID volume, Ring ring) {
        Ciphers ciphers = Ciphers.best();
        byte[] ringKey = Secrets.bytes(Ciphers.KEY);
        Encoder out = new Encoder().varint(ring.serial()).varint(ring.slots().size());
        Encoder secret = new Encoder().varint(ring.keys().generation());
        ring.keys().all().forEach(secret::raw);
        secret.varint(ring.lastOldPack()).varint(ring.lastSlot());
        for (Slot slot : ring.slots()) {
            byte[] once = Secrets.bytes(Ciphers.KEY);
            byte[] ephemeral = Slot.publicKeyOf(once);
            byte[] shared = requireNonNull(ciphers.x25519(once, slot.publicKey()));
            out.varint(slot.number())
                    .varint(Slot.Kind.ALL.indexOf(slot.kind()) + 1L)
                    .varint(slot.created());
            out.raw(slot.salt()).raw(ephemeral);
            out.raw(encrypted(wrappingKey(slot.publicKey(), shared, ephemeral), new byte[0], ringKey));
            secret.raw(slot.publicKey());
        }
        out.raw(encrypted(ringKey, context(volume, out.array(), out.size()), secret.toBytes()));
        return out.raw(ring.keys().sign(context(volume, out.array(), out.size())))
                .toBytes();
    }

    /** Those that are quick to try come first. */
    List<Lock> locks() {
        List<Lock> sorted = new ArrayList<>(locks);
        sorted.sort((a, b) -> Boolean.compare(a.kind.isSlow(), b.kind.isSlow()));
        return sorted;
    }

    boolean isSignedWith(DataKeys keys) {
        int end = bytes.length - Ciphers.KEY;
        return MessageDigest.isEqual(
                keys.sign(context(volume, bytes, end)), Arrays.copyOfRange(bytes, end, bytes.length));
    }

    /** Null if the key is not that slot's. If it is, and the rest has been changed, that is {@link Reason#DAMAGED}. */
    @Nullable
    Ring open(Lock lock, byte[] privateKey) throws VarveException {
        byte[] shared = Ciphers.best().x25519(privateKey, lock.ephemeral);
        byte[] ringKey = shared == null
                ? null
                : decrypted(
                        wrappingKey(Slot.publicKeyOf(privateKey), shared, lock.ephemeral), new byte[0], lock.wrapped);
        if (ringKey == null) {
            return null;
        }
        byte[] secret = decrypted(ringKey, context(volume, bytes, sealedAt), sealed);
        Ring ring = secret == null ? null : decode(new Decoder(secret));
        if (ring == null || !isSignedWith(ring.keys())) {
            throw new VarveException(Reason.DAMAGED, "the key slots have been tampered with");
        }
        return ring;
    }

    private Ring decode(Decoder in) throws VarveException {
        List<byte[]> keys = new ArrayList<>();
        for (int left = in.count(); left > 0; left--) {
            keys.add(in.raw(Ciphers.KEY));
        }
        long lastOldPack = in.varint();
        int lastSlot = in.upTo(Integer.MAX_VALUE);
        List<Slot> slots = new ArrayList<>();
        for (Lock lock : locks) {
            slots.add(new Slot(lock.number, lock.kind, lock.created, lock.salt, in.raw(Ciphers.KEY)));
        }
        return new Ring(serial, new DataKeys(keys), lastOldPack, lastSlot, List.copyOf(slots));
    }

    /** The public key is known only inside the volume. So no stranger can offer a slot data keys of his own. */
    private static byte[] wrappingKey(byte[] publicKey, byte[] shared, byte[] ephemeral) {
        return Ciphers.best()
                .hmac(publicKey, new Encoder().raw(shared).raw(ephemeral).toBytes());
    }

    private static byte[] context(UUID volume, byte[] bytes, int length) {
        return new Encoder()
                .raw(("keys " + volume + "\n").getBytes(UTF_8))
                .raw(bytes, 0, length)
                .toBytes();
    }

    private static byte[] encrypted(byte[] key, byte[] associated, byte[] plain) {
        byte[] result = Arrays.copyOf(plain, plain.length + Ciphers.BLOCK);
        Ciphers.best().encrypt(key, associated, result, 0, plain.length);
        return result;
    }

    private static byte @Nullable [] decrypted(byte[] key, byte[] associated, byte[] encrypted) {
        byte[] result = encrypted.clone();
        int length = result.length - Ciphers.BLOCK;
        return Ciphers.best().decrypt(key, associated, result, 0, length) ? Arrays.copyOf(result, length) : null;
    }
}
