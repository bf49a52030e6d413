package dev.varve.fuse;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.namespace.path.Name;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The offsets of listings. Folders are listed in the order of their names, and the offset after an entry is a hash of
 * its folder and name, so it means the same on every descriptor, whatever else comes and goes. This remembers the names
 * behind recent offsets: a name that still exists could be found again by its hash, but a deleted one could not.
 *
 * <p>Thread-safe.
 */
final class Offsets {
    /** The offsets after "." and "..". All others are larger. */
    static final long AFTER_SELF = 1;

    static final long AFTER_PARENT = 2;

    /** What remembering a name takes without its bytes. */
    private static final int NAME_BYTES = 96;

    /** Secret, so that nobody can choose two names with the same offset. */
    private final long key = ThreadLocalRandom.current().nextLong();

    private final long capacity;

    @GuardedBy("this")
    private final Map<Long, Name> recent = new LinkedHashMap<>(1024, 0.75f, true);

    @GuardedBy("this")
    private long weight;

    Offsets(long capacity) {
        this.capacity = capacity;
    }

    /** The offset after an entry. It has 62 bits, which leaves room for programs that add to it. */
    long after(long folder, Name name) {
        long hash = mix(key + folder);
        for (byte b : name.bytes()) {
            hash = mix(hash + b) ^ key;
        }
        return Math.max(AFTER_PARENT + 1, mix(hash) >>> 2);
    }

    /** The same, for an offset that is given out. */
    long give(long folder, Name name) {
        long offset = after(folder, name);
        synchronized (this) {
            Name old = recent.put(offset, name);
            weight += weightOf(name) - (old == null ? 0 : weightOf(old));
            while (weight > capacity) {
                Iterator<Name> oldest = recent.values().iterator();
                weight -= weightOf(oldest.next());
                oldest.remove();
            }
        }
        return offset;
    }

    /** For a name that has just been deleted or renamed, and whose offset somebody may hold. */
    void noteRemoved(long folder, Name name) {
        give(folder, name);
    }

    /** The name before an offset, or null if it is not remembered. */
    synchronized @Nullable Name nameBefore(long offset) {
        return recent.get(offset);
    }

    private static int weightOf(Name name) {
        return NAME_BYTES + name.bytes().length;
    }

    private static long mix(long value) {
        long mixed = (value ^ (value >>> 32)) * 0x9e3779b97f4a7c15L;
        return mixed ^ (mixed >>> 29);
    }
}
