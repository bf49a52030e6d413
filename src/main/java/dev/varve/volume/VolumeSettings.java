package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.dedup.split.Split;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.path.Glob;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.List;

/**
 * The settings of a new volume: what the options of {@code varve init} choose. Immutable; each {@code with} method
 * gives a changed copy. A value that makes no sense is an {@link IllegalArgumentException}.
 */
public final class VolumeSettings {
    private static final long DAY = 86_400;

    private final int alignment;
    private final int level;
    private final boolean deviations;
    private final Split split;
    private final Policy policy;

    private VolumeSettings(int alignment, int level, boolean deviations, Split split, Policy policy) {
        this.alignment = alignment;
        this.level = level;
        this.deviations = deviations;
        this.split = split;
        this.policy = policy;
    }

    /** Unaligned, zstd at level 3, with deviations, and with no file locking by itself. */
    public static VolumeSettings defaults() {
        return new VolumeSettings(1, VolumeConfig.DEFAULT_LEVEL, true, Split.NONE, Policy.DEFAULT);
    }

    /** Cuts segments only at multiples of 1 or 64 bytes. Fixed for the volume's life. */
    public VolumeSettings withAlignment(int bytes) {
        int parsed = Argument.checked(() -> VolumeConfig.parseAlignment(Integer.toString(bytes)));
        return new VolumeSettings(parsed, level, deviations, split, policy);
    }

    /** Takes {@code zstd}, {@code zstd:1} to {@code zstd:19}, or {@code none}. */
    public VolumeSettings withCompression(String codec) {
        int parsed = Argument.checked(() -> VolumeConfig.parseCompression(codec));
        return new VolumeSettings(alignment, parsed, deviations, split, policy);
    }

    /** Whether similar data is shared too, and not only identical data. */
    public VolumeSettings withDeviations(boolean enabled) {
        return new VolumeSettings(alignment, level, enabled, split, policy);
    }

    /** Stores the lowest bits of every chunk of a file apart, so that files that differ only there share the rest. */
    public VolumeSettings withGeneralized(int chunkBytes, int bits, ByteOrder order) {
        Split chosen = new Split(chunkBytes, bits, order.equals(ByteOrder.BIG_ENDIAN));
        return new VolumeSettings(alignment, level, deviations, chosen, policy);
    }

    /** How long a file written through a mount stays a draft once closed. Files stored by this API are sealed at once. */
    public VolumeSettings withGrace(Duration grace) {
        return with(new Policy(span(grace), policy.retain(), policy.lockAfter(), policy.lockExclude()));
    }

    /** Has every file lock by itself, for this long; zero for never. */
    public VolumeSettings withRetention(Duration retention) {
        return retaining(span(retention));
    }

    /** The same in calendar years. */
    public VolumeSettings withRetentionYears(int years) {
        return retaining(Argument.checked(() -> Span.parse(years + "y")));
    }

    /** With a retention: how long after sealing a file locks. The default is five minutes. */
    public VolumeSettings withLockAfter(Duration delay) {
        return with(new Policy(policy.grace(), policy.retain(), span(delay), policy.lockExclude()));
    }

    /**
     * Shell patterns for the names that do not lock until renamed. They replace the default, which covers the temporary
     * and lock files of rsync, Office, LibreOffice, Explorer and Finder.
     */
    public VolumeSettings withLockExclude(List<String> globs) {
        List<String> copy = List.copyOf(globs);
        for (String glob : copy) {
            Argument.checked(() -> Name.utf8(Glob.checked(glob)));
        }
        return with(new Policy(policy.grace(), policy.retain(), policy.lockAfter(), copy));
    }

    /** These settings, with a new volume id. */
    VolumeConfig newConfig() throws VarveException {
        return VolumeConfig.of(alignment, level, deviations, policy).withSplit(split);
    }

    private VolumeSettings retaining(Span retain) {
        return with(new Policy(policy.grace(), retain, policy.lockAfter(), policy.lockExclude()));
    }

    private VolumeSettings with(Policy changed) {
        return new VolumeSettings(alignment, level, deviations, split, changed);
    }

    private static Span span(Duration duration) {
        if (duration.getNano() != 0) {
            throw new IllegalArgumentException(duration + " is not a whole number of seconds");
        }
        long seconds = duration.getSeconds();
        return Argument.checked(() -> Span.parse(seconds % DAY == 0 ? seconds / DAY + "d" : seconds + "s"));
    }
}
