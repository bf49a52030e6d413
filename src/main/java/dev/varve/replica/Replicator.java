package dev.varve.replica;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.engine.Replicas;
import dev.varve.mirror.ReplicaState;
import dev.varve.namespace.path.Name;
import dev.varve.pack.Packs;
import dev.varve.storage.Cursor;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Failures;
import dev.varve.storage.Gauge;
import java.io.Closeable;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * One update of a replica, from a volume that may be written and collected meanwhile. It keeps the one order that is
 * safe: the new files, the state that makes them count, and only then deletions.
 */
public final class Replicator {
    /** A disk that is nearly full does not keep a snapshot's files, and the update then begins again. */
    private static final int ROUNDS = 5;

    private static final int BLOCK = 64 << 10;

    private final Engine engine;
    private final Target target;
    private final Job job;
    private final Gauge gauge;
    private final Throttle throttle;
    private final List<String> warnings = new ArrayList<>();
    private long sentBytes;
    private long sentFiles;
    private long total;

    /**
     * What to do.
     *
     * @param target the {@link TargetAddress#name}
     * @param limit bytes a second, or 0
     */
    public record Job(String target, String endpoint, long limit) {
        public Job(TargetAddress address, long limit) {
            this(address.name(), address.endpoint(), limit);
        }
    }

    /**
     * What an update did.
     *
     * @param created whether the replica had no state before
     * @param sentBytes a pair of journal files counts once, since it is sent once
     * @param time when the volume was in the state that the replica now holds
     */
    public record Report(
            boolean created, long sentBytes, long sentFiles, long deletedFiles, Instant time, List<String> warnings) {}

    private Replicator(Engine engine, Target target, Job job, Gauge gauge) {
        this.engine = engine;
        this.target = target;
        this.job = job;
        this.gauge = gauge;
        this.throttle = new Throttle(job.limit(), engine.maintenance()::checkNotClosing);
    }

    /** After any failure the replica holds its earlier state, and what has arrived is not sent again. */
    public static Report run(Engine engine, Target target, Job job, Gauge gauge) throws IOException {
        String shown = Name.display(job.target().getBytes(UTF_8));
        try (Closeable claim = engine.replicas().claim(job.target(), job.endpoint())) {
            return new Replicator(engine, target, job, gauge).run(shown);
        } catch (VarveException e) {
            String advice = switch (e.reason()) {
                case DAMAGED ->
                    "; the replica keeps its state: run `varve check --repair --from` with a replica, or else `varve"
                            + " check --repair`, and replicate again";
                case NO_SPACE -> "; the replica keeps its state, and the next run goes on once there is room";
                default -> "";
            };
            throw advice.isEmpty() ? e : new VarveException(e.reason(), e.getMessage() + advice, e);
        }
    }

    private Report run(String shown) throws IOException {
        target.lock();
        for (int round = 1; ; round++) {
            Target.Contents there = target.inspect();
            try (Snapshot snapshot = Snapshot.take(engine)) {
                try {
                    return update(snapshot, there, shown);
                } catch (VarveException e) {
                    if (e.reason() != Reason.DAMAGED || !snapshot.isOvertaken()) {
                        throw e;
                    }
                    if (round == ROUNDS) {
                        throw new VarveException(
                                Reason.BUSY,
                                "the volume keeps collecting what is still to be sent, because its disk is nearly"
                                        + " full; run the command again",
                                e);
                    }
                }
            }
        }
    }

    private Report update(Snapshot snapshot, Target.Contents there, String shown) throws IOException {
        Plan plan = new Plan(engine.disk(), snapshot, there, shown);
        DamageGuard.check(engine, snapshot, there.state());
        ReplicaState state = snapshot.state();
        target.begin(
                plan.leftOver,
                state,
                snapshot.config.withFeatures(state.features()).encode());
        total = sentBytes + plan.bytes();
        for (Plan.Item item : plan.items) {
            send(item);
        }
        target.commit(state);
        if (snapshot.withdrawn.size() > 0) {
            warnings.add("the volume has damage that a repair has withdrawn; `varve check` says whether files suffer");
        }
        if (there.state() == null && engine.replicas().lists(job.target(), job.endpoint())) {
            warnings.add(shown + " held no replica any more, so a new one was made; is the right disk mounted there?");
        }
        try {
            engine.replicas().record(new Replicas.Entry(job.target(), job.endpoint(), state.time()));
        } catch (IOException e) {
            warnings.add("cannot note the replica's age in the volume: " + Failures.describe(e));
        }
        long deleted = target.prune(plan.obsolete, plan.restores());
        return new Report(there.state() == null, sentBytes, sentFiles, deleted, state.time(), warnings);
    }

    private void send(Plan.Item item) throws IOException {
        if (send(item, item.copies())) {
            return;
        }
        EnvelopeFile file = item.copies().get(0);
        if (item.demand() == Plan.Demand.OPTIONAL) {
            warnings.add(file.name() + " is damaged, and was not sent; `varve check --repair` writes it again");
            return;
        }
        long pack = Packs.id(file.name());
        EnvelopeFile restored = pack < 0 ? null : engine.disk().packs().restored(pack);
        if (restored == null || !send(item, List.of(file, restored))) {
            throw Snapshot.damaged(String.join(" and ", item.names()) + " cannot be read whole");
        }
    }

    /** Returns false if the copies do not make a whole file. The target then gives up what it has got of it. */
    private boolean send(Plan.Item item, List<EnvelopeFile> copies) throws IOException {
        long before = sentBytes;
        CRC32C crc = new CRC32C();
        Cursor.Visitor<byte[]> sink = bytes -> throttle.pass(bytes, piece -> {
            engine.maintenance().checkNotClosing();
            crc.update(piece);
            target.append(piece);
            sentBytes += piece.length;
            gauge.progress(sentBytes, total);
        });
        target.create(item.names(), item.length());
        if (item.demand() == Plan.Demand.AS_IT_IS) {
            copyAsItIs(copies.get(0), item.length(), sink);
        } else if (!IntactCopy.run(copies, item.length(), sink)) {
            sentBytes = before;
            return false;
        }
        target.finish((int) crc.getValue());
        sentFiles += item.copies().size();
        return true;
    }

    /** What cannot be read becomes zeros. */
    private static void copyAsItIs(EnvelopeFile file, long length, Cursor.Visitor<byte[]> sink) throws IOException {
        EnvelopeScanner scanner = file.scan();
        for (long at = 0; at < length; at += BLOCK) {
            byte[] block = new byte[(int) Math.min(BLOCK, length - at)];
            scanner.read(at, block, block.length);
            sink.visit(block);
        }
    }
}
