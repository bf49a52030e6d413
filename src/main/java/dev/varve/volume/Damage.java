package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.check.Finding;
import java.util.Optional;

/** One thing that a check found wrong. Immutable. */
public final class Damage {
    private final Finding finding;

    Damage(Finding finding) {
        this.finding = finding;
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
}
