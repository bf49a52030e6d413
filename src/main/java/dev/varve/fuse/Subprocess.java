package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.keys.AmbientKeys;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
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
        return builder().redirectInput(new File("/dev/null")).start();
    }

    /** The same with a secret as its input. No child gets the variables that might hold one. */
    public Process start(byte[] secret) throws IOException {
        Process process = builder().start();
        try (OutputStream input = process.getOutputStream()) {
            input.write(secret);
        } catch (IOException ignored) {
            // It has ended already, and its output says why.
        }
        return process;
    }

    private ProcessBuilder builder() {
        ProcessBuilder builder = new ProcessBuilder(command());
        AmbientKeys.VARIABLES.forEach(builder.environment()::remove);
        return builder.directory(new File("/")).redirectErrorStream(true);
    }
}
