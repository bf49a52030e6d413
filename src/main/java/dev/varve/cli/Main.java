package dev.varve.cli;

import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Exit;
import dev.varve.cli.command.Logging;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.keys.AmbientKeys;
import dev.varve.vector.Kernel;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/** The entry point of {@code varve}. */
public final class Main {
    private Main() {}

    public static void main(String[] decoded) {
        Logging.forCommand();
        System.setProperty(AmbientKeys.PROMPT, "true");
        if (decoded.length > 1) {
            Preload.begin();
        }
        System.exit(run(Arguments.ofProcess(decoded), Console.ofProcess()));
    }

    /** Runs one command line, and returns its exit code. It never throws. */
    static int run(List<String> arguments, Console console) {
        int code;
        try (Closeable flushing = console::flush) {
            dispatch(arguments, console);
            code = console.exitCode();
        } catch (IOException | RuntimeException | Error e) {
            code = Exit.report(e, console);
        }
        try {
            console.finish();
        } catch (IOException | RuntimeException | Error e) {
            // After a failure, closing the volume tends to fail for the same reason.
            return code == Exit.DONE ? Exit.report(e, console) : code;
        }
        return code;
    }

    private static void dispatch(List<String> arguments, Console console) throws IOException {
        if (arguments.isEmpty()) {
            throw new UsageException("a command is needed; `varve --help` lists them");
        }
        List<String> rest = arguments.subList(1, arguments.size());
        switch (arguments.get(0)) {
            case "-V", "--version" -> console.println(version());
            case "-h", "--help", "help" -> {
                if (rest.isEmpty() || rest.get(0).startsWith("-")) {
                    console.print(CommandGroup.overview());
                } else {
                    execute(rest.get(0), List.of("--help"), console);
                }
            }
            default -> execute(arguments.get(0), rest, console);
        }
    }

    private static void execute(String name, List<String> arguments, Console console) throws IOException {
        Commands listed = Commands.named(name);
        listed.create().execute(new Syntax(listed.label(), listed.summary()), arguments, console);
    }

    private static String version() {
        String release = Objects.requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "unreleased");
        return "varve " + release + " (kernels: " + Kernel.best().name() + "; Java " + Runtime.version() + ")";
    }
}
