package dev.varve.keys;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.DataKeys;
import java.util.ArrayList;
import java.util.List;

/**
 * All that a volume's key slots hold, once one of them has been opened. {@link LockedRing} is its stored form.
 *
 * @param serial counts the changes, from 1
 * @param lastOldPack no pack with a greater id holds anything that an older data key has sealed
 * @param lastSlot the greatest number that a slot has ever had
 */
public record Ring(long serial, DataKeys keys, long lastOldPack, int lastSlot, List<Slot> slots) {
    static final int MAX_SLOTS = 32;

    static Ring of(Slot first) throws VarveException {
        return new Ring(0, DataKeys.random(), 0, 0, List.of()).with(first);
    }

    /** The slot gets the next number. */
    public Ring with(Slot slot) throws VarveException {
        if (slots.size() == MAX_SLOTS) {
            throw new VarveException(Reason.TOO_LARGE, "a volume has at most " + MAX_SLOTS + " keys; remove one first");
        }
        List<Slot> more = new ArrayList<>(slots);
        more.add(new Slot(lastSlot + 1, slot.kind(), slot.created(), slot.salt(), slot.publicKey()));
        return new Ring(serial + 1, keys, lastOldPack, lastSlot + 1, List.copyOf(more));
    }

    public Ring without(int number) throws VarveException {
        List<Slot> rest = slots.stream().filter(slot -> slot.number() != number).toList();
        if (rest.size() == slots.size()) {
            throw new VarveException(
                    Reason.NOT_FOUND, "there is no key " + number + "; `varve key list` shows the keys");
        }
        if (rest.isEmpty()) {
            throw new VarveException(
                    Reason.REFUSED,
                    "key " + number + " is the last one, and nothing could be read without it; add another first");
        }
        return new Ring(serial + 1, keys, lastOldPack, lastSlot, rest);
    }

    /** With a new data key. */
    public Ring rotated() {
        return new Ring(serial + 1, keys.rotated(), lastOldPack, lastSlot, slots);
    }

    public Ring withLastOldPack(long pack) {
        return new Ring(serial, keys, pack, lastSlot, slots);
    }
}
