package dev.varve.namespace.audit;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Row;
import dev.varve.namespace.audit.AuditLog.Head;
import dev.varve.storage.Cursor;
import dev.varve.storage.Decoder;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Recomputes the audit log's chain from its rows, which it must be shown in order. */
final class AuditVerifier implements Cursor.Visitor<Row> {
    private final AuditLog log;
    private final Head expected;
    private Head chain = Head.START;
    private long confirmed;
    private @Nullable String problem;

    AuditVerifier(AuditLog log) throws IOException {
        this.log = log;
        this.expected = log.head();
    }

    @Override
    public void visit(Row row) throws IOException {
        if (row.number() > expected.entries()) {
            // Entries that were made while this check runs are not its concern.
            note(row.number() > log.head().entries(), "entries follow its head");
            return;
        }
        try {
            Decoder in = new Decoder(row.value());
            AuditEntry entry = log.decode(row.number(), in);
            restartAfterLoss(entry);
            chain = chain.next(entry);
            note(chain.entries() != row.number(), "entry " + chain.entries() + " is missing");
            note(!Arrays.equals(chain.link(), in.raw(in.remaining())), changed());
            confirmed = chain.link().length > 0 ? chain.entries() : confirmed;
        } catch (VarveException | IllegalArgumentException e) {
            if (VarveException.is(e, Reason.UNSUPPORTED)) {
                throw e;
            }
            note(true, "entry " + row.number() + " is malformed");
        }
    }

    /** The first thing that is wrong, or null. */
    @Nullable
    String result() {
        note(chain.entries() != expected.entries(), "its last entries are missing");
        note(!chain.hash().equals(expected.hash()), changed());
        return problem;
    }

    /** An accepted loss of journal records carries the chain's value, and excuses the entries missing before it. */
    private void restartAfterLoss(AuditEntry entry) {
        int start = entry.detail().length() - 2 * Fingerprint.SIZE;
        if (entry.action() == AuditEntry.Action.ACCEPT_LOSS && start >= 0) {
            chain = new Head(
                    entry.number() - 1,
                    Fingerprint.of(HexFormat.of().parseHex(entry.detail().substring(start))));
            confirmed = chain.entries();
            problem = null;
        }
    }

    private String changed() {
        return "an entry from " + (confirmed + 1) + " to " + chain.entries() + " was changed";
    }

    private void note(boolean wrong, String what) {
        problem = problem == null && wrong ? what : problem;
    }
}
