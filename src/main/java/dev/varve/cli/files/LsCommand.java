package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.DatedPath;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.At;
import dev.varve.control.ListRequest;
import dev.varve.control.ListRequest.Details;
import dev.varve.control.ListRequest.Listed;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.time.Instant;
import java.util.Locale;
import java.util.Objects;

public final class LsCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        AtOptions.describeTime(syntax.volume())
                .optionalParameter("PATH", "A folder to list, or any other entry to show (default: /).")
                .flag(
                        "-l --long",
                        "Show mode, links, owner, group, size, time (UTC), state, end of retention, hold, fingerprint"
                                + " and name.")
                .flag("-R --recursive", "List all beneath PATH, with full paths.")
                .json()
                .notes("Control characters and bytes that are not UTF-8 are shown as \\xNN, and a backslash as \\\\.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        boolean detailed = input.flag("--long") || input.flag("--json");
        DatedPath listed = input.datedPath("PATH");
        ListRequest request =
                new ListRequest(listed.path(), input.flag("--recursive"), detailed, AtOptions.time(input, listed));
        Json json = input.flag("--json") ? console.jsonArray() : null;
        Reporter<Listed> reporter = new Reporter<>(console, "ls") {
            @Override
            public void item(Listed entry) throws IOException {
                Details details = entry.details();
                if (json != null && details != null) {
                    write(entry, details, json);
                    return;
                }
                boolean full = request.recursive() || entry.path().equals(request.path());
                String name = (full ? entry.path() : entry.path().name()).toString();
                console.println(details == null ? name : longLine(entry.type(), details, name));
            }
        };
        At.Caveat caveat = reporter.ask(input.volume(), request);
        if (json != null) {
            json.end();
        }
        AtOptions.warn(caveat, console);
    }

    private static String longLine(FileType type, Details details, String name) {
        Instant until = details.retainUntil();
        return String.join(
                " ",
                mode(type, details.permissions()),
                Words.padLeft(details.links(), 2),
                Words.padLeft(Integer.toUnsignedString(details.uid()), 5),
                Words.padLeft(Integer.toUnsignedString(details.gid()), 5),
                Words.padLeft(isDevice(type) ? device(details.device()) : details.size(), 12),
                Words.time(details.modified()),
                Words.padRight(details.state().label(), 6),
                Words.padRight(until == null ? "-" : Words.time(until), 20),
                details.hold() ? "hold" : "-   ",
                Words.padRight(Objects.toString(details.fingerprint(), "-"), 2 * Fingerprint.SIZE),
                type == FileType.SYMLINK ? name + " -> " + Name.display(details.target()) : name);
    }

    private static void write(Listed entry, Details details, Json json) throws IOException {
        String octal = Integer.toOctalString(details.permissions());
        json.object()
                .bytes("name", entry.path().name().bytes())
                .bytes("path", entry.path().bytes())
                .text("type", entry.type().name().toLowerCase(Locale.ROOT))
                .text("mode", "0".repeat(4 - octal.length()) + octal)
                .number("uid", Integer.toUnsignedLong(details.uid()))
                .number("gid", Integer.toUnsignedLong(details.gid()))
                .number("size", details.size())
                .text("mtime", details.modified())
                .text("atime", details.accessed())
                .text("ctime", details.changed())
                .number("inode", details.inode())
                .number("links", details.links());
        if (entry.type() == FileType.SYMLINK) {
            json.bytes("target", details.target());
        } else if (isDevice(entry.type())) {
            json.text("device", device(details.device()));
        }
        json.text("state", details.state().label())
                .text("retain_until", details.retainUntil())
                .flag("hold", details.hold())
                .text("fingerprint", details.fingerprint())
                .text("sha256", details.sha256())
                .end();
    }

    private static boolean isDevice(FileType type) {
        return type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE;
    }

    /** {@code MAJOR:MINOR}, from glibc's encoding. */
    private static String device(long device) {
        long major = ((device >>> 8) & 0xfff) | ((device >>> 32) & 0xfffff000L);
        long minor = (device & 0xff) | ((device >>> 12) & 0xffffff00L);
        return major + ":" + minor;
    }

    private static String mode(FileType type, int permissions) {
        StringBuilder mode = new StringBuilder().append("?pc?d?b?-?l?s".charAt(type.bits() >> 12));
        for (int who = 2; who >= 0; who--) {
            int bits = permissions >> (3 * who);
            boolean special = (permissions & (01000 << who)) != 0;
            mode.append((bits & 4) != 0 ? 'r' : '-').append((bits & 2) != 0 ? 'w' : '-');
            mode.append((!special ? "-x" : who == 0 ? "Tt" : "Ss").charAt(bits & 1));
        }
        return mode.toString();
    }
}
