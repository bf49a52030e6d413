package dev.varve.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.split.Split;
import dev.varve.namespace.rules.Policy;
import dev.varve.storage.Compressor;
import dev.varve.storage.Framing;
import dev.varve.storage.Unknown;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The content of a volume's {@code config} file: what is fixed for life, the features that are on, and a value for each
 * {@link ConfigKey}. Immutable.
 */
public final class VolumeConfig {
    public static final int DEFAULT_LEVEL = 3;

    private static final int MAX_LEVEL = 19;
    private static final int MAX_PARITY = 50;
    private static final String SEGMENTER = "buzhash32 window 63, 16K to 256K, mean 64K";

    private final UUID id;
    private final int alignment;
    private final Set<Feature> features;

    /** Only the values that differ from their keys' initial ones. */
    private final Map<ConfigKey<?>, Object> values;

    private VolumeConfig(UUID id, int alignment, Set<Feature> features, Map<ConfigKey<?>, Object> values) {
        this.id = id;
        this.alignment = alignment;
        this.features = Set.copyOf(features);
        this.values = Map.copyOf(values);
    }

    /** The settings of a new volume, with a new id. */
    public static VolumeConfig defaults() {
        return new VolumeConfig(UUID.randomUUID(), 1, Set.of(), Map.of());
    }

    /** The same with some choices. The globs are spelt as the file needs them. */
    public static VolumeConfig of(int alignment, int level, boolean deviations, Policy policy) throws VarveException {
        return defaults()
                .withAlignment(alignment)
                .with(ConfigKey.COMPRESSION, level)
                .with(ConfigKey.DEVIATIONS, deviations)
                .with(ConfigKey.GRACE, policy.grace())
                .with(ConfigKey.RETAIN, policy.retain())
                .with(ConfigKey.LOCK_AFTER, policy.lockAfter())
                .with(ConfigKey.LOCK_EXCLUDE, GlobList.of(policy.lockExclude()))
                .with(ConfigKey.VERSIONS, policy.versions())
                .with(ConfigKey.SEAL_IDLE, policy.sealIdle());
    }

    public UUID id() {
        return id;
    }

    public int alignment() {
        return alignment;
    }

    public Set<Feature> features() {
        return features;
    }

    /** Whether the feature is on. It stays so when the setting that turned it on is taken back. */
    public boolean has(Feature feature) {
        return features.contains(feature);
    }

    @SuppressWarnings("unchecked") // Only `with` enters a value, and under a key of its type.
    public <T> T get(ConfigKey<T> key) {
        return (T) values.getOrDefault(key, key.initial());
    }

    /** The zstd level, or {@link Compressor#NONE}. */
    public int level() {
        return get(ConfigKey.COMPRESSION);
    }

    public boolean deviations() {
        return get(ConfigKey.DEVIATIONS);
    }

    public Policy policy() {
        return new Policy(
                get(ConfigKey.GRACE),
                get(ConfigKey.RETAIN),
                get(ConfigKey.LOCK_AFTER),
                get(ConfigKey.LOCK_EXCLUDE),
                get(ConfigKey.VERSIONS),
                get(ConfigKey.SEAL_IDLE));
    }

    /** A value as the file spells it. */
    public <T> String text(ConfigKey<T> key) {
        return key.print(get(key));
    }

    /** The names and values of all keys, in the order of the file. */
    public Map<String, String> texts() {
        Map<String, String> texts = new LinkedHashMap<>();
        ConfigKey.ALL.forEach(key -> texts.put(key.name(), text(key)));
        return texts;
    }

    /** With another value, and with the feature that it needs. */
    public <T> VolumeConfig with(ConfigKey<T> key, T value) {
        Map<ConfigKey<?>, Object> changed = new HashMap<>(values);
        changed.put(key, value);
        changed.remove(key, key.initial());
        Feature needed = key.featureFor(value);
        return new VolumeConfig(id, alignment, features, changed)
                .withFeatures(needed == null ? Set.of() : Set.of(needed));
    }

