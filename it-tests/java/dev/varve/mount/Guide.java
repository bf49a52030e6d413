package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;

/** A page of the manual, whose examples a test runs. */
public record Guide(String text) {
    public static Guide of(String page) throws IOException {
        return new Guide(Files.readString(Sandbox.HOME.resolve("docs").resolve(page)));
    }

    /** The content of each fenced block that is marked with this language, in order. */
    public List<String> blocks(String language) {
        List<String> blocks = Pattern.compile("(?ms)^```" + language + "\n(.*?)^```$")
                .matcher(text)
                .results()
                .map(block -> block.group(1))
                .toList();
        assertThat(blocks).as("the %s blocks", language).isNotEmpty();
        return blocks;
    }
}
