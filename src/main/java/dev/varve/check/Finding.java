package dev.varve.check;

import dev.varve.namespace.path.VolumePath;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a check found wrong.
 *
 * @param path for {@link Kind#FILE}, the affected file
 */
public record Finding(Kind kind, @Nullable VolumePath path, String message) {
    /** The part of the volume that is affected. */
    public enum Kind {
        JOURNAL,
        INDEX,
        PACK,
        PARITY,
        NAMES,
        AUDIT_LOG,
        FILE;

        /** The name in lower case, with hyphens. */
        public String label() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    /** The file, or else the kind, as safe text. */
    public String subject() {
        return path == null ? kind.label() : path.toString();
    }
}
