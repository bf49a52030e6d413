package dev.varve.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Unknown;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * An addition to the format that a reader must know. It is turned on only on request, and then stays on, so that a
 * release that lacks it refuses the volume by its name.
 */
public enum Feature {
    /** It is chosen when the volume is made, and the journal's key slots show it as well. */
    ENCRYPT,
    /** Reed-Solomon parity beside the packs. */
    PARITY,
    /** It marks a folder or a bucket rather than the volume: the journal never has it, and promotion takes it away. */
    REPLICA,
    /** Objects whose deflate streams are stored inflated. */
    UNPACK,
    VERSIONS;

    /** The name in {@code config} and in heads. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** The value of a {@code features} line. */
    public static String list(Set<Feature> features) {
        List<String> labels = new ArrayList<>();
        features.forEach(feature -> labels.add(feature.label()));
        labels.sort(null);
        return String.join(" ", labels);
    }

    /** Parses a {@code features} line of the file {@code origin}, and refuses the names that this release lacks. */
    static Set<Feature> parse(String text, String origin) throws VarveException {
        List<String> names = new ArrayList<>(List.of(text.replace('\t', ' ').split(" ", -1)));
        names.removeIf(String::isEmpty);
        Set<Feature> features = EnumSet.noneOf(Feature.class);
        for (Feature feature : values()) {
            if (names.removeIf(feature.label()::equalsIgnoreCase)) {
                features.add(feature);
            }
        }
        if (!names.isEmpty()) {
            throw Unknown.of(origin + ": the volume needs features that this release lacks ("
                    + Name.display(String.join(" ", names).getBytes(UTF_8)) + ")");
        }
        return features;
    }
}