    /** The same for a key and a value as a user writes them. */
    public VolumeConfig with(String key, String text) throws VarveException {
        ConfigKey<?> known = ConfigKey.named(key);
        try {
            return withParsed(known, text);
        } catch (VarveException e) {
            throw new VarveException(Reason.INVALID, known.name() + ": " + e.getMessage(), e);
        }
    }

    /** With these features on, besides those that are. */
    public VolumeConfig withFeatures(Set<Feature> more) {
        Set<Feature> all = new HashSet<>(features);
        all.addAll(more);
        return new VolumeConfig(id, alignment, all, values);
    }

    public VolumeConfig without(Feature feature) {
        Set<Feature> rest = new HashSet<>(features);
        rest.remove(feature);
        return new VolumeConfig(id, alignment, rest, values);
    }

    public VolumeConfig withId(UUID other) {
        return new VolumeConfig(other, alignment, features, values);
    }

    public VolumeConfig withAlignment(int bytes) throws VarveException {
        return new VolumeConfig(id, parseAlignment(Integer.toString(bytes)), features, values);
    }

    public VolumeConfig withSplit(Split split) {
        return with(ConfigKey.GENERALIZED, split);
    }

    /** With {@code verify-shared = presence}, since a checksum in a bucket costs a download. */
    public VolumeConfig sharingByPresence() {
        return with(ConfigKey.VERIFY_SHARED, false);
    }

    /** The level for {@code zstd}, {@code zstd:LEVEL} or {@code none}. */
    public static int parseCompression(String text) throws VarveException {
        Matcher parts = Pattern.compile("none|zstd(?: *: *([0-9]{1,2}))?")
                .matcher(text.strip().toLowerCase(Locale.ROOT));
        if (parts.matches() && parts.group(1) == null) {
            return parts.group().equals("none") ? Compressor.NONE : DEFAULT_LEVEL;
        }
        int level = parts.matches() ? Integer.parseInt(parts.group(1)) : 0;
        if (level < 1 || level > MAX_LEVEL) {
            throw SettingsFile.isNot(text, "a compression: write zstd, zstd:1 to zstd:" + MAX_LEVEL + ", or none");
        }
        return level;
    }

