package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.DiffRequest;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import dev.varve.transfer.Difference;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

public final class DiffCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("OLD", "The path of a file or a folder.")
                .parameter("NEW", "The path to compare it with.")
                .flag("--metadata", "Also list entries that differ only in mode, owner, time or extended attributes.")
                .json()
                .notes(
                        "Each line says added, removed or changed, and has a path from the top of the two trees. No"
                                + " content is read. The exit code is 0 whether or not they differ.",
                        "A file is listed as unknown if the sizes are equal but the fingerprints cannot be compared:"
                                + " one is being written, or they were stored with different --generalized.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        DiffRequest request = new DiffRequest(input.path("OLD"), input.path("NEW"), input.flag("--metadata"));
        Map<String, Long> counts = new LinkedHashMap<>();
        for (Difference.Kind kind : Difference.Kind.values()) {
            counts.put(label(kind), 0L);
        }
        ListReporter<Difference> printer = new ListReporter<>(console, "diff", input.flag("--json"), "entries") {
            @Override
            String line(Difference difference) {
                return Words.padRight(label(difference.kind()), 9)
                        + Name.display(relative(difference))
                        + (difference.type() == FileType.FOLDER ? "/" : "");
            }

            @Override
            void write(Difference difference, Json json) throws IOException {
                counts.merge(label(difference.kind()), 1L, Long::sum);
                json.text("change", label(difference.kind()))
                        .bytes("path", relative(difference))
                        .text("type", label(difference.type()))
                        .number("size", difference.size());
            }
        };
        printer.ask(input.volume(), request);
        if (input.flag("--json")) {
            printer.json().end().numbers(counts).end();
        }
    }

    private static byte[] relative(Difference difference) {
        byte[] path = difference.path().bytes();
        return difference.path().isRoot() ? new byte[] {'.'} : Arrays.copyOfRange(path, 1, path.length);
    }

    private static String label(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
