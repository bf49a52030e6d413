package dev.varve.control;

import dev.varve.replica.Target;
import dev.varve.storage.Gauge;
import dev.varve.transfer.Problem;
import dev.varve.transfer.TreeSink;
import dev.varve.transfer.TreeSource;
import java.io.IOException;

/**
 * The command's side of a {@link Request}, which may be in another process. Any call may throw because the command has
 * gone away, which ends the request. Problems and progress may be reported from any thread.
 */
public interface Client<I> extends Problem.Listener, Gauge {
    /** Takes the next of the request's streamed results. */
    void item(I item) throws IOException;

    /** Gives the tree that the command wants stored. */
    default void upload(TreeSink sink) throws IOException {
        throw new IOException("this command has no tree to give");
    }

    /** The other copy of the volume that the command has named. The command closes it. */
    default Target target() throws IOException {
        throw new IOException("this command has no target");
    }

    /** What a {@link Session} has open in the owner's process. */
    default Handles handles() throws IOException {
        throw new IOException("a command has no handles");
    }

    /** Takes the tree that the command asked for. */
    default void download(TreeSource source) throws IOException {
        throw new IOException("this command asked for no tree");
    }
}
