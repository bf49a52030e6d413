package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * The history of deletions, retention and holds. Each entry is hashed onto a chain, in the same journal record as the
 * change that it tells of, so an entry that is edited, dropped or moved breaks the chain.
 */
public final class AuditLog {
    /** Each row ends with this much of the chain's value, which tells where a break is. */
    private static final int LINK = 4;

    private final Index index;
    private final VolumeClock clock;

    /** The end of the chain. Kept elsewhere, it proves later that the log up to here is unchanged. */
    public record Head(long entries, Fingerprint hash) {
        static final Head START = new Head(0, new Fingerprint(0, 0, 0, 0));

        Head next(byte[] entry, int length) {
            MessageDigest sha = DigestUtils.getSha256Digest();
            sha.update(hash.toBytes());
            sha.update(entry, 0, length);
            return new Head(entries + 1, Fingerprint.of(sha.digest()));
        }

        byte[] link() {
            return Arrays.copyOf(hash.toBytes(), LINK);
        }
    }

    /** Receives entries in order. */
    public interface Visitor {
        void visit(AuditEntry entry) throws IOException;
    }

    AuditLog(Index index, VolumeClock clock) {
        this.index = index;
        this.clock = clock;
    }

    public Head head() throws IOException {
        byte[] value = index.get(Setting.AUDIT_HEAD.key());
        if (value == null) {
            return Head.START;
        }
        Decoder in = new Decoder(value);
        return new Head(in.varint(), Fingerprint.of(in.raw(Fingerprint.SIZE)));
    }

    public void forEach(Visitor visitor) throws IOException {
        index.forEach(
                Table.AUDIT.prefix(), row -> visitor.visit(AuditEntry.decode(row.number(), new Decoder(row.value()))));
    }

    /**
     * Recomputes the chain, and returns what is wrong with it, or null. An accepted loss of journal records carries
     * the chain's value in its detail, and excuses the entries missing before it.
     */
    public @Nullable String verify() throws IOException {
        Head expected = head();
        Head[] chain = {Head.START};
        @Nullable String[] problem = {null};
        index.forEach(Table.AUDIT.prefix(), row -> {
            if (row.number() > expected.entries()) {
                problem[0] =
                        problem[0] == null && row.number() > head().entries() ? "entries follow its head" : problem[0];
                return;
            }
            Head restart = restartAt(row);
            if (restart != null) {
                chain[0] = restart;
                problem[0] = null;
            }
            int length = Math.max(0, row.value().length - LINK);
            chain[0] = chain[0].next(row.value(), length);
            boolean linked = Arrays.equals(chain[0].link(), 0, LINK, row.value(), length, row.value().length);
            if (problem[0] == null && (chain[0].entries() != row.number() || !linked)) {
                problem[0] = "entry " + chain[0].entries() + " was changed or removed";
            }
        });
        boolean complete =
                chain[0].entries() == expected.entries() && chain[0].hash().equals(expected.hash());
        return problem[0] != null || complete ? problem[0] : "its entries do not lead to its head";
    }

    /** Adds an entry to a change. The caller holds the tree's lock until it has applied the change. */
    void add(
            Change change,
            Caller caller,
            AuditEntry.Action action,
            VolumePath path,
            @Nullable Fingerprint content,
            String detail)
            throws IOException {
        Head head = head();
        String text = action == AuditEntry.Action.ACCEPT_LOSS ? detail + " " + head.hash() : detail;
        byte[] entry =
                new AuditEntry(head.entries() + 1, clock.now(), caller.uid(), action, path, content, text).encode();
        Head next = head.next(entry, entry.length);
        change.put(
                        Table.AUDIT.key(next.entries()),
                        new Encoder(entry.length + LINK)
                                .raw(entry)
                                .raw(next.link())
                                .array())
                .put(
                        Setting.AUDIT_HEAD.key(),
                        new Encoder()
                                .varint(next.entries())
                                .raw(next.hash().toBytes())
                                .toBytes())
                .add(Counter.AUDIT_BYTES, entry.length + LINK);
    }

    private static @Nullable Head restartAt(Row row) {
        try {
            AuditEntry entry = AuditEntry.decode(row.number(), new Decoder(row.value()));
            int start = entry.detail().length() - 2 * Fingerprint.SIZE;
            return entry.action() == AuditEntry.Action.ACCEPT_LOSS && start >= 0
                    ? new Head(
                            row.number() - 1,
                            Fingerprint.of(
                                    HexFormat.of().parseHex(entry.detail().substring(start))))
                    : null;
        } catch (VarveException | IllegalArgumentException e) {
            return null;
        }
    }
}
