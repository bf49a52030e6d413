package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;

/**
 * Something that a command asks of a volume. A request is a record that is listed here; it, its items and its result
 * cross the socket by themselves, provided that they are made of the types that {@link Codec} knows.
 *
 * @param <I> what it streams while it runs, or {@link Request.None}
 * @param <R> what it ends with
 */
public sealed interface Request<I, R>
        permits CheckRequest,
                ClockRequest,
                CopyRequest,
                DiffRequest,
                ExportRequest,
                ForgetReplicaRequest,
                GcRequest,
                HoldRequest,
                ImportRequest,
                KeyRequest,
                ListRequest,
                MountLogRequest,
                LogRequest,
                MoveRequest,
                Operation,
                OverviewRequest,
                PurgeRequest,
                PreviewImportRequest,
                PreviewRemoveRequest,
                PruneRequest,
                RemoveRequest,
                RepairRequest,
                ReplicateRequest,
                RestoreRequest,
                RetainRequest,
                SetRequest,
                Sha256Request,
                SketchRequest,
                StatsRequest,
                SyncRequest,
                UsageRequest,
                VersionsRequest {
    /** No item, or no result. */
    record None() {}

    /** Whether it may change the volume. If so, its changes are made durable before its result is given. */
    default boolean changes() {
        return true;
    }

    /** Whether it is long work that ends as soon as its volume begins to close, and so gets no time to finish. */
    default boolean isMaintenance() {
        return false;
    }

    /** Runs in the process that owns the volume, and must touch no host file outside the volume. */
    R run(Engine engine, Caller caller, Client<I> client) throws IOException;

    /** Runs it, and keeps the promise of {@link #changes}. */
    default R runDurably(Engine engine, Caller caller, Client<I> client) throws IOException {
        R result = run(engine, caller, client);
        if (changes()) {
            engine.namespace().sync();
        }
        return result;
    }
}
