package dev.varve.cli.retention;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.LogRequest;
import dev.varve.control.MountLogRequest;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.audit.AuditLog;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

public final class LogCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .optionalParameter("PATH", "Show only what concerns this path, or any beneath it.")
                .flag("--mount", "Show the mount's log of refusals and failures instead, decrypted if need be.")
                .json()
                .notes("Each line has the time (UTC), uid, action, fingerprint, path and detail. The last gives the"
                        + " head of the hash chain: keep a copy elsewhere, to prove later that the log up to there is"
                        + " unchanged. `varve check` verifies the chain.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        if (input.flag("--mount")) {
            input.refuse(List.of("PATH", "--json"), "does not go with --mount");
            new Reporter<String>(console, "log") {
                @Override
                public void item(String line) throws IOException {
                    console.println(Arguments.display(line));
                }
            }.ask(input.volume(), new MountLogRequest());
            return;
        }
        LogRequest request = new LogRequest(input.path("PATH"));
        Json json = input.flag("--json") ? console.jsonObject().array("entries") : null;
        AuditLog.Head head = new Reporter<AuditEntry>(console, "log") {
            @Override
            public void item(AuditEntry entry) throws IOException {
                if (json == null) {
                    console.println(line(entry));
                } else {
                    write(entry, json);
                }
            }
        }.ask(input.volume(), request);
        if (json == null) {
            console.println("head " + head.hash() + " after " + Words.entries(head.entries()));
        } else {
            json.end().object("head").number("entries", head.entries());
            json.text("hash", head.hash()).end().end();
        }
    }

    private static String line(AuditEntry entry) {
        String line = String.join(
                " ",
                Words.time(entry.time()),
                Words.padLeft(Integer.toUnsignedString(entry.uid()), 5),
                Words.padRight(entry.action().label(), 7),
                Words.padRight(Objects.toString(entry.fingerprint(), "-"), 2 * Fingerprint.SIZE),
                entry.path().toString());
        return entry.detail().isEmpty()
                ? line
                : line + " (" + Name.display(entry.detail().getBytes(UTF_8)) + ")";
    }

    private static void write(AuditEntry entry, Json json) throws IOException {
        json.object()
                .number("number", entry.number())
                .text("time", entry.time())
                .number("uid", Integer.toUnsignedLong(entry.uid()))
                .text("action", entry.action().label())
                .bytes("path", entry.path().bytes())
                .text("fingerprint", entry.fingerprint())
                .text("detail", entry.detail())
                .end();
    }
}
