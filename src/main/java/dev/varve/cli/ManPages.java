package dev.varve.cli;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Formats the commands' help as man pages. */
record ManPages(List<Manual.Page> pages, String release, String date) {
    private static final String GENERAL = """
            .SH NAME
            varve \\- a write-once, deduplicating file system
            .SH SYNOPSIS
            .B varve
            .I COMMAND
            .RI [ ARGUMENT ...]
            .br
            .B varve \\-\\-help
            |
            .B \\-\\-version
            .SH DESCRIPTION
            VOLUME is a volume's folder on the host; PATH is an absolute path inside it.
            VOLUME may also be the mount point, and PATH a path under that.
            The commands work whether or not the volume is mounted.
            Results go to standard output, messages to standard error.
            .SH COMMANDS
            """;

    private static final String ENDING = """
            .SH ENVIRONMENT
            .TP
            .B VARVE_MEMORY
            Cap on resident memory, such as 512M or 2GiB: 1G by default, at least 256M.
            .TP
            .BR VARVE_KEY_FILE ", " VARVE_PASSPHRASE ", " VARVE_PASSPHRASE_COMMAND
            The key of an encrypted volume: a file, the passphrase, or a command that prints it.
            .TP
            .B VARVE_LOG
            error, warn, info or debug; debug adds stack traces.
            .TP
            .B VARVE_KERNEL
            java uses the Java twins of the native kernels.
            .TP
            .B VARVE_JAVA_OPTS
            More options for the JVM.
            .TP
            .B JAVA_HOME
            The Java to use instead of the one on PATH.
            .SH EXIT STATUS
            0 done, 1 failed, 2 wrong usage, 3 damage found.
            .SH SEE ALSO
            .BR mount.varve (8),
            and the guides in
            .IR share/doc/varve .
            """;

    /** The page {@code varve(1)}. */
    String overview() {
        StringBuilder text = new StringBuilder(header("varve")).append(GENERAL);
        for (CommandGroup group : CommandGroup.values()) {
            text.append(".SS " + group.title() + "\n");
            for (Commands command : group.commands()) {
                pages.stream()
                        .filter(page -> (page.title() + "-").startsWith("varve-" + command.label() + "-"))
                        .forEach(page -> text.append(item(bold(page.title()) + "(1)", summary(page.spec()))));
            }
        }
        return text.append(ENDING).toString();
    }

    String of(Manual.Page page) {
        CommandSpec spec = page.spec();
        StringBuilder text = new StringBuilder(header(page.title()))
                .append(".SH NAME\n" + escape(page.title()) + " \\- " + escape(summary(spec)) + "\n")
                .append(".SH SYNOPSIS\n" + bold(spec.name()) + " [" + italic("OPTION") + "...]");
        for (ArgSpec parameter : spec.positionalParameters()) {
            String label = italic(parameter.paramLabel()) + (parameter.isMultiValue() ? "..." : "");
            text.append(' ').append(parameter.required() ? label : "[" + label + "]");
        }
        text.append("\n.SH DESCRIPTION\n" + line(summary(spec)));
        for (ArgSpec parameter : spec.positionalParameters()) {
            text.append(item(italic(parameter.paramLabel()), String.join(" ", parameter.description())));
        }
        for (String note : String.join("%n", spec.usageMessage().footer()).split("%n%n", -1)) {
            text.append(paragraph(note));
        }
        text.append(".SH OPTIONS\n");
        for (OptionSpec option : page.options()) {
            String names = Arrays.stream(option.names()).map(ManPages::bold).collect(Collectors.joining(", "));
            String value = option.arity().max() > 0 ? " " + italic(option.paramLabel()) : "";
            text.append(item(names + value, String.join(" ", option.description())));
        }
        return text.append(".SH SEE ALSO\n.BR varve (1)\n").toString();
    }

    private String header(String title) {
        return ".TH " + escape(title.toUpperCase(Locale.ROOT)) + " 1 \"" + date + "\" \"Varve " + release
                + "\" \"Varve Manual\"\n.nh\n.ad l\n";
    }

    /** A note keeps its own line breaks. */
    private static String paragraph(String note) {
        String lines = Arrays.stream(note.split("%n", -1))
                .filter(line -> !line.isBlank())
                .map(ManPages::line)
                .collect(Collectors.joining(".br\n"));
        return lines.isEmpty() ? "" : ".PP\n" + lines;
    }

    private static String summary(CommandSpec spec) {
        return String.join(" ", spec.usageMessage().description());
    }

    private static String item(String tag, String description) {
        return ".TP\n" + tag + "\n" + line(description);
    }

    /** A line of text that roff cannot mistake for a directive, whatever it starts with. */
    private static String line(String text) {
        return "\\&" + escape(text.replace("%n", " ")) + "\n";
    }

    private static String bold(String text) {
        return "\\fB" + escape(text) + "\\fR";
    }

    private static String italic(String text) {
        return "\\fI" + escape(text) + "\\fR";
    }

    /** From picocli's format strings to roff, such that options and commands can be copied from the page. */
    private static String escape(String text) {
        return text.replace("%%", "%")
                .replace("\\", "\\e")
                .replace("-", "\\-")
                .replace("'", "\\(aq")
                .replaceAll("`([^`]*)`", "\\\\fB$1\\\\fR");
    }
}
