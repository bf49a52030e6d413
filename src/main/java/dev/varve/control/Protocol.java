package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Failures;
import dev.varve.transfer.ParentLookup;
import dev.varve.transfer.Problem;
import dev.varve.transfer.TreeEntry;
import dev.varve.transfer.stamp.Candidate;
import java.io.IOException;
import java.lang.reflect.Type;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the two ends of the socket say. The owner greets with {@link Kind#HELLO}, the command sends {@link Kind#CALL}
 * and {@link Kind#REQUEST}, and the owner ends with {@link Kind#RESULT} or {@link Kind#FAILURE}. A tree in either
 * direction is a run of the frames from {@link Kind#ENTER} to {@link Kind#END}.
 */
final class Protocol {
    /** Raise it when frames change. A change to a request's records is noticed by {@link Signature}. */
    static final int VERSION = 3;

    private Protocol() {}

    /** A frame's first byte. */
    enum Kind {
        HELLO(1),
        CALL(2),
        REQUEST(3),
        ITEM(4),
        PROBLEM(5),
        PROGRESS(6),
        /** The owner asks for the command's tree. */
        UPLOAD(7),
        /** The owner's tree follows. */
        DOWNLOAD(8),
        RESULT(9),
        FAILURE(10),
        ENTER(11),
        LEAVE(12),
        /** An entry; then BYTES and ZEROS, and one of WHOLE, BROKEN and REPEATED. */
        PUT(13),
        BYTES(14),
        ZEROS(15),
        WHOLE(16),
        /** The sender could not read the content, and has reported that. */
        BROKEN(17),
        /** The content came with an earlier name. */
        REPEATED(18),
        END(19),
        /** The command asks which files are unchanged. It may come at any point of its tree. */
        LOOKUP(20),
        TICKETS(21),
        /** A call on the command's target, or the answer to one. */
        TARGET(30),
        /** Comes before each CALL of a {@link Session}, whose connections carry one request after another. */
        MEMBER(31),
        /** The owner has not begun the session's request, and takes no more on this connection. */
        DISMISSED(32);

        private static final List<Kind> ALL = List.of(values());

        final byte tag;

        Kind(int tag) {
            this.tag = (byte) tag;
        }

        static Kind of(byte tag) throws IOException {
            for (Kind kind : ALL) {
                if (kind.tag == tag) {
                    return kind;
                }
            }
            throw violation();
        }
    }

    /** Who asks, and for which request; {@code shape} is that of its {@link Signature}. */
    record Call(Caller caller, String request, int shape) {}

    /** See {@link ParentLookup}. */
    record Lookup(VolumePath folder, List<Candidate> candidates) {}

    record Tickets(List<Long> tickets) {}

    /** The session that a connection belongs to, and whether a {@link Lease} has the connection. */
    record Member(long session, boolean leased) {}

    record Progress(long done, long total) {}

    record Failure(@Nullable Reason reason, String message) {
        static Failure of(Throwable thrown) {
            return new Failure(
                    thrown instanceof VarveException known ? known.reason() : null, Failures.describe(thrown));
        }

        IOException toException() {
            return reason == null ? new IOException(message) : new VarveException(reason, message);
        }
    }

    /** The types of a request and of its replies. */
    record Signature(Class<?> request, Type item, Type result, int shape) {
        private static final ClassValue<Signature> KNOWN = new ClassValue<>() {
            @Override
            protected Signature computeValue(Class<?> request) {
                for (Type implemented : request.getGenericInterfaces()) {
                    if (Request.class.isAssignableFrom(Codec.raw(implemented))) {
                        boolean streams = Codec.raw(implemented) == Request.class;
                        Type item = streams ? Codec.argument(implemented, 0) : Request.None.class;
                        Type result = Codec.argument(implemented, streams ? 1 : 0);
                        return new Signature(request, item, result, shape(request, item, result));
                    }
                }
                throw new IllegalArgumentException(request + " is no request");
            }
        };

        static Signature of(Class<?> request) {
            return KNOWN.get(request);
        }

        private static int shape(Class<?> request, Type item, Type result) {
            StringBuilder all = new StringBuilder();
            for (Type type :
                    List.of(request, item, result, TreeEntry.class, Lookup.class, Problem.class, Failure.class)) {
                all.append(Codec.shape(type));
            }
            return all.toString().hashCode();
        }
    }

    static VarveException otherRelease() {
        return new VarveException(
                Reason.UNSUPPORTED,
                "the volume is in use by another release of Varve; use that release, or unmount the volume first");
    }

    static IOException violation() {
        return new IOException("the control socket carried something that Varve does not understand");
    }
}
