package dev.varve.cli.command;

import dev.varve.control.Client;
import dev.varve.control.Connection;
import dev.varve.control.Request;
import dev.varve.engine.EngineOptions.Access;
import dev.varve.replica.Target;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Makes a request of a volume for a command, and shows its problems and progress. A command whose request streams
 * items, or a tree, overrides the matching method.
 */
public class Reporter<I> implements Client<I> {
    private final Console console;
    private final Progress progress;
    private @Nullable Target target;

    /** {@code activity} is what a progress bar is called. */
    public Reporter(Console console, String activity) {
        this.console = console;
        this.progress = new Progress(console, activity);
    }

    /** If this process becomes the volume's owner, it serves other commands too, until its own output is complete. */
    public final <R> R ask(Path volume, Request<I, R> request) throws IOException {
        Connection connection = Connection.open(
                volume,
                request.changes() ? Access.READ_WRITE : Access.MOSTLY_READ,
                () -> console.warn("done; waiting for the other commands that use the volume through this one"));
        console.closeLast(connection);
        try (progress) {
            return connection.call(request, this);
        }
    }

    /** Makes a request that works with another copy of the volume. */
    public final <R> R ask(Path volume, Request<I, R> request, Target other) throws IOException {
        target = other;
        return ask(volume, request);
    }

    @Override
    public final Target target() throws IOException {
        return target == null ? Client.super.target() : target;
    }

    /** Makes a request that streams no items. */
    public static <R> R ask(Console console, String activity, Path volume, Request<Request.None, R> request)
            throws IOException {
        return new Reporter<Request.None>(console, activity).ask(volume, request);
    }

    @Override
    public void item(I item) throws IOException {}

    @Override
    public final void problem(Problem problem) {
        progress.problem(problem.message(), problem.damage());
    }

    /** Prints a message that is no failure. For any thread. */
    public final void notice(String message) {
        progress.notice(message);
    }

    public final boolean showsProgress() {
        return progress.isShown();
    }

    @Override
    public final void progress(long done, long total) {
        progress.show(done, total);
    }
}
