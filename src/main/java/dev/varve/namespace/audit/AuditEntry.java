package dev.varve.namespace.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Unknown;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One event in the audit log.
 *
 * @param number consecutive, from 1
 * @param fingerprint of the file's content; null for other entries, and if that record is lost
 * @param detail for a retention, when it ends; for a change of policy or clock, what changed
 */
public record AuditEntry(
        long number,
        Instant time,
        int uid,
        Action action,
        VolumePath path,
        @Nullable Fingerprint fingerprint,
        String detail) {

    /** What happened. */
    public enum Action {
        DELETE(1),
        /** The entry was deleted by putting another in its place. */
        REPLACE(2),
        RETAIN(3),
        HOLD(4),
        RELEASE(5),
        POLICY(6),
        CLOCK(7),
        ACCEPT_LOSS(8),
        /** A former version was removed before its time. */
        PURGE(16),
        RESTORE(17);

        private final int tag;

        Action(int tag) {
            this.tag = tag;
        }

        static Action of(long tag) throws VarveException {
            for (Action action : values()) {
                if (action.tag == tag) {
                    return action;
                }
            }
            throw Unknown.tag("audit action " + tag);
        }

        /** The name in lower case, with hyphens. */
        public String label() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    /** What the chain hashes. */
    byte[] canonical() {
        return describe()
                .sized(fingerprint == null ? new byte[0] : fingerprint.toBytes())
                .toBytes();
    }

    /** All but the number and the fingerprint. */
    Encoder describe() {
        Encoder out =
                new Encoder(128).varint(action.tag).signed(time.toEpochMilli()).varint(Integer.toUnsignedLong(uid));
        return out.sized(path.bytes()).sized(detail.getBytes(UTF_8));
    }

    static AuditEntry decode(long number, Decoder in, @Nullable Fingerprint fingerprint) throws VarveException {
        Action action = Action.of(in.varint());
        Instant time = Instant.ofEpochMilli(in.signed());
        int uid = (int) in.varint();
        VolumePath path = VolumePath.ofStored(in.sized());
        return new AuditEntry(number, time, uid, action, path, fingerprint, new String(in.sized(), UTF_8));
    }
}
