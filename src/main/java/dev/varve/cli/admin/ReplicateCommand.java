package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.ForgetReplicaRequest;
import dev.varve.control.ReplicateRequest;
import dev.varve.control.Request;
import dev.varve.replica.Replicator;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.storage.Sizes;
import java.io.IOException;

public final class ReplicateCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        TargetOptions.describe(syntax.volume().parameter("TARGET", TargetOptions.FORMS))
                .option("--limit", "RATE", "Send at most this many bytes a second, such as 500K or 10M.")
                .flag(
                        "--forget",
                        "Send nothing, and take a replica that has been given up off the list in `varve stats`.")
                .json()
                .notes(
                        "The volume may be in use. Only what is new is sent. After an interruption the replica holds its earlier state, and the next run goes on. The exit code is 3 if damage in the volume keeps the replica from being updated.",
                        "A replica in a folder is a read-only volume, and `varve remote attach` opens one in a bucket. `varve promote` makes either writable.",
                        RemoteOptions.CREDENTIALS);
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        TargetAddress address = TargetOptions.read(input, "TARGET");
        input.refuseBoth("--forget", "--limit");
        input.refuseBoth("--forget", "--json");
        if (input.flag("--forget")) {
            Reporter.ask(
                    console, "replicate", input.volume(), new ForgetReplicaRequest(address.name(), address.endpoint()));
            return;
        }
        long limit = input.value("--limit", text -> Sizes.parse(text.replaceFirst("(?i)/s\\s*$", "")), 0L);
        TargetOptions.checkApart(address, input.volume());
        Replicator.Report report;
        try (Target opened = address.open()) {
            report = new Reporter<Request.None>(console, "replicate")
                    .ask(input.volume(), new ReplicateRequest(new Replicator.Job(address, limit)), opened);
        }
        if (input.flag("--json")) {
            console.jsonObject()
                    .text("target", address.name())
                    .flag("created", report.created())
                    .number("sent_bytes", report.sentBytes())
                    .number("sent_files", report.sentFiles())
                    .number("deleted_files", report.deletedFiles())
                    .text("time", Words.time(report.time()))
                    .texts("warnings", report.warnings())
                    .end();
        } else {
            console.println(summary(report, TargetOptions.shown(address.name())));
        }
        console.warnAfterResult(report.warnings());
    }

    private static String summary(Replicator.Report report, String target) {
        String sent = report.sentFiles() == 0
                ? "nothing to send"
                : "sent " + Words.size(report.sentBytes()) + " in " + Words.count(report.sentFiles(), "file", "files");
        String deleted = report.deletedFiles() == 0
                ? ""
                : ", deleted " + Words.count(report.deletedFiles(), "old file", "old files");
        return target + " is up to date: " + sent + deleted;
    }
}
