package dev.varve.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.rules.HostTime;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Sizes;
import dev.varve.storage.Storage;
import java.nio.file.Path;
import java.util.function.Function;

/**
 * How to open a volume.
 *
 * @param memory the cap on the process's resident memory, from which caches and buffers are sized
 * @param background whether a thread commits changes by itself; without it, only a sync does
 * @param storage gives the store of packs and journal for the volume's folder
 */
public record EngineOptions(
        Access access, long memory, boolean background, HostTime time, Function<Path, Storage> storage) {
    private static final long DEFAULT_MEMORY = 1L << 30;
    private static final long MIN_MEMORY = 64 << 20;

    /** What the opener means to do. */
    public enum Access {
        /** Refuse every change. */
        READ_ONLY,
        /** Allow changes, but touch nothing on disk before the first. */
        MOSTLY_READ,
        READ_WRITE
    }

    /** The usual options; the system property {@code varve.memory} gives the cap. */
    public static EngineOptions of(Access access) throws VarveException {
        String cap = System.getProperty("varve.memory");
        return new EngineOptions(
                access, cap == null ? DEFAULT_MEMORY : parseMemory(cap), true, HostTime.system(), LocalStorage::new);
    }

    static long parseMemory(String text) throws VarveException {
        long bytes;
        try {
            bytes = Sizes.parse(text);
        } catch (VarveException e) {
            throw new VarveException(Reason.INVALID, "varve.memory: " + e.getMessage(), e);
        }
        if (bytes < MIN_MEMORY) {
            throw new VarveException(Reason.INVALID, "varve.memory must be at least 64M");
        }
        return bytes;
    }
}
