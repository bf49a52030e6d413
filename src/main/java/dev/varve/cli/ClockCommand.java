package dev.varve.cli;

import dev.varve.control.ClockRequest;
import dev.varve.control.Request;
import java.io.IOException;

final class ClockCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .flag("--confirm", "Take the host's clock as right. This is logged, and may end retentions.")
                .json()
                .notes("A volume keeps its own time, so that a wrong host clock cannot end a retention. While the two"
                        + " disagree, retention ends by the earlier one.");
    }

    @Override
    public int run(Input input, Console console) throws IOException {
        ClockRequest.Reading reading = new Reporter<Request.None>(console, "clock")
                .ask(input.volume(), new ClockRequest(input.flag("--confirm")));
        boolean agree = reading.host().equals(reading.volume());
        if (input.flag("--json")) {
            new Json(console)
                    .object()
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
        return Exit.DONE;
    }
}
