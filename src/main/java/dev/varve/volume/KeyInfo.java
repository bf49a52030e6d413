package dev.varve.volume;

import dev.varve.engine.Keys;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Describes one key of an encrypted volume, and holds nothing secret. Immutable. */
public final class KeyInfo {
    private final Keys.Entry entry;

    KeyInfo(Keys.Entry entry) {
        this.entry = entry;
    }

    /** It is never given to another key of the volume. */
    public int number() {
        return entry.number();
    }

    /** {@code passphrase}, {@code key file} or {@code recovery key}. */
    public String kind() {
        return entry.kind();
    }

    public Instant created() {
        return entry.created();
    }

    /** Whether the volume's owner opened it with this key. */
    public boolean isInUse() {
        return entry.inUse();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof KeyInfo that && entry.equals(that.entry);
    }

    @Override
    public int hashCode() {
        return entry.hashCode();
    }

    @Override
    public String toString() {
        return "key " + number() + " (" + kind() + ")";
    }
}