    /** The split for {@code CHUNK_BYTES:BITS[:le|be]} or {@code off}. */
    public static Split parseSplit(String text) throws VarveException {
        Matcher parts = Pattern.compile("off|([0-9]{1,9}) *: *([0-9]{1,9})(?: *: *(le|be))?")
                .matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!parts.matches()) {
            throw SettingsFile.isNot(text, "valid: write CHUNK_BYTES:BITS[:le|be], like 2:4, or off");
        }
        if (parts.group(1) == null) {
            return Split.NONE;
        }
        int chunkBytes = Integer.parseInt(parts.group(1));
        int bits = Integer.parseInt(parts.group(2));
        if (!Split.isValid(chunkBytes, bits)) {
            throw SettingsFile.isNot(
                    text,
                    "valid: a chunk has 1 to " + Split.MAX_CHUNK_BYTES
                            + " bytes, and BITS must be fewer than its bits");
        }
        return new Split(chunkBytes, bits, "be".equals(parts.group(3)));
    }

    /** The percentage for {@code 1%} to {@code 50%}, or 0 for {@code off}. */
    public static int parseParity(String text) throws VarveException {
        Matcher parts =
                Pattern.compile("off|([0-9]{1,3}) *%?").matcher(text.strip().toLowerCase(Locale.ROOT));
        int percent = !parts.matches() ? -1 : parts.group(1) == null ? 0 : Integer.parseInt(parts.group(1));
        if (percent < 0 || percent > MAX_PARITY) {
            throw SettingsFile.isNot(text, "valid: write a whole percentage from 1% to " + MAX_PARITY + "%, or off");
        }
        return percent;
    }

    public static int parseAlignment(String text) throws VarveException {
        return SettingsFile.choice(text, "64", "1") ? 64 : 1;
    }

    /** Parses the journal's copy. That has passed a checksum, so what is not understood is a later release's. */
    public static VolumeConfig recorded(byte[] bytes) throws VarveException {
        try {
            return parse(bytes, "the journal's configuration");
        } catch (VarveException e) {
            throw e.reason() == Reason.UNSUPPORTED ? e : Unknown.of(String.valueOf(e.getMessage()));
        }
    }

    /** Parses the file's bytes; {@code origin} names it in messages. */
    static VolumeConfig parse(byte[] bytes, String origin) throws VarveException {
        return parse(new SettingsFile(bytes, origin));
    }

    static VolumeConfig parse(SettingsFile file) throws VarveException {
        Set<Feature> features = file.takeFormat();
        file.take("segmenter", VolumeConfig::checkSegmenter);
        VolumeConfig config = new VolumeConfig(
                file.take("id", VolumeConfig::parseId),
                file.take("align", VolumeConfig::parseAlignment),
                features,
                Map.of());
        for (ConfigKey<?> key : ConfigKey.ALL) {
            if (key.isRequired() || file.has(key.name())) {
                config = config.withTaken(key, file);
            }
        }
        file.checkAllTaken();
        return config;
    }

    /** The lines that may change, by key. An added key has none while it has its initial value. */
    Map<String, String> lines() {
        Map<String, String> lines = new LinkedHashMap<>();
        for (ConfigKey<?> key : ConfigKey.ALL) {
            if (key.isRequired() || values.containsKey(key)) {
                lines.put(key.name(), text(key));
            }
        }
        return lines;
    }

    public byte[] encode() {
        StringBuilder text = new StringBuilder(String.join(
                "\n",
                "# A Varve volume. Do not change this part.",
                "format = " + Framing.FORMAT,
                ("features = " + Feature.list(features)).strip(),
                "id = " + id,
                "segmenter = " + SEGMENTER,
                "align = " + alignment,
                "",
                has(Feature.ENCRYPT)
                        ? "# The volume is encrypted, so only `varve set` changes these. An edit here is undone."
                        : "# These may be changed while the volume is not in use. They apply to files stored afterwards.",
                ""));
        lines().forEach((key, value) -> text.append(key + " = " + value + "\n"));
        return text.toString().getBytes(UTF_8);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VolumeConfig that
                && id.equals(that.id)
                && alignment == that.alignment
                && features.equals(that.features)
                && values.equals(that.values);
    }

    @Override
    public int hashCode() {
        return Objects.hash(id, alignment, features, values);
    }

    @Override
    public String toString() {
        return new String(encode(), UTF_8);
    }

    private <T> VolumeConfig withParsed(ConfigKey<T> key, String text) throws VarveException {
        return with(key, key.parse(text));
    }

    /** An edit of the file turns no feature on, since nothing would then put its name there. */
    private VolumeConfig withTaken(ConfigKey<?> key, SettingsFile file) throws VarveException {
        return file.take(key.name(), text -> {
            VolumeConfig next = withParsed(key, text);
            if (!next.features.equals(features)) {
                throw new VarveException(
                        Reason.INVALID, "it needs a feature that is not on: delete the line, and use `varve set`");
            }
            return next;
        });
    }

    private static String checkSegmenter(String text) throws VarveException {
        if (!text.equals(SEGMENTER) && !text.replaceAll("\\s", "").equalsIgnoreCase(SEGMENTER.replace(" ", ""))) {
            throw SettingsFile.isNot(text, "valid: write " + SEGMENTER);
        }
        return SEGMENTER;
    }

    public static UUID parseId(String text) throws VarveException {
        try {
            return UUID.fromString(text);
        } catch (IllegalArgumentException e) {
            throw SettingsFile.isNot(text, "a volume id");
        }
    }
}
