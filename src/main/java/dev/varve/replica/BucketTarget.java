package dev.varve.replica;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.Feature;
import dev.varve.mirror.Head;
import dev.varve.mirror.Heads;
import dev.varve.mirror.RemoteSettings;
import dev.varve.mirror.ReplicaFiles;
import dev.varve.mirror.ReplicaState;
import dev.varve.namespace.rules.HostTime;
import dev.varve.storage.Bucket;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A target in a bucket, laid out as a volume that lives there, so that {@code remote attach} opens it. Replication
 * claims no epoch. Any claim is therefore a writer's, and ends the bucket's time as a replica.
 */
final class BucketTarget implements Target {
    /** The files that the replica does without, and since when. */
    private static final String OBSOLETE = ReplicaFiles.FOLDER + "/obsolete";

    private static final int MAX_NOTE = 8 << 20;
    private static final int MAX_OBSOLETE = 100_000;

    private final RemoteSettings settings;
    private final Bucket bucket;
    private final Heads heads;
    private final HostTime time;
    private final long memory;
    private final Background background = new Background();
    private Heads.@Nullable Newest seen;
    private @Nullable Incoming incoming;
    private byte[] content = {};

    /** The pending state that this update wrote. Another that begins replaces it. */
    private byte[] announced = {};

    /** Files wait in up to {@code memory} bytes while they are uploaded. */
    BucketTarget(RemoteSettings settings, Bucket bucket, HostTime time, long memory) {
        this.settings = settings;
        this.bucket = bucket;
        this.heads = new Heads(bucket, settings.address());
        this.time = time;
        this.memory = memory;
    }

    static NavigableMap<String, Long> list(Bucket bucket) throws IOException {
        NavigableMap<String, Long> files = new TreeMap<>();
        for (String folder : FileNames.FOLDERS) {
            for (Bucket.Item item : bucket.list(folder + "/")) {
                if (FileNames.isValid(item.name())) {
                    files.put(item.name(), item.size());
                }
            }
        }
        return files;
    }

    /** A bucket has no locks. An update fails at its commit if another has begun or committed meanwhile. */
    @Override
    public void lock() {}

    @Override
    public Contents inspect() throws IOException {
        background.awaitAll();
        Heads.Listing listing = heads.list();
        Heads.Newest newest = listing.heads().isEmpty() ? null : heads.newest(null);
        seen = newest;
        Head head = newest == null ? null : newest.head();
        if (!listing.claims().isEmpty() || (newest != null && !newest.isReplica())) {
            return new Contents(Kind.VOLUME, head == null ? null : head.id(), head, null, null, list(bucket));
        }
        ReplicaState state = newest == null ? null : readState(newest.name());
        ReplicaState pending = readState(ReplicaFiles.PENDING);
        if (head == null && pending == null) {
            if (!bucket.list("", "", 1).isEmpty()) {
                throw new VarveException(
                        Reason.EXISTS,
                        settings.address().url()
                                + " is not empty, and holds no copy of a volume; choose another prefix");
            }
            return new Contents(Kind.EMPTY, null, null, null, null, new TreeMap<>());
        }
        UUID id = head != null ? head.id() : requireNonNull(pending).head().id();
        return new Contents(Kind.REPLICA, id, head, state, pending, list(bucket));
    }

    @Override
    public byte[] read(String name, long position, int length) throws IOException {
        return bucket.read(FileNames.checked(name), position, length);
    }

    /** The configuration in a bucket is the one in its journal. */
    @Override
    public void begin(List<String> leftOver, ReplicaState pending, byte[] config) throws IOException {
        checkUnchanged();
        ReplicaState other = leftOver.isEmpty() ? null : readState(ReplicaFiles.PENDING);
        if (other != null) {
            // The update that sent these files may still be running, and must not commit without them.
            bucket.put(ReplicaFiles.PENDING, other.withTime(Instant.EPOCH).encode());
            checkUnchanged();
        }
        delete(leftOver);
        announced = pending.encode();
        bucket.put(ReplicaFiles.PENDING, announced);
    }

    @Override
    public void create(List<String> names, long length) throws IOException {
        incoming = new Incoming(names, length);
        background.makeRoom(Math.max(0, memory - length));
        content = new byte[(int) length];
    }

