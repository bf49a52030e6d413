package dev.varve.cli.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.DatedPath;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.control.At;
import dev.varve.control.Sha256Request;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.libc.Libc;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

public final class Sha256Command implements Command {
    @Override
    public void describe(Syntax syntax) {
        AtOptions.describeTimeOrVersion(syntax.volume())
                .parameters("PATH", "A file, or a folder for all regular files beneath it.")
                .flag("--reread", "Read the content even if its SHA-256 is known, and compare the two.")
                .flag("--relative", "Name the files beneath a folder from there, and any other by its name alone.")
                .json()
                .notes("The lines are those of `sha256sum`, so `sha256sum -c` compares them with files elsewhere. A"
                        + " file is read only the first time: the volume keeps the value with the content.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        List<VolumePath> paths = input.paths("PATH");
        At at = AtOptions.timeOrVersion(input, new DatedPath(paths.get(0), null));
        Sha256Request request = new Sha256Request(paths, input.flag("--reread"), at);
        boolean relative = input.flag("--relative");
        Json json = input.flag("--json") ? console.jsonArray() : null;
        At.Caveat caveat = new Reporter<Sha256Request.Summed>(console, "sha256") {
            @Override
            public void item(Sha256Request.Summed file) throws IOException {
                byte[] path =
                        relative ? relative(file.path(), paths) : file.path().bytes();
                if (json != null) {
                    json.object()
                            .bytes("path", path)
                            .text("sha256", file.sha256())
                            .end();
                } else {
                    console.out().write(line(file.sha256(), path, console.isReal() && Libc.isatty(1)));
                }
            }
        }.ask(input.volume(), request);
        if (json != null) {
            json.end();
        }
        AtOptions.warn(caveat, console);
    }

    private static byte[] relative(VolumePath file, List<VolumePath> operands) {
        VolumePath top = operands.stream().filter(file::startsWith).findFirst().orElse(file);
        VolumePath folder = top.equals(file) ? file.parent() : top;
        return Arrays.copyOfRange(file.bytes(), folder.isRoot() ? 1 : folder.bytes().length + 1, file.bytes().length);
    }

    /** A name is escaped as {@code sha256sum} does it. A terminal gets it as {@code ls} shows it, which is safe there. */
    private static byte[] line(Fingerprint sha256, byte[] path, boolean terminal) {
        if (terminal) {
            return (sha256 + "  " + Name.display(path) + "\n").getBytes(UTF_8);
        }
        String name = new String(path, ISO_8859_1);
        String escaped = name.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r");
        return ((escaped.equals(name) ? "" : "\\") + sha256 + "  " + escaped + "\n").getBytes(ISO_8859_1);
    }
}
