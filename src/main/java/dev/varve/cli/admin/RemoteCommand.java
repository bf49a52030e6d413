package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.control.SyncRequest;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.mirror.BucketSetup;
import java.io.IOException;

public final class RemoteCommand implements Command {
    private static final String URL = "s3://BUCKET/PREFIX";

    @Override
    public void describe(Syntax syntax) {
        syntax.action("ACTION", "add", "sync", "attach", "release", "take-over")
                .parameters("ARGUMENT", "The volume's folder and the bucket; see below.");
        RemoteOptions.describe(syntax)
                .flag("--read-only", "With attach: follow the writer.")
                .flag("--take-over", "With attach: become the writer, and fence the old one off.")
                .notes(
                        "add VOLUME " + URL + "%n    Give a volume a remote, and upload it.",
                        "sync VOLUME%n    Return once the bucket holds everything; on a follower, catch up.",
                        "attach " + URL + " VOLUME%n    Make a new folder for the volume in a bucket.",
                        "release VOLUME%n    Upload everything and become a follower, so that another may attach.",
                        "take-over VOLUME%n    Make a follower the writer, and fence the old one off.",
                        RemoteOptions.CREDENTIALS);
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        String action = String.valueOf(input.text("ACTION"));
        EngineOptions options = EngineOptions.of(EngineOptions.Access.READ_WRITE);
        switch (action) {
            case "add" -> {
                Input add = reparse(input, action, "VOLUME", "URL");
                Remotes.add(add.volume(), RemoteOptions.read(add, "URL"), options);
            }
            case "attach" -> {
                Input attach = reparse(input, action, "URL", "VOLUME");
                BucketSetup.Mode mode = mode(attach);
                if (Remotes.attach(attach.volume(), RemoteOptions.read(attach, "URL"), mode, options) != mode) {
                    console.println(
                            "attached read-only, since the bucket holds a replica; `varve remote take-over` makes this folder its writer");
                }
            }
            case "sync" ->
                Reporter.ask(console, "sync", reparse(input, action, "VOLUME").volume(), new SyncRequest());
            case "release" -> Remotes.release(reparse(input, action, "VOLUME").volume(), options);
            case "take-over" ->
                Remotes.takeOver(reparse(input, action, "VOLUME").volume(), options);
            default -> throw new UsageException("unknown action '" + action + "'; see `varve remote --help`");
        }
    }

    /** Reads the line again by the syntax of one action. */
    private static Input reparse(Input input, String action, String... parameters) {
        Syntax syntax = new Syntax("remote", "").parameter("ACTION", "");
        for (String parameter : parameters) {
            syntax.parameter(parameter, "");
        }
        if (parameters.length > 1) {
            RemoteOptions.describe(syntax);
        }
        if (action.equals("attach")) {
            syntax.flag("--read-only", "").flag("--take-over", "");
        }
        return syntax.parse(input.arguments());
    }

    private static BucketSetup.Mode mode(Input input) {
        input.refuseBoth("--read-only", "--take-over");
        return input.flag("--read-only")
                ? BucketSetup.Mode.FOLLOW
                : input.flag("--take-over") ? BucketSetup.Mode.TAKE_OVER : BucketSetup.Mode.WRITE;
    }
}
