package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.check.Finding;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One thing that a check found wrong. Immutable. */
public final class Damage {
    private final Finding finding;

    Damage(Finding finding) {
        this.finding = finding;
    }

    static Consumer<Finding> to(Consumer<? super Damage> listener) {
        requireNonNull(listener);
        return finding -> listener.accept(new Damage(finding));
    }

    /** The file that is affected, as {@link FileInfo#path} gives it; empty for damage to the volume's own files. */
    public Optional<String> path() {
        return Optional.ofNullable(finding.path()).map(path -> new String(path.bytes(), UTF_8));
    }

    /** One line, fit to show to a user. The wording may change. */
    public String message() {
        return finding.message();
    }

    @Override
    public String toString() {
        return finding.subject() + ": " + message();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Damage that && finding.equals(that.finding);
    }

    @Override
    public int hashCode() {
        return finding.hashCode();
    }
}
