package dev.varve.replica;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.mirror.ReplicaState;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import org.jspecify.annotations.Nullable;

/**
 * The messages by which a {@link TargetProxy} uses a {@link TargetServer}, over ssh or over a volume's socket. Each is a
 * call's number and its arguments. Each gets one answer, in order: a status, then the result or a message. The two ends
 * may be of different releases, so the numbers never change.
 */
final class TargetProtocol {
    /** The first line that {@code varve receive} prints. */
    static final String GREETING = "varve receive 1\n";

    static final int MAX_MESSAGE = 16 << 20;

    /** A list of names goes in parts of at most this many. */
    static final int NAMES_PER_MESSAGE = 20_000;

    /** The most that one call reads or appends. */
    static final int MAX_BYTES = 4 << 20;

    static final int LOCK = 1;
    static final int INSPECT = 2;

    /** Asks for the next files of the last inspection; none after the last. */
    static final int FILES = 3;

    static final int READ = 4;

    /** Adds to the names for the next {@link #BEGIN}, {@link #CREATE} or {@link #PRUNE}. */
    static final int NAMES = 5;

    static final int BEGIN = 6;
    static final int CREATE = 7;
    static final int APPEND = 8;
    static final int FINISH = 9;
    static final int COMMIT = 10;
    static final int PRUNE = 11;
    static final int PROMOTE = 12;

    static final int DONE = 0;
    static final int NO_SUCH_FILE = 1;
    static final int FAILED = 2;

    private TargetProtocol() {}

    static Encoder text(Encoder out, @Nullable Object value) {
        return out.sized(value == null ? new byte[0] : value.toString().getBytes(UTF_8));
    }

    static String text(Decoder in) throws VarveException {
        return new String(in.sized(), UTF_8);
    }

    static Encoder state(Encoder out, @Nullable ReplicaState state) {
        return out.sized(state == null ? new byte[0] : state.encode());
    }

    static @Nullable ReplicaState state(Decoder in) throws VarveException {
        byte[] bytes = in.sized();
        ReplicaState state = ReplicaState.decode(bytes, "the replica's state");
        if (state == null && bytes.length > 0) {
            throw violation();
        }
        return state;
    }

    /** It is no damage, since it says nothing about either copy. */
    static VarveException violation() {
        return new VarveException(Reason.UNAVAILABLE, "the two ends of a replication do not understand each other");
    }
}
