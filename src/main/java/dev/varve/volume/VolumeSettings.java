package dev.varve.volume;

import static java.util.Objects.requireNonNull;

import dev.varve.control.Session;
import dev.varve.control.SetRequest;
import dev.varve.dedup.split.Split;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.GlobList;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.path.Glob;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Span;
import java.io.IOException;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The settings of a new volume: what the options of {@code varve init} choose. Immutable; each {@code with} method
 * gives a changed copy. A value that makes no sense is an {@link IllegalArgumentException}.
 */
public final class VolumeSettings {
    private static final long DAY = 86_400;

    private final VolumeConfig config;

    private VolumeSettings(VolumeConfig config) {
        this.config = config;
    }

    /** Unaligned, zstd at level 3, with deviations, and with no file locking by itself. */
    public static VolumeSettings defaults() {
        return new VolumeSettings(VolumeConfig.defaults());
    }

    /** Cuts segments only at multiples of 1 or 64 bytes. Fixed for the volume's life. */
    public VolumeSettings withAlignment(int bytes) {
        return new VolumeSettings(Argument.checked(() -> config.withAlignment(bytes)));
    }

    /** Takes {@code zstd}, {@code zstd:1} to {@code zstd:19}, or {@code none}. */
    public VolumeSettings withCompression(String codec) {
        return with(ConfigKey.COMPRESSION, Argument.checked(() -> VolumeConfig.parseCompression(codec)));
    }

    /** Whether similar data is shared too, and not only identical data. */
    public VolumeSettings withDeviations(boolean enabled) {
        return with(ConfigKey.DEVIATIONS, enabled);
    }

    /** Stores the lowest bits of every chunk of a file apart, so that files that differ only there share the rest. */
    public VolumeSettings withGeneralized(int chunkBytes, int bits, ByteOrder order) {
        return with(ConfigKey.GENERALIZED, new Split(chunkBytes, bits, order.equals(ByteOrder.BIG_ENDIAN)));
    }

    /** Whether the text inside gzip, zip and PDF files and PostgreSQL dumps is deduplicated. They read back bit for bit. */
    public VolumeSettings withUnpack(boolean enabled) {
        return with(ConfigKey.UNPACK, enabled);
    }

    /** Keeps 1 to 50 per cent of parity, so that damaged sectors heal by themselves; 0 for none. */
    public VolumeSettings withParity(int percent) {
        return with(ConfigKey.PARITY, Argument.checked(() -> VolumeConfig.parseParity(percent + "%")));
    }

    /** How long a file written through a mount stays a draft once closed. Files stored by this API are sealed at once. */
    public VolumeSettings withGrace(Duration grace) {
        return with(ConfigKey.GRACE, span(grace));
    }

    /** Keeps whatever is replaced, renamed or deleted for this long; see {@link Volume#history}. Zero for not at all. */
    public VolumeSettings withVersions(Duration span) {
        return with(ConfigKey.VERSIONS, span(span));
    }

    /** The same without an end. */
    public VolumeSettings withVersionsForever() {
        return with(ConfigKey.VERSIONS, Span.FOREVER);
    }

    /** Has every file lock by itself, for this long; zero for never. */
    public VolumeSettings withRetention(Duration retention) {
        return with(ConfigKey.RETAIN, span(retention));
    }

    /** The same in calendar years. */
    public VolumeSettings withRetentionYears(int years) {
        return with(ConfigKey.RETAIN, Argument.checked(() -> Span.parse(years + "y")));
    }

    /** With a retention: how long after sealing a file locks. The default is five minutes. */
    public VolumeSettings withLockAfter(Duration delay) {
        return with(ConfigKey.LOCK_AFTER, span(delay));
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
        return with(ConfigKey.LOCK_EXCLUDE, Argument.checked(() -> GlobList.of(copy)));
    }

    /** Any setting, by the key and value that {@code varve set} takes. */
    public VolumeSettings with(String key, String value) {
        return new VolumeSettings(Argument.checked(() -> config.with(key, value)));
    }

    /** The editable settings of a volume that is open. */
    static Map<String, String> of(Session session) throws IOException {
        return Collections.unmodifiableMap(session.call(new SetRequest(null)).settings());
    }

    /** Changes a setting of a volume that is open, and says whether the value is in effect. */
    static boolean set(Session session, String key, String value) throws IOException {
        SetRequest request = new SetRequest(new SetRequest.Assignment(requireNonNull(key), requireNonNull(value)));
        return requireNonNull(session.call(request).outcome()).inEffect();
    }

    /** These settings, with a new volume id. */
    VolumeConfig newConfig() {
        return config.withId(UUID.randomUUID());
    }

    private <T> VolumeSettings with(ConfigKey<T> key, T value) {
        return new VolumeSettings(config.with(key, value));
    }

    private static Span span(Duration duration) {
        if (duration.getNano() != 0) {
            throw new IllegalArgumentException(duration + " is not a whole number of seconds");
        }
        long seconds = duration.getSeconds();
        return Argument.checked(() -> Span.parse(seconds % DAY == 0 ? seconds / DAY + "d" : seconds + "s"));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VolumeSettings that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    private List<?> values() {
        return List.of(config.texts(), config.alignment(), config.features());
    }
}
