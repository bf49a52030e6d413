package dev.varve.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * When each replica of a volume was last brought up to date. It is kept in a file of no value, since a volume that is
 * read-only can be replicated too: if that is missing or damaged, no replica is known. Thread-safe.
 */
public final class Replicas {
    private static final String NAME = "replicas";
    private static final int VERSION = 1;
    private static final long MAX_FILE_BYTES = 1 << 20;

    private final Path file;
    private final Set<List<String>> updating = ConcurrentHashMap.newKeySet();

    /**
     * One replica.
     *
     * @param endpoint the server of a bucket, if one was chosen; otherwise empty
     * @param time when the volume was in the state that the replica holds
     */
    public record Entry(String target, String endpoint, Instant time) {}

    Replicas(Path folder) {
        this.file = folder.resolve(NAME);
    }

    /** In the order of their targets. */
    public synchronized List<Entry> list() {
        List<Entry> entries = new ArrayList<>();
        try {
            if (!Files.isRegularFile(file) || Files.size(file) > MAX_FILE_BYTES) {
                return entries;
            }
            Decoder in = Crc32c.verified(Files.readAllBytes(file), NAME);
            for (boolean known = in.varint() == VERSION; known && in.remaining() > 0; ) {
                entries.add(new Entry(text(in), text(in), Instant.ofEpochMilli(in.signed())));
            }
        } catch (IOException e) {
            entries.clear();
        }
        return entries;
    }

    /** Keeps this volume's other updates from a target until it is closed. A bucket has no lock that would. */
    public Closeable claim(String target, String endpoint) throws VarveException {
        List<String> key = List.of(target, endpoint);
        if (!updating.add(key)) {
            throw new VarveException(
                    Reason.BUSY,
                    Name.display(target.getBytes(UTF_8)) + " is being updated by another `varve replicate`");
        }
        return () -> updating.remove(key);
    }

    public boolean lists(String target, String endpoint) {
        return list().stream().anyMatch(known -> known.target.equals(target) && known.endpoint.equals(endpoint));
    }

    public synchronized void record(Entry replica) throws IOException {
        List<Entry> entries = list();
        entries.removeIf(known -> known.target.equals(replica.target) && known.endpoint.equals(replica.endpoint));
        entries.add(replica);
        entries.sort(Comparator.comparing(Entry::target).thenComparing(Entry::endpoint));
        save(entries);
    }

    /** Without an endpoint, it forgets the target at every server. */
    public synchronized void forget(String target, String endpoint) throws IOException {
        List<Entry> entries = list();
        if (!entries.removeIf(
                known -> known.target.equals(target) && (endpoint.isEmpty() || known.endpoint.equals(endpoint)))) {
            throw new VarveException(
                    Reason.NOT_FOUND, Name.quote(target) + " is not among the replicas that `varve stats` lists");
        }
        save(entries);
    }

    private void save(List<Entry> entries) throws IOException {
        Encoder out = new Encoder().varint(VERSION);
        for (Entry entry : entries) {
            out.sized(entry.target.getBytes(UTF_8))
                    .sized(entry.endpoint.getBytes(UTF_8))
                    .signed(entry.time.toEpochMilli());
        }
        // A command that was killed may have left it, and may have been root's.
        Files.deleteIfExists(file.resolveSibling(NAME + ".new"));
        VolumeFolder.replace(file, Crc32c.appended(out));
    }

    private static String text(Decoder in) throws VarveException {
        return new String(in.sized(), UTF_8);
    }
}
