package dev.varve.namespace.inode;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/**
 * What keeps one version of an entry from being purged. Unlike the locks of a {@link Protection} itself, it lets the
 * entry change: the version is then kept as a former one.
 *
 * @param locksAt on the volume's clock of elapsed time, or {@link Protection#NEVER}
 * @param retainUntil milliseconds since 1970, or 0
 */
public record VersionLock(long locksAt, long retainUntil, boolean hold) {
    public static final VersionLock NONE = new VersionLock(Protection.NEVER, 0, false);

    /** This lock, changed so that it begins no later, and ends no earlier, than {@code old}. */
    public VersionLock atLeast(VersionLock old) {
        return new VersionLock(
                Protection.earlier(locksAt, old.locksAt), Math.max(retainUntil, old.retainUntil), hold || old.hold);
    }

    public VersionLock withHold(boolean held) {
        return new VersionLock(locksAt, retainUntil, held);
    }

    void encode(Encoder out) {
        out.varint((locksAt + 1) << 1 | (hold ? 1 : 0));
        if (locksAt != Protection.NEVER) {
            out.varint(retainUntil);
        }
    }

    static VersionLock decode(Decoder in) throws VarveException {
        long word = in.varint();
        long locksAt = (word >>> 1) - 1;
        return new VersionLock(locksAt, locksAt == Protection.NEVER ? 0 : in.varint(), (word & 1) != 0);
    }
}
