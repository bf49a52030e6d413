package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.replica.Receiver;
import dev.varve.replica.TargetAddress;
import java.io.IOException;

public final class ReceiveCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.optionalParameter("FOLDER", "Serve only this folder and those beneath it.")
                .notes(
                        "`varve replicate`, `varve promote` and `varve check --from` run it through ssh, and talk to it on standard input and output. To confine a key, put command=\"varve receive FOLDER\",restrict before it in authorized_keys.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        Receiver.serve(
                console.in(),
                console.out(),
                input.has("FOLDER") ? input.value("FOLDER", TargetAddress::parsePath) : null);
    }
}
