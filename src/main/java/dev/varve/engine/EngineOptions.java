package dev.varve.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.StoreOptions;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.keys.AmbientKeys;
import dev.varve.keys.KeySource;
import dev.varve.namespace.rules.HostTime;
import dev.varve.storage.Compressor;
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
 * @param keys is asked only if the volume is encrypted
 */
public record EngineOptions(
        Access access,
        long memory,
        boolean background,
        HostTime time,
        Function<Path, Storage> storage,
        KeySource keys) {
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

    /** With the key that the environment gives. */
    public EngineOptions(
            Access access, long memory, boolean background, HostTime time, Function<Path, Storage> storage) {
        this(access, memory, background, time, storage, AmbientKeys.usual());
    }

    public EngineOptions with(KeySource other) {
        return new EngineOptions(access, memory, background, time, storage, other);
    }

    /** The usual options; the system property {@code varve.memory} gives the cap. */
    public static EngineOptions of(Access access) throws VarveException {
        String cap = System.getProperty("varve.memory");
        return new EngineOptions(
                access, cap == null ? DEFAULT_MEMORY : parseMemory(cap), true, HostTime.system(), LocalStorage::new);
    }

    StoreOptions store(VolumeConfig config, long packSize) {
        return new StoreOptions(
                config.alignment(),
                config.deviations(),
                config.level() != Compressor.NONE,
                config.get(ConfigKey.VERIFY_SHARED),
                packSize,
                memory,
                config.get(ConfigKey.GENERALIZED),
                config.get(ConfigKey.UNPACK));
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
