package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;

/** How a command or a script ended. */
record Outcome(int code, byte[] bytes, String err) {
    String out() {
        return new String(bytes, UTF_8);
    }

    Outcome succeeded() {
        assertThat(err).isEmpty();
        assertThat(code).isZero();
        return this;
    }

    /** It ended with this code and one line that has these parts. */
    Outcome failed(int expected, String... parts) {
        assertThat(err).hasLineCount(1).startsWith("varve: ").contains(parts).doesNotContain("Exception");
        assertThat(code).as(err).isEqualTo(expected);
        return this;
    }

    JsonNode json() throws IOException {
        return new ObjectMapper().readTree(bytes);
    }
}
