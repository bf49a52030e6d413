package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.engine.Keys;
import dev.varve.keys.Slot;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Gives the keys of an encrypted volume, after making a change if there is one. No secret crosses the socket. */
public record KeyRequest(@Nullable Edit edit) implements Request<Request.None, Keys.Overview> {
    /** A change of keys. */
    public sealed interface Edit {}

    public record Add(Slot slot) implements Edit {}

    public record Remove(int number) implements Edit {}

    public record Rotate() implements Edit {}

    @Override
    public boolean changes() {
        return edit != null;
    }

    @Override
    public Keys.Overview run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Keys keys = Keys.of(engine);
        if (edit instanceof Add add) {
            return keys.add(add.slot(), caller);
        }
        if (edit instanceof Remove remove) {
            return keys.remove(remove.number(), caller);
        }
        return edit == null ? keys.overview() : keys.rotate(caller);
    }
}
