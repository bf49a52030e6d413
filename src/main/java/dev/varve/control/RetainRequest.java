package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.Retention;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Span;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Locks an entry and all beneath it until a time or, without one, for a span from now. */
public record RetainRequest(VolumePath path, @Nullable Instant until, Span span)
        implements Request<Request.None, RetainRequest.Retained> {
    /** {@code until} is when the retention of the entry at the path now ends. */
    public record Retained(
            Retention.Result entries, @Nullable Instant until) {}

    @Override
    public Retained run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Namespace namespace = engine.namespace();
        Instant end = until != null ? until : namespace.retention().endOf(path, span);
        Retention.Result entries = namespace.retention().retain(path, end, caller);
        Node node = namespace.versions().lookupUnlessFormer(path);
        return new Retained(
                entries,
                node == null
                        ? end
                        : Instant.ofEpochMilli(namespace.stat(node).protection().retainUntil()));
    }
}
