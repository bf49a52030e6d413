package dev.varve;

import java.util.Locale;

/** How far the write-once rules protect an entry. These three are all there will be. */
public enum FileState {
    /** Its content may still be written. */
    DRAFT,
    /** Its content is final; it may still be renamed, linked, deleted and given other attributes. */
    SEALED,
    /** It is under retention or a hold: its names and attributes are final too. */
    LOCKED;

    /** The name in lower case, as commands and extended attributes show it. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
