package dev.varve.namespace.audit;

import dev.varve.dedup.object.StoredObject;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.security.MessageDigest;
import java.time.InstantSource;
import java.util.Arrays;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * The history of deletions, retention and holds. Each entry is hashed onto a chain, in the same journal record as the
 * change that it tells of, so an entry that is edited, dropped or moved breaks the chain.
 */
public final class AuditLog {
    /** Every so many rows end with the first bytes of the chain's hash, which show roughly where a break is. */
    private static final int LINK_EVERY = 32;

    private static final int LINK_SIZE = 4;

    private final Index index;
    private final InstantSource clock;

    /** The end of the chain. Kept elsewhere, it proves later that the log up to here is unchanged. */
    public record Head(long entries, Fingerprint hash) {
        static final Head START = new Head(0, new Fingerprint(0, 0, 0, 0));

        Head next(AuditEntry entry) {
            MessageDigest sha = DigestUtils.getSha256Digest();
            sha.update(hash.toBytes());
            sha.update(entry.canonical());
            return new Head(entries + 1, Fingerprint.of(sha.digest()));
        }

        byte[] link() {
            return Arrays.copyOf(hash.toBytes(), entries % LINK_EVERY == 0 ? LINK_SIZE : 0);
        }
    }

    public AuditLog(Index index, InstantSource clock) {
        this.index = index;
        this.clock = clock;
    }

    public Head head() throws IOException {
        return head(new Change());
    }

    private Head head(Change pending) throws IOException {
        byte[] value = pending.value(index, Setting.AUDIT_HEAD.key());
        if (value == null) {
            return Head.START;
        }
        Decoder in = new Decoder(value);
        return new Head(in.varint(), Fingerprint.of(in.raw(Fingerprint.SIZE)));
    }

    public void forEach(Cursor.Visitor<AuditEntry> visitor) throws IOException {
        index.forEach(Table.AUDIT.prefix(), row -> visitor.visit(decode(row.number(), new Decoder(row.value()))));
    }

    /** Recomputes the chain, and returns what is wrong with it, or null. {@code poll} may throw to end it. */
    public @Nullable String verify(Action poll) throws IOException {
        AuditVerifier verifier = new AuditVerifier(this);
        index.forEach(Table.AUDIT.prefix(), row -> {
            poll.run();
            verifier.visit(row);
        });
        return verifier.result();
    }

    /** Adds an entry to a change. Entries are chained, so only the tree calls this, under its lock. */
    public void add(
            Change change,
            Caller caller,
            AuditEntry.Action action,
            VolumePath path,
            @Nullable StoredObject content,
            String detail)
            throws IOException {
        Head head = head(change);
        String text = action == AuditEntry.Action.ACCEPT_LOSS ? detail + " " + head.hash() : detail;
        AuditEntry entry = new AuditEntry(
                head.entries() + 1,
                clock.instant(),
                caller.uid(),
                action,
                path,
                content == null ? null : content.fingerprint(),
                text);
        Head next = head.next(entry);
        long reference = content == null ? 0 : reference(content, change) + 1;
        byte[] row = new Encoder()
                .varint(reference)
                .raw(entry.describe().toBytes())
                .raw(next.link())
                .toBytes();
        change.put(Table.AUDIT.key(next.entries()), row)
                .put(
                        Setting.AUDIT_HEAD.key(),
                        new Encoder()
                                .varint(next.entries())
                                .raw(next.hash().toBytes())
                                .toBytes())
                .add(Counter.AUDIT_BYTES, row.length);
    }

    /** Backups delete the same content again and again, so each fingerprint is stored once. */
    private long reference(StoredObject content, Change change) throws IOException {
        byte[] fingerprint = content.fingerprint().toBytes();
        // The place is taken by other content only if lost journal records let an object number be used twice.
        for (long number = content.number(); ; number++) {
            byte[] stored = change.value(index, Table.AUDITED.key(number));
            if (stored == null) {
                change.put(Table.AUDITED.key(number), fingerprint).add(Counter.AUDIT_BYTES, fingerprint.length);
            }
            if (stored == null || Arrays.equals(stored, fingerprint)) {
                return number;
            }
        }
    }

    AuditEntry decode(long number, Decoder in) throws IOException {
        long reference = in.varint();
        byte[] stored = reference == 0 ? null : index.get(Table.AUDITED.key(reference - 1));
        return AuditEntry.decode(
                number, in, stored == null ? null : Fingerprint.of(new Decoder(stored).raw(Fingerprint.SIZE)));
    }
}
