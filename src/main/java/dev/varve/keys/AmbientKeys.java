package dev.varve.keys;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.HostPaths;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The secret that the process's environment gives or, in a command, that the user types. It is fetched once. */
public final class AmbientKeys implements KeySource {
    /** The system property that allows a prompt. An application's terminal is its own business. */
    public static final String PROMPT = "varve.prompt";

    private static final String PASSPHRASE = "PASSPHRASE";
    private static final String COMMAND = "PASSPHRASE_COMMAND";
    private static final String FILE = "KEY_FILE";

    /** The variables that give the key with which a volume is opened. */
    public static final List<String> VARIABLES = List.of("VARVE_" + PASSPHRASE, "VARVE_" + COMMAND, "VARVE_" + FILE);

    /** Bash turns the echo off, and on again after Ctrl-C too. Standard input may be data, so it is left alone. */
    private static final String ASK =
            "{ exec </dev/tty; } 2>/dev/null && exec 2>/dev/tty && IFS= read -rsp \"$1\" line && echo >&2 && printf %s \"$line\"";

    private final String prefix;
    private @Nullable Secret secret;
    private boolean warned;

    private AmbientKeys(String prefix) {
        this.prefix = prefix;
    }

    /** From {@link #VARIABLES}. */
    public static AmbientKeys usual() {
        return new AmbientKeys("VARVE_");
    }

    /** For a key that is to be added: from the same variables with {@code NEW_} in their names. */
    public static AmbientKeys additional() {
        return new AmbientKeys("VARVE_NEW_");
    }

    @Override
    public synchronized Secret secret(Purpose purpose, String volume) throws IOException {
        if (secret == null) {
            secret = fetch(purpose, volume);
        }
        return secret;
    }

    /** The environment may well serve several volumes, so this only warns. */
    @Override
    public synchronized void notEncrypted(String volume) {
        List<String> given = given();
        if (!given.isEmpty() && !warned) {
            warned = true;
            LoggerFactory.getLogger(AmbientKeys.class)
                    .warn("{} is set, but {} is not encrypted", prefix + given.get(0), volume);
        }
    }

    private List<String> given() {
        List<String> given = new ArrayList<>();
        for (String name : List.of(PASSPHRASE, COMMAND, FILE)) {
            if (!Objects.requireNonNullElse(System.getenv(prefix + name), "").isEmpty()) {
                given.add(name);
            }
        }
        return given;
    }

    private Secret fetch(Purpose purpose, String volume) throws IOException {
        List<String> given = given();
        if (given.size() > 1) {
            throw new VarveException(
                    Reason.NO_KEY,
                    prefix + given.get(0) + " and " + prefix + given.get(1) + " are both set; set only one");
        }
        if (given.isEmpty()) {
            return prompt(purpose, volume);
        }
        String name = prefix + given.get(0);
        if (given.get(0).equals(FILE)) {
            return Secret.ofKeyFile(HostPaths.toPath(variable(name)));
        }
        if (given.get(0).equals(PASSPHRASE)) {
            return Secret.ofPassphrase(variable(name), name);
        }
        // The shell reads the variable itself, so no byte of the command is changed on the way.
        byte[] printed = output("/bin/sh", "-c", "eval \"$" + name + "\"");
        if (printed == null) {
            throw new VarveException(Reason.NO_KEY, name + " has failed");
        }
        return Secret.ofPassphrase(printed, "the output of " + name);
    }

    private Secret prompt(Purpose purpose, String volume) throws IOException {
        boolean choose = purpose == Purpose.CHOOSE;
        byte[] typed =
                Boolean.getBoolean(PROMPT) ? ask((choose ? "New passphrase for " : "Passphrase for ") + volume) : null;
        if (typed == null) {
            throw new VarveException(
                    Reason.NO_KEY,
                    (choose ? "a new key is needed for " + volume : volume + " is encrypted, and no key was given")
                            + "; set " + prefix + FILE + ", " + prefix + PASSPHRASE + " or " + prefix + COMMAND
                            + (Boolean.getBoolean(PROMPT) ? ", or run this on a terminal" : ""));
        }
        Secret result = Secret.ofPassphrase(typed, "the passphrase");
        if (choose && !Arrays.equals(typed, ask("The same again"))) {
            throw new VarveException(Reason.NO_KEY, "the two passphrases differ");
        }
        return result;
    }

    private static byte @Nullable [] ask(String question) throws IOException {
        return output("/bin/bash", "-c", ASK, "varve", question + ": ");
    }

    /** Null if the command fails. */
    private static byte @Nullable [] output(String... command) throws IOException {
        Process process = new ProcessBuilder(command)
                .redirectInput(new File("/dev/null"))
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        byte[] printed;
        try (InputStream out = process.getInputStream()) {
            printed = out.readNBytes(Secret.MAX_BYTES + 1);
        }
        return process.onExit().join().exitValue() == 0 && printed.length <= Secret.MAX_BYTES ? printed : null;
    }

    /** As raw bytes: Java's reading depends on the locale, and would make another passphrase under cron. */
    private static byte[] variable(String name) throws IOException {
        try (InputStream in = new FileInputStream("/proc/self/environ")) {
            for (String entry : new String(in.readAllBytes(), ISO_8859_1).split("\0", -1)) {
                if (entry.startsWith(name + "=")) {
                    return entry.substring(name.length() + 1).getBytes(ISO_8859_1);
                }
            }
        }
        throw new VarveException(Reason.NO_KEY, name + " cannot be read");
    }
}
