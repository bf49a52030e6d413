package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;

/**
 * A command whose arguments are bytes. Java would encode them in a charset that depends on its release, so they pass
 * through Bash as escapes.
 */
public final class Subprocess {
    private final StringBuilder script = new StringBuilder("exec");

    public Subprocess(String program) {
        add(program);
    }

    public Subprocess add(String argument) {
        return add(argument.getBytes(UTF_8));
    }

    public Subprocess add(byte[] argument) {
        script.append(" $'")
                .append(HexFormat.of().withPrefix("\\x").formatHex(argument))
                .append('\'');
        return this;
    }

    /** The command line, for a caller that starts it itself. */
    public List<String> command() {
        return List.of("/bin/bash", "-c", script.toString());
    }

    /** Starts it in the root folder, with no input and both outputs on one pipe: it holds nothing of the caller's. */
    public Process start() throws IOException {
        return new ProcessBuilder(command())
                .directory(new File("/"))
                .redirectInput(new File("/dev/null"))
                .redirectErrorStream(true)
                .start();
    }
}