    @Override
    public void append(byte[] bytes) throws IOException {
        System.arraycopy(bytes, 0, content, current().add(bytes), bytes.length);
    }

    @Override
    public void finish(int checksum) throws IOException {
        Incoming file = current();
        file.verify(checksum);
        byte[] whole = content;
        background.start(whole.length, () -> {
            for (String name : file.names()) {
                bucket.put(name, whole);
            }
        });
        incoming = null;
        content = new byte[0];
    }

    @Override
    public void commit(ReplicaState state) throws IOException {
        background.awaitAll();
        checkUnchanged();
        if (!Arrays.equals(readNote(ReplicaFiles.PENDING), announced)) {
            throw changed();
        }
        Heads.Newest before = seen;
        if (before == null || !before.head().equals(state.head())) {
            long serial = before == null ? 1 : Heads.serialOf(before.name()) + 1;
            bucket.put(Heads.headName(state.head().epoch(), serial), state.encode());
            Heads.Listing listing = heads.list();
            if (!listing.claims().isEmpty()) {
                throw changed();
            }
            heads.prune(listing);
        }
        bucket.delete(ReplicaFiles.PENDING);
    }

    /** As a writer does, it leaves the files for {@code keep-deleted}, so that followers can finish with them. */
    @Override
    public long prune(List<String> obsolete, boolean restored) throws IOException {
        if (obsolete.isEmpty()) {
            return 0;
        }
        long now = time.now().toEpochMilli();
        List<String> noted = new String(readNote(OBSOLETE), UTF_8).lines().toList();
        long since = !noted.isEmpty() && noted.get(0).matches("[0-9]{1,18}") ? Long.parseLong(noted.get(0)) : -1;
        Set<String> left = new TreeSet<>(obsolete);
        List<String> due = noted.stream().filter(left::contains).toList();
        if (!due.isEmpty()
                && since <= now
                && now - since < settings.keepDeleted().millis()) {
            return 0;
        }
        due = since < 0 || since > now ? List.of() : due;
        delete(due);
        due.forEach(left::remove);
        String names = left.stream().limit(MAX_OBSOLETE).collect(Collectors.joining("\n"));
        bucket.put(OBSOLETE, (now + "\n" + names + "\n").getBytes(UTF_8));
        return due.size();
    }

    /** It leaves the bucket as a writer does that has released it, so that the next to attach becomes the writer. */
    @Override
    public void promote() throws IOException {
        Heads.Newest before = heads.newest(null);
        if (!before.isReplica()) {
            throw new VarveException(Reason.INVALID, settings.address().url() + " is not a replica");
        }
        int epoch = Math.max(heads.list().newestEpoch(), before.head().epoch()) + 1;
        heads.claim(epoch);
        // Only a head that is read after the claim is sure to be the last that replication acknowledges.
        Heads.Newest last = heads.newest(null);
        Head head = last.head();
        Set<Feature> features = new HashSet<>(last.features());
        if (!features.remove(Feature.REPLICA) || head.epoch() >= epoch) {
            throw changed();
        }
        heads.publish(head.releasedBy(epoch), features, 1);
    }

    @Override
    public void close() throws IOException {
        background.close();
        bucket.close();
    }

    private Incoming current() throws VarveException {
        if (incoming == null) {
            throw TargetProtocol.violation();
        }
        return incoming;
    }

    private void checkUnchanged() throws IOException {
        Heads.Listing listing = heads.list();
        if (!listing.claims().isEmpty() || !listing.newestHead().equals(seen == null ? "" : seen.name())) {
            throw changed();
        }
    }

    private VarveException changed() {
        return new VarveException(
                Reason.BUSY, settings.address().url() + " has been updated or promoted by another command meanwhile");
    }

    private void delete(List<String> names) throws IOException {
        for (String name : names) {
            background.makeRoom(Long.MAX_VALUE);
            background.start(0, () -> bucket.delete(FileNames.checked(name)));
        }
        background.awaitAll();
    }

    private @Nullable ReplicaState readState(String name) throws IOException {
        return ReplicaState.decode(readNote(name), settings.address().url() + "/" + name);
    }

    private byte[] readNote(String name) throws IOException {
        try {
            return bucket.read(name, 0, MAX_NOTE);
        } catch (NoSuchFileException e) {
            return new byte[0];
        }
    }
}
