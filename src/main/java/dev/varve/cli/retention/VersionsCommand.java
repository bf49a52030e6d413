package dev.varve.cli.retention;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.ListRequest;
import dev.varve.control.VersionsRequest;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.inode.FileType;
import java.io.IOException;
import java.time.Instant;
import java.util.Locale;
import java.util.Objects;

public final class VersionsCommand implements Command {
    private static final int TIME = "2031-12-31T18:00:00.000000Z".length();

    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("PATH", "A file, folder or link, which may have been deleted.")
                .json()
                .notes(
                        "Each line has the version's number, from when and until when it stood (UTC), its size, its"
                                + " fingerprint, the end of its retention and its hold. The oldest comes first.",
                        "`varve export --version N` gives one of them, and `varve restore --at FROM` brings it back."
                                + " The numbers move down when old versions expire.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        VersionsRequest request = new VersionsRequest(input.path("PATH"));
        Json json = input.flag("--json") ? console.jsonArray() : null;
        new Reporter<VersionsRequest.Listed>(console, "versions") {
            @Override
            public void item(VersionsRequest.Listed version) throws IOException {
                if (json == null) {
                    console.println(line(version));
                } else {
                    write(version, json);
                }
            }
        }.ask(input.volume(), request);
        if (json != null) {
            json.end();
        }
    }

    /** The times are exact, so that each names its version when it is given to {@code --at}. */
    private static String line(VersionsRequest.Listed version) {
        ListRequest.Details details = version.details();
        Instant retained = details.retainUntil();
        return String.join(
                " ",
                Words.padLeft(version.number(), 3),
                Words.padRight(version.from(), TIME),
                Words.padRight(Objects.toString(version.until(), "now"), TIME),
                Words.padLeft(details.size(), 12),
                Words.padRight(
                        version.type() == FileType.FILE ? Objects.toString(details.fingerprint(), "-") : type(version),
                        2 * Fingerprint.SIZE),
                Words.padRight(retained == null ? "-" : Words.time(retained), 20),
                details.hold() ? "hold" : "-");
    }

    private static void write(VersionsRequest.Listed version, Json json) throws IOException {
        ListRequest.Details details = version.details();
        json.object()
                .number("number", version.number())
                .text("from", version.from())
                .text("until", version.until())
                .text("type", type(version))
                .number("size", details.size())
                .text("mtime", details.modified())
                .text("fingerprint", details.fingerprint())
                .text("state", details.state().label())
                .text("retain_until", details.retainUntil())
                .flag("hold", details.hold())
                .end();
    }

    private static String type(VersionsRequest.Listed version) {
        return version.type().name().toLowerCase(Locale.ROOT);
    }
}
