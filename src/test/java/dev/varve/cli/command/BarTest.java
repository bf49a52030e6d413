package dev.varve.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;

class BarTest {
    @Test
    void aBarIsDrawnOnOneLineAndRemoved() throws InterruptedException {
        ByteArrayOutputStream screen = new ByteArrayOutputStream();
        Bar bar = new Bar(new PrintStream(screen, true, UTF_8), "import", 4 << 20);
        bar.show(1 << 20, 4 << 20);
        while (!screen.toString(UTF_8).contains("25%")) {
            Thread.sleep(20);
        }
        bar.finish();
        assertThat(screen.toString(UTF_8)).doesNotContain("\n").endsWith(" \r");
    }
}
