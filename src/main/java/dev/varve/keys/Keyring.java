package dev.varve.keys;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.DataKeys;
import dev.varve.crypto.Encryption;
import dev.varve.crypto.Secrets;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;

/** The keys of an open volume. It keeps the private key of the slot that was opened, to follow another's changes. */
public final class Keyring implements Encryption {
    private final UUID volume;
    private final int ownSlot;
    private final byte[] privateKey;
    private final Object changing = new Object();
    private volatile State state;

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record State(Ring ring, byte[] stored) {}

    private Keyring(UUID volume, int ownSlot, byte[] privateKey, State state) {
        this.volume = volume;
        this.ownSlot = ownSlot;
        this.privateKey = privateKey;
        this.state = state;
    }

    /** New keys, with one slot. */
    public static Keyring create(UUID volume, Secret secret, Instant now) throws VarveException {
        byte[] salt = Secrets.bytes(Slot.SALT);
        byte[] privateKey = requireNonNull(secret.privateKey(secret.kind(), salt));
        Ring ring = Ring.of(new Slot(0, secret.kind(), now.toEpochMilli(), salt, Slot.publicKeyOf(privateKey)));
        return new Keyring(volume, ring.lastSlot(), privateKey, new State(ring, LockedRing.lock(volume, ring)));
    }

    /** Opens the first of some copies of the key slots that admits the secret, and is intact. */
    public static Keyring open(UUID volume, List<byte[]> copies, Secret secret, String shown) throws VarveException {
        VarveException damage = null;
        boolean tried = false;
        for (byte[] copy : copies) {
            try {
                LockedRing locked = new LockedRing(volume, copy);
                for (LockedRing.Lock lock : locked.locks()) {
                    byte[] privateKey = secret.privateKey(lock.kind(), lock.salt());
                    Ring ring = privateKey == null ? null : locked.open(lock, privateKey);
                    if (privateKey != null && ring != null) {
                        return new Keyring(volume, lock.number(), privateKey, new State(ring, copy));
                    }
                }
                tried = true;
            } catch (VarveException e) {
                damage = e;
            }
        }
        throw tried
                ? new VarveException(Reason.NO_KEY, "wrong key: it opens none of the key slots of " + shown)
                : new VarveException(
                        Reason.DAMAGED,
                        shown + " has no intact copy of its key slots; restore its journal from a copy",
                        damage);
    }

    /** Of stored key slots, and unverified; 0 if they make no sense. */
    public static long serialOf(UUID volume, byte[] stored) {
        try {
            return new LockedRing(volume, stored).serial;
        } catch (VarveException e) {
            return 0;
        }
    }

    /** The lock of whoever changes the keys, from deciding on a change until it is durable. */
    public Object changing() {
        return changing;
    }

    public Ring ring() {
        return state.ring;
    }

    /** The number of the slot with which the volume was opened. */
    public int ownSlot() {
        return ownSlot;
    }

    /** The journal must stand still meanwhile, and its next record makes the change durable. */
    public synchronized void change(Ring next) {
        state = new State(next, LockedRing.lock(volume, next));
    }

    @Override
    public DataKeys keys() {
        return state.ring.keys();
    }

    @Override
    public byte[] slots() {
        return state.stored;
    }

    @Override
    public synchronized boolean learn(byte[] slots) throws VarveException {
        if (Arrays.equals(slots, slots())) {
            return true;
        }
        if (serialOf(volume, slots) == 0 || !new LockedRing(volume, slots).isSignedWith(keys())) {
            return false;
        }
        LockedRing locked = new LockedRing(volume, slots);
        if (locked.serial <= ring().serial()) {
            return true;
        }
        for (LockedRing.Lock lock : locked.locks()) {
            Ring newer = lock.number() == ownSlot ? locked.open(lock, privateKey) : null;
            if (newer != null) {
                // Otherwise they are those of a copy that has gone its own way.
                state = newer.keys().continues(keys()) ? new State(newer, slots) : state;
                return true;
            }
        }
        throw new VarveException(
                Reason.NO_KEY, "key " + ownSlot + " has been removed from the volume; open it with another");
    }

    @Override
    public Encryption fork() {
        return new Keyring(volume, ownSlot, privateKey, state);
    }
}
