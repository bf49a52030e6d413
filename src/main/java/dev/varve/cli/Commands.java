package dev.varve.cli;

import java.util.Locale;

/** The subcommands, in the order of {@code varve --help}. */
enum Commands {
    INIT("Make a volume in a new or empty folder."),
    MOUNT("Mount a volume on an empty folder."),
    UMOUNT("Unmount a volume, and wait until everything is durable.");

    private final String summary;

    Commands(String summary) {
        this.summary = summary;
    }

    Command create() {
        return switch (this) {
            case INIT -> new InitCommand();
            case MOUNT -> new MountCommand();
            case UMOUNT -> new UmountCommand();
        };
    }

    static Commands named(String name) {
        for (Commands command : values()) {
            if (command.label().equals(name)) {
                return command;
            }
        }
        String kind = name.startsWith("-") ? "option" : "command";
        throw new UsageException("unknown " + kind + " '" + name + "'; `varve --help` lists the commands");
    }

    static String overview() {
        StringBuilder text = new StringBuilder("""
                Usage: varve COMMAND [ARGUMENT...]
                Varve is a write-once, deduplicating file system.

                """);
        for (Commands command : values()) {
            text.append(String.format("  %-9s %s\n", command.label(), command.summary));
        }
        return text.append("""

                VOLUME is a volume's folder on the host; PATH is an absolute path inside it.
                `varve COMMAND --help` describes a command; `varve --version` names the release.
                Exit codes: 0 done, 1 failed, 2 wrong usage, 3 damage found.
                """).toString();
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    String summary() {
        return summary;
    }
}
