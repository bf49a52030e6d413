package dev.varve.volume;

import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.control.ForgetReplicaRequest;
import dev.varve.control.Query;
import dev.varve.control.RepairRequest;
import dev.varve.control.ReplicateRequest;
import dev.varve.control.Request;
import dev.varve.control.Session;
import dev.varve.control.SessionClient;
import dev.varve.replica.Replicator;
import dev.varve.replica.Restorer;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.storage.BucketAddress;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Where another copy of a volume is, and how to reach it. Immutable; each {@code with} method gives a changed copy. A
 * value that makes no sense, also for this kind of target, is an {@link IllegalArgumentException}.
 */
public final class ReplicaTarget {
    private final TargetAddress address;
    private final long limit;

    private ReplicaTarget(TargetAddress address, long limit) {
        this.address = address;
        this.limit = limit;
    }

    /** A folder of this host. */
    public static ReplicaTarget of(Path folder) {
        return new ReplicaTarget(new TargetAddress.Folder(TargetAddress.realPath(folder)), 0);
    }

    /** Takes a folder's path, {@code ssh://[USER@]HOST[:PORT]/PATH} or {@code s3://BUCKET/PREFIX}. */
    public static ReplicaTarget of(String target) {
        return new ReplicaTarget(Argument.checked(() -> TargetAddress.parse(target)), 0);
    }

    /** What {@code /bin/sh} runs in place of {@code ssh}, such as {@code ssh -i KEY}. */
    public ReplicaTarget withRsh(String command) {
        return new ReplicaTarget(Argument.checked(() -> ssh().withRsh(command)), limit);
    }

    /** Varve on the other host. The default is {@code varve}. */
    public ReplicaTarget withRemotePath(String program) {
        return new ReplicaTarget(Argument.checked(() -> ssh().withProgram(program)), limit);
    }

    /** A bucket's server, such as {@code https://s3.example.org}. The default is that of the environment, or Amazon's. */
    public ReplicaTarget withEndpoint(String url) {
        String parsed = Argument.checked(() -> BucketAddress.parseEndpoint(url));
        return in(new BucketAddress(bucket().url(), parsed, bucket().region()));
    }

    /** A bucket's region. The default is that of the environment or profile, or {@code us-east-1}. */
    public ReplicaTarget withRegion(String region) {
        String parsed = Argument.checked(() -> BucketAddress.parseRegion(region));
        return in(new BucketAddress(bucket().url(), bucket().endpoint(), parsed));
    }

    /** The most that {@link Volume#replicate} sends in a second. By default there is no limit. */
    public ReplicaTarget withLimit(long bytesPerSecond) {
        if (bytesPerSecond <= 0) {
            throw new IllegalArgumentException("the limit must be above 0");
        }
        return new ReplicaTarget(address, bytesPerSecond);
    }

    /** The URL, or the folder's absolute path. */
    @Override
    public String toString() {
        return address.name();
    }

    static boolean isReplica(Session session) {
        try {
            return session.call(new Query.Status()).replica();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void forget(Session session) throws IOException {
        session.call(new ForgetReplicaRequest(address.name(), address.endpoint()));
    }

    void promote() throws IOException {
        try (Target target = address.open()) {
            target.promote();
        }
    }

    ReplicationResult update(Session session) throws IOException {
        ReplicateRequest request = new ReplicateRequest(new Replicator.Job(address, limit));
        return new ReplicationResult(call(session, request, none -> {}));
    }

    CheckResult repair(Session session, Consumer<? super Damage> listener) throws IOException {
        RepairRequest request = new RepairRequest(new Scope.Everything(), Checker.Mode.REPAIR, address.name());
        Restorer.Report report = call(session, request, Damage.to(listener));
        return new CheckResult(report.found(), report.damagedFilesLeft());
    }

    private <I, R> R call(Session session, Request<I, R> request, Consumer<? super I> items) throws IOException {
        session.checkOpen();
        address.checkApart(session.folder());
        try (Target target = address.open()) {
            return session.call(request, new SessionClient<>(items) {
                @Override
                public Target target() {
                    return target;
                }
            });
        }
    }

    private ReplicaTarget in(BucketAddress bucket) {
        return new ReplicaTarget(new TargetAddress.S3(bucket), limit);
    }

    private TargetAddress.Ssh ssh() {
        if (address instanceof TargetAddress.Ssh ssh) {
            return ssh;
        }
        throw new IllegalArgumentException("the target does not start with ssh://");
    }

    private BucketAddress bucket() {
        if (address instanceof TargetAddress.S3 s3) {
            return s3.bucket();
        }
        throw new IllegalArgumentException("the target does not start with s3://");
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ReplicaTarget that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    private List<?> values() {
        return List.of(address, limit);
    }
}
