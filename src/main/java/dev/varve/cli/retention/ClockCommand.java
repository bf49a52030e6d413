package dev.varve.cli.retention;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.ClockRequest;
import java.io.IOException;

public final class ClockCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .flag("--confirm", "Take the host's clock as right. This is logged, and may end retentions.")
                .json()
                .notes("A volume keeps its own time, so that a wrong host clock cannot end a retention. While the two"
                        + " disagree, retention ends by the earlier one.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        ClockRequest.Reading reading =
                Reporter.ask(console, "clock", input.volume(), new ClockRequest(input.flag("--confirm")));
        boolean agree = reading.host().equals(reading.volume());
        if (input.flag("--json")) {
            console.jsonObject()
                    .text("host_time", reading.host())
                    .text("volume_time", reading.volume())
                    .flag("agree", agree)
                    .end();
        } else {
            console.println("host   " + Words.time(reading.host()));
            console.println("volume " + Words.time(reading.volume()));
            console.println(
                    agree
                            ? "the clocks agree"
                            : "the clocks disagree, and retention ends by the earlier; if the host is right, add --confirm");
        }
    }
}
