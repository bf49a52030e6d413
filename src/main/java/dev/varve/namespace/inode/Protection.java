package dev.varve.namespace.inode;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/**
 * The stored times from which an entry's state follows. Nothing is written when a state changes; only time passes.
 *
 * @param sealsAt on the volume's clock of elapsed time; 0 for sealed from the start, {@link #NEVER} while nothing is due
 * @param locksAt on the same clock
 * @param retainUntil milliseconds since 1970, or 0
 * @param exempt whether its name has kept the volume's policy from applying to it so far
 * @param version on a volume that keeps versions, the volume's policy locks only this, and not the entry
 */
public record Protection(
        long sealsAt, long locksAt, long retainUntil, boolean hold, boolean exempt, VersionLock version) {
    public static final long NEVER = -1;

    public static Protection draft(boolean exempt) {
        return new Protection(NEVER, NEVER, 0, false, exempt, VersionLock.NONE);
    }

    /** This protection, changed so that it locks no later, and ends no earlier, than {@code old}. */
    public Protection atLeast(Protection old) {
        return new Protection(
                sealsAt,
                earlier(locksAt, old.locksAt),
                Math.max(retainUntil, old.retainUntil),
                hold || old.hold,
                exempt,
                version.atLeast(old.version));
    }

    public Protection with(VersionLock other) {
        return new Protection(sealsAt, locksAt, retainUntil, hold, exempt, other);
    }

    static long earlier(long one, long other) {
        return one == NEVER || (other != NEVER && other < one) ? other : one;
    }

    /** Without the version's lock, which comes at the end of an inode. */
    void encode(Encoder out) {
        out.varint((sealsAt + 1) << 3 | (locksAt == NEVER ? 0 : 4) | (hold ? 2 : 0) | (exempt ? 1 : 0));
        if (locksAt != NEVER) {
            out.varint(locksAt).varint(retainUntil);
        }
    }

    static Protection decode(Decoder in) throws VarveException {
        long word = in.varint();
        boolean locks = (word & 4) != 0;
        return new Protection(
                (word >>> 3) - 1,
                locks ? in.varint() : NEVER,
                locks ? in.varint() : 0,
                (word & 2) != 0,
                (word & 1) != 0,
                VersionLock.NONE);
    }
}
