package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

/** How a script ended. Its outputs are decoded as UTF-8. */
public record Outcome(String script, int status, String out, String err) {
    /** Asserts that it succeeded, and returns its output without the last newline. */
    public String succeeded() {
        assertThat(status).as("%s", this).isZero();
        return out.stripTrailing();
    }

    /** Asserts that a command failed as bad input should: with this status, and one line that has these parts. */
    public void failedWithOneLine(int expectedStatus, String... parts) {
        assertThat(status).as("%s", this).isEqualTo(expectedStatus);
        assertThat(out).as("%s", this).isEmpty();
        assertThat(err).hasLineCount(1).startsWith("varve: ").contains(parts);
    }

    @Override
    public String toString() {
        return script + "\nended with " + status + "\nstdout:\n" + tail(out) + "\nstderr:\n" + tail(err);
    }

    private static String tail(String text) {
        return text.substring(Math.max(0, text.length() - 4000));
    }
}
