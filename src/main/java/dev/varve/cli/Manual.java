package dev.varve.cli;

import dev.varve.cli.command.Console;
import dev.varve.cli.command.Syntax;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** For the build: writes the man pages and the shells' completion from what the commands declare. */
final class Manual {
    /** How a command lists its subcommands in its notes. */
    private static final Pattern LISTED = Pattern.compile("(?:^|%n)  ([a-z-]+)  ");

    private Manual() {}

    /**
     * A command, such as {@code varve dataset scan}.
     *
     * @param next the subcommands or actions that may follow it
     */
    record Page(CommandSpec spec, List<String> next) {
        String title() {
            return spec.name().replace(' ', '-');
        }

        List<OptionSpec> options() {
            return spec.options().stream().filter(option -> !option.hidden()).toList();
        }
    }

    /** The arguments are a folder like {@code /usr/share}, the release, and its date. */
    public static void main(String[] arguments) throws IOException {
        Path share = Path.of(arguments[0]);
        List<Page> pages = new ArrayList<>();
        for (Commands command : Commands.values()) {
            collect(List.of(command.label()), pages);
        }
        ManPages man = new ManPages(pages, arguments[1], arguments[2]);
        write(share.resolve("man/man1"), "varve.1", man.overview());
        for (Page page : pages) {
            write(share.resolve("man/man1"), page.title() + ".1", man.of(page));
        }
        write(share.resolve("bash-completion/completions"), "varve", Completion.bash(pages));
        write(share.resolve("zsh/site-functions"), "_varve", Completion.zsh(pages));
    }

    /** Asks for a command's help as a user would, since only the command knows its subcommands. */
    private static void collect(List<String> words, List<Page> pages) {
        Console console =
                new Console(InputStream.nullInputStream(), OutputStream.nullOutputStream(), System.err, false);
        Main.run(with(words, "--help"), console);
        Syntax syntax = Objects.requireNonNull(console.helped(), words + " has no help");
        CommandSpec spec = syntax.spec();
        if (!spec.parser().stopAtPositional()) {
            pages.add(new Page(spec, syntax.actions()));
            return;
        }
        List<String> subcommands = LISTED.matcher(
                        String.join("%n", spec.usageMessage().footer()))
                .results()
                .map(listed -> listed.group(1))
                .toList();
        pages.add(new Page(spec, subcommands));
        subcommands.forEach(subcommand -> collect(with(words, subcommand), pages));
    }

    private static List<String> with(List<String> words, String last) {
        return Stream.concat(words.stream(), Stream.of(last)).toList();
    }

    private static void write(Path folder, String name, String text) throws IOException {
        Files.writeString(Files.createDirectories(folder).resolve(name), text);
    }
}
