package dev.varve.cli;

import dev.varve.cli.command.Words;
import java.util.List;

/** The commands by purpose, the everyday ones first. Only the help and the manual load this class. */
enum CommandGroup {
    EVERYDAY(
            "Everyday",
            Commands.INIT,
            Commands.MOUNT,
            Commands.UMOUNT,
            Commands.IMPORT,
            Commands.EXPORT,
            Commands.LS,
            Commands.STATS),
    FILES("Files in a volume", Commands.CP, Commands.MV, Commands.RM, Commands.PRUNE, Commands.DIFF, Commands.SHA256),
    HISTORY(
            "Versions and retention",
            Commands.VERSIONS,
            Commands.RESTORE,
            Commands.RETAIN,
            Commands.HOLD,
            Commands.LOG,
            Commands.CLOCK),
    MAINTENANCE(
            "Maintenance, settings and keys",
            Commands.CHECK,
            Commands.GC,
            Commands.REINDEX,
            Commands.SET,
            Commands.KEY,
            Commands.ENCRYPT),
    COPIES("Replicas and buckets", Commands.REPLICATE, Commands.PROMOTE, Commands.RECEIVE, Commands.REMOTE),
    PLANNING(
            "Space and planning",
            Commands.DU,
            Commands.REPORT,
            Commands.ESTIMATE,
            Commands.ANALYZE,
            Commands.SKETCH,
            Commands.PLAN,
            Commands.DATASET);

    private final String title;

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<Commands> commands;

    CommandGroup(String title, Commands... commands) {
        this.title = title;
        this.commands = List.of(commands);
    }

    /** What {@code varve --help} prints. */
    static String overview() {
        StringBuilder text = new StringBuilder("""
                Usage: varve COMMAND [ARGUMENT...]
                Varve is a write-once, deduplicating file system.
                """);
        for (CommandGroup group : values()) {
            text.append("\n" + group.title + ":\n");
            for (Commands command : group.commands) {
                text.append("  " + Words.padRight(command.label(), 11) + command.summary() + "\n");
            }
        }
        return text.append("""

                VOLUME is a volume's folder on the host; PATH is an absolute path inside it.
                VOLUME may also be the mount point, and PATH a path under that.
                `varve COMMAND --help` describes a command; `varve --version` names the release.
                Exit codes: 0 done, 1 failed, 2 wrong usage, 3 damage found.
                """).toString();
    }

    String title() {
        return title;
    }

    List<Commands> commands() {
        return commands;
    }
}
