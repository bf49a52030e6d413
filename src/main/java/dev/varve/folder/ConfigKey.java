package dev.varve.folder;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.split.Split;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.storage.Compressor;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An editable setting of {@code config}. To add one, make a constant with {@link #added} and list it in {@link #ALL}:
 * the file, {@code varve set}, the audit log and the Java API then know it.
 *
 * @param <T> its value, which is immutable and has {@code equals}
 */
public final class ConfigKey<T> {
    public static final ConfigKey<Integer> COMPRESSION = original(
            "compression",
            VolumeConfig.DEFAULT_LEVEL,
            VolumeConfig::parseCompression,
            level -> level == Compressor.NONE ? "none" : "zstd:" + level);
    public static final ConfigKey<Boolean> DEVIATIONS = choice("deviations", "on", "off");
    public static final ConfigKey<Span> GRACE = original("grace", Policy.DEFAULT.grace(), Span::parse, Span::toString);
    public static final ConfigKey<Span> RETAIN =
            original("retain", Policy.DEFAULT.retain(), Span::parse, Span::toString);
    public static final ConfigKey<Span> LOCK_AFTER =
            original("lock-after", Policy.DEFAULT.lockAfter(), Span::parse, Span::toString);
    public static final ConfigKey<List<String>> LOCK_EXCLUDE =
            original("lock-exclude", Policy.DEFAULT.lockExclude(), GlobList::parse, globs -> String.join(" / ", globs));
    public static final ConfigKey<Span> VERSIONS =
            added("versions", Span.ZERO, Span::parseOrForever, Span::toSetting, Feature.VERSIONS);
    public static final ConfigKey<Span> SEAL_IDLE =
            added("seal-idle", Span.ZERO, Span::parseOrOff, Span::toSetting, null);

    /** Whether a frame's checksum is confirmed before new data relies on it, or just its presence. */
    public static final ConfigKey<Boolean> VERIFY_SHARED = choice("verify-shared", "checksum", "presence");

    public static final ConfigKey<Boolean> AUTO_GC = choice("auto-gc", "on", "off");
    public static final ConfigKey<Split> GENERALIZED =
            original("generalized", Split.NONE, VolumeConfig::parseSplit, Split::toString);

    /** In per cent of each pack; 0 for none. */
    public static final ConfigKey<Integer> PARITY = added(
            "parity", 0, VolumeConfig::parseParity, percent -> percent == 0 ? "off" : percent + "%", Feature.PARITY);

    public static final ConfigKey<Boolean> UNPACK = added(
            "unpack", false, text -> SettingsFile.choice(text, "on", "off"), on -> on ? "on" : "off", Feature.UNPACK);

    /** In the order of the file. */
    public static final List<ConfigKey<?>> ALL = List.of(
            COMPRESSION,
            DEVIATIONS,
            GRACE,
            RETAIN,
            LOCK_AFTER,
            LOCK_EXCLUDE,
            VERSIONS,
            SEAL_IDLE,
            VERIFY_SHARED,
            AUTO_GC,
            GENERALIZED,
            UNPACK,
            PARITY);

    /** The keys of {@code config} that no edit may change. */
    private static final List<String> FIXED = List.of("format", "id", "segmenter", "align");

    private final String name;
    private final T initial;
    private final SettingsFile.Parser<T> parser;
    private final Function<T, String> printer;
    private final boolean required;
    private final @Nullable Feature feature;

    private ConfigKey(
            String name,
            T initial,
            SettingsFile.Parser<T> parser,
            Function<T, String> printer,
            boolean required,
            @Nullable Feature feature) {
        this.name = name;
        this.initial = initial;
        this.parser = parser;
        this.printer = printer;
        this.required = required;
        this.feature = feature;
    }

    /**
     * A key that release 1.0 lacks. It is written only while its value is not the {@code initial} one, and any other
     * value turns the {@code feature} on, if there is one.
     */
    static <T> ConfigKey<T> added(
            String name,
            T initial,
            SettingsFile.Parser<T> parser,
            Function<T, String> printer,
            @Nullable Feature feature) {
        return new ConfigKey<>(name, initial, parser, printer, false, feature);
    }

    /** A key of release 1.0, which every {@code config} has. */
    private static <T> ConfigKey<T> original(
            String name, T initial, SettingsFile.Parser<T> parser, Function<T, String> printer) {
        return new ConfigKey<>(name, initial, parser, printer, true, null);
    }

    private static ConfigKey<Boolean> choice(String name, String yes, String no) {
        return original(name, true, text -> SettingsFile.choice(text, yes, no), value -> value ? yes : no);
    }

    /** The key of this name, in any letter case. */
    public static ConfigKey<?> named(String name) throws VarveException {
        String wanted = name.toLowerCase(Locale.ROOT);
        for (ConfigKey<?> key : ALL) {
            if (key.name.equals(wanted)) {
                return key;
            }
        }
        String why = " is not a setting; `varve set VOLUME` lists them";
        if (FIXED.contains(wanted)) {
            why = " is fixed for the volume's life";
        } else if (wanted.equals("features")) {
            why = " cannot be set: a feature is turned on by the setting that needs it, and stays on";
        }
        throw new VarveException(Reason.INVALID, Name.quote(name) + why);
    }

    public String name() {
        return name;
    }

    public T parse(String text) throws VarveException {
        // Most values are the initial ones, and every command would wait for their parsers to start.
        return text.equals(print(initial)) ? initial : parser.parse(text);
    }

    /** The value in a new volume. */
    public T initial() {
        return initial;
    }

    /** The value as {@code config} spells it. */
    public String print(T value) {
        return printer.apply(value);
    }

    /** The feature without which a reader would misread a volume that has this value, or null. */
    @Nullable
    Feature featureFor(T value) {
        return value.equals(initial) ? null : feature;
    }

    boolean isRequired() {
        return required;
    }

    @Override
    public String toString() {
        return name;
    }
}
