package dev.varve.cli.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.ExcludeOptions;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Progress;
import dev.varve.estimate.Observer;
import dev.varve.estimate.Scratch;
import dev.varve.estimate.Sources;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Excludes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Shows the problems and progress of work on sources of the host, with one bar for each phase. */
final class SourceReporter implements Observer, AutoCloseable {
    private final Console console;
    private String phase = "";
    private Progress progress;

    /** Read once, since they may come from standard input. */
    private @Nullable Excludes excludes;

    SourceReporter(Console console) {
        this.console = console;
        this.progress = new Progress(console, phase);
    }

    /** The host path that an argument names. */
    static Path hostPath(String text) throws VarveException {
        if (text.isEmpty()) {
            throw new VarveException(Reason.INVALID, "the path is empty");
        }
        return HostPaths.toPath(Arguments.bytes(text));
    }

    /** The command's SOURCE parameters, less what its options exclude. */
    Sources sources(Input input, Scratch scratch) throws IOException {
        List<byte[]> paths = input.values("SOURCE", text -> {
            if (text.equals("-")) {
                throw new VarveException(
                        Reason.INVALID, "standard input cannot be read twice; save it to a file first");
            }
            return HostPaths.toBytes(hostPath(text));
        });
        excludes = excludes == null ? ExcludeOptions.read(input, console) : excludes;
        return new Sources(paths, excludes, scratch, this);
    }

    @Override
    public synchronized void problem(String message) {
        progress.problem(message, false);
    }

    @Override
    public synchronized void progress(String current, long done, long total) {
        if (!current.equals(phase)) {
            progress.close();
            phase = current;
            progress = new Progress(console, current);
        }
        progress.show(done, total);
    }

    /** Removes the bar. */
    @Override
    public synchronized void close() {
        progress.close();
    }
}
