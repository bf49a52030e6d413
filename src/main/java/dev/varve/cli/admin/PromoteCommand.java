package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import java.io.IOException;

public final class PromoteCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        TargetOptions.describe(syntax.parameter("TARGET", TargetOptions.FORMS))
                .notes(
                        "The replica must not be in use. It keeps its retention, holds and audit log, and `varve replicate` refuses to update it from then on. After promoting a bucket, `varve remote attach` gives it a writer.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        TargetAddress address = TargetOptions.read(input, "TARGET");
        try (Target target = address.open()) {
            target.promote();
        }
        console.println(TargetOptions.shown(address.name()) + " is a writable volume now"
                + (address instanceof TargetAddress.S3 ? "; `varve remote attach` makes a folder its writer" : ""));
    }
}
