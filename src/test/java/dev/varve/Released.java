package dev.varve;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Set;
import java.util.TreeSet;

/**
 * A committed listing of what releases have promised, one line each, in {@code src/test/resources/released}. With
 * {@code -Dreleased=add} a test adds what is new to its listing; nothing ever takes a line out.
 */
public final class Released {
    private Released() {}

    /** Fails if a listed line is no longer true, or a true one is not listed. */
    public static void assertKept(String name, Collection<String> actual) throws IOException {
        Path file = Path.of(System.getProperty("varve.home"), "src/test/resources/released", name);
        Set<String> listed = new TreeSet<>(Files.readAllLines(file));
        if ("add".equals(System.getProperty("released"))) {
            listed.addAll(actual);
            Files.write(file, listed);
        }
        assertThat(without(listed, actual))
                .as("released, and now gone or changed; users rely on these, so keep them beside any successor")
                .isEmpty();
        assertThat(without(actual, listed))
                .as("new; if they are to be kept for ever, run this test with -Dreleased=add and commit %s", name)
                .isEmpty();
    }

    private static Set<String> without(Collection<String> some, Collection<String> others) {
        Set<String> rest = new TreeSet<>(some);
        rest.removeAll(Set.copyOf(others));
        return rest;
    }
}
