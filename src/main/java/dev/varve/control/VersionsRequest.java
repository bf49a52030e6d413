package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.versions.Version;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Streams the versions of a path, oldest first. */
public record VersionsRequest(VolumePath path) implements Request<VersionsRequest.Listed, Request.None> {
    /** {@code until} is null for the present version. */
    public record Listed(
            long number, Instant from, @Nullable Instant until, FileType type, ListRequest.Details details) {}

    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public None run(Engine engine, Caller caller, Client<Listed> client) throws IOException {
        Namespace namespace = engine.namespace();
        namespace.versions().forEach(path, version -> client.item(describe(namespace, version)));
        return new None();
    }

    static Listed describe(Namespace namespace, Version version) throws IOException {
        Inode inode = version.inode();
        ListRequest.Details details = ListRequest.describe(namespace, inode, version.fingerprint());
        return new Listed(version.number(), version.from(), version.until(), inode.type(), details);
    }
}
