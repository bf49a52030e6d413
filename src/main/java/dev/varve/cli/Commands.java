package dev.varve.cli;

import dev.varve.cli.admin.CheckCommand;
import dev.varve.cli.admin.EncryptCommand;
import dev.varve.cli.admin.GcCommand;
import dev.varve.cli.admin.InitCommand;
import dev.varve.cli.admin.KeyCommand;
import dev.varve.cli.admin.PromoteCommand;
import dev.varve.cli.admin.ReceiveCommand;
import dev.varve.cli.admin.ReindexCommand;
import dev.varve.cli.admin.RemoteCommand;
import dev.varve.cli.admin.ReplicateCommand;
import dev.varve.cli.admin.SetCommand;
import dev.varve.cli.admin.StatsCommand;
import dev.varve.cli.capacity.DuCommand;
import dev.varve.cli.capacity.PlanCommand;
import dev.varve.cli.capacity.ReportCommand;
import dev.varve.cli.capacity.SketchCommand;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.dataset.DatasetCommand;
import dev.varve.cli.estimate.AnalyzeCommand;
import dev.varve.cli.estimate.EstimateCommand;
import dev.varve.cli.files.CpCommand;
import dev.varve.cli.files.DiffCommand;
import dev.varve.cli.files.ExportCommand;
import dev.varve.cli.files.ImportCommand;
import dev.varve.cli.files.LsCommand;
import dev.varve.cli.files.MvCommand;
import dev.varve.cli.files.PruneCommand;
import dev.varve.cli.files.RmCommand;
import dev.varve.cli.files.Sha256Command;
import dev.varve.cli.mount.MountCommand;
import dev.varve.cli.mount.UmountCommand;
import dev.varve.cli.retention.ClockCommand;
import dev.varve.cli.retention.HoldCommand;
import dev.varve.cli.retention.LogCommand;
import dev.varve.cli.retention.RestoreCommand;
import dev.varve.cli.retention.RetainCommand;
import dev.varve.cli.retention.VersionsCommand;
import java.util.Locale;

/** The subcommands. Each also has its place in a {@link CommandGroup}. */
enum Commands {
    INIT("Make a volume in a new or empty folder."),
    SET("Show or change a volume's settings."),
    KEY("List, add, remove or rotate the keys of an encrypted volume."),
    ENCRYPT("Copy a volume, with all its history, into a new, encrypted one."),
    MOUNT("Mount a volume on an empty folder."),
    UMOUNT("Unmount a volume, and wait until everything is durable."),
    IMPORT("Copy a file, a folder or standard input into a volume."),
    EXPORT("Copy a file or a folder out of a volume."),
    LS("List files and folders."),
    SHA256("Show the plain SHA-256 of files, as sha256sum does."),
    RM("Delete files and folders."),
    VERSIONS("List the versions of a path."),
    RESTORE("Bring back a file or a folder as it was at some moment."),
    MV("Move or rename files and folders."),
    CP("Copy files and folders, without copying their data."),
    DIFF("List what differs between two files or folders."),
    PRUNE("Delete old generations, keeping the daily, weekly or other ones."),
    STATS("Show what a volume holds, and what it has saved."),
    DU("Show what paths take, and what deleting them would free."),
    REPORT("Write a page that shows where a volume's space goes."),
    SKETCH("Write a small summary of a volume, for plan."),
    PLAN("Predict what moving folders to other volumes would free and take."),
    GC("Free the space that no file needs."),
    CHECK("Verify what is stored, and name or repair what is damaged."),
    REINDEX("Rebuild the index from packs and journal."),
    ESTIMATE("Estimate from a sample what files would take up in a volume."),
    ANALYZE("Compare four kinds of deduplication on files, exactly."),
    REMOTE("Keep a volume in S3-compatible object storage."),
    REPLICATE("Make or update a second copy: in a folder, over ssh or in a bucket."),
    PROMOTE("Make a replica a writable volume."),
    RECEIVE("Serve a replica's folder; replicate runs it through ssh."),
    RETAIN("Lock files and folders until a date."),
    HOLD("Set or release a legal hold."),
    LOG("Show the history of deletions, retention and holds."),
    DATASET("Generate test data that changes as real data does."),
    CLOCK("Compare the volume's clock with the host's.");

    private final String summary;

    Commands(String summary) {
        this.summary = summary;
    }

    Command create() {
        return switch (this) {
            case INIT -> new InitCommand();
            case SET -> new SetCommand();
            case KEY -> new KeyCommand();
            case ENCRYPT -> new EncryptCommand();
            case MOUNT -> new MountCommand();
            case UMOUNT -> new UmountCommand();
            case IMPORT -> new ImportCommand();
            case EXPORT -> new ExportCommand();
            case LS -> new LsCommand();
            case SHA256 -> new Sha256Command();
            case RM -> new RmCommand();
            case VERSIONS -> new VersionsCommand();
            case RESTORE -> new RestoreCommand();
            case MV -> new MvCommand();
            case CP -> new CpCommand();
            case DIFF -> new DiffCommand();
            case PRUNE -> new PruneCommand();
            case STATS -> new StatsCommand();
            case DU -> new DuCommand();
            case REPORT -> new ReportCommand();
            case SKETCH -> new SketchCommand();
            case PLAN -> new PlanCommand();
            case GC -> new GcCommand();
            case CHECK -> new CheckCommand();
            case REINDEX -> new ReindexCommand();
            case ESTIMATE -> new EstimateCommand();
            case ANALYZE -> new AnalyzeCommand();
            case REMOTE -> new RemoteCommand();
            case REPLICATE -> new ReplicateCommand();
            case PROMOTE -> new PromoteCommand();
            case RECEIVE -> new ReceiveCommand();
            case RETAIN -> new RetainCommand();
            case HOLD -> new HoldCommand();
            case LOG -> new LogCommand();
            case DATASET -> new DatasetCommand();
            case CLOCK -> new ClockCommand();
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

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    String summary() {
        return summary;
    }
}
