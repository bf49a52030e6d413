package dev.varve.control;

import dev.varve.control.Protocol.Kind;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.replica.TargetServer;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import dev.varve.transfer.Problem;
import dev.varve.transfer.stamp.Candidate;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/** The command's side of one connection: it sends one request, and passes on what the owner replies. */
final class RemoteCall<I, R> {
    private final Wire wire;
    private final Request<I, R> request;
    private final Client<I> client;
    private final Protocol.Signature signature;
    private volatile @Nullable IOException uploadFailure;

    private @Nullable TargetServer target;
    private boolean ended;

    /** The owner has certainly not begun the request. */
    static final class NotBegunException extends Wire.LostException {
        private static final long serialVersionUID = 1L;

        NotBegunException(String message, @Nullable IOException cause) {
            super(message, cause);
        }
    }
    /** The owner's answer to the look-up that is under way; empty once the call has ended. */
    private final BlockingQueue<Optional<List<Long>>> answers = new LinkedBlockingQueue<>();

    RemoteCall(Wire wire, Request<I, R> request, Client<I> client) {
        this.wire = wire;
        this.request = request;
        this.client = client;
        this.signature = Protocol.Signature.of(request.getClass());
    }

    @SuppressWarnings("unchecked") // The signature's types are the request's type arguments.
    R run(Caller caller, Protocol.@Nullable Member member) throws IOException {
        try {
            send(caller, member);
            while (true) {
                switch (next()) {
                    case ITEM -> client.item((I) wire.decode(signature.item()));
                    case UPLOAD -> Tasks.daemon("varve-upload", this::upload).start();
                    case TICKETS ->
                        answers.add(
                                Optional.of(wire.value(Protocol.Tickets.class).tickets()));
                    case DOWNLOAD -> client.download(new TreeReceiver(wire, this::next, client));
                    case TARGET -> serveTarget();
                    case DISMISSED -> throw new NotBegunException("the owner is closing the volume", null);
                    case RESULT -> {
                        ended = true;
                        return (R) wire.decode(signature.result());
                    }
                    default -> throw Protocol.violation();
                }
            }
        } catch (Wire.LostException e) {
            throw Objects.requireNonNullElse(uploadFailure, e);
        } finally {
            answers.add(Optional.empty());
        }
    }

    /** Whether the owner has said how the request ended, so that the wire is ready for another. */
    boolean hasEnded() {
        return ended;
    }

    private void send(Caller caller, Protocol.@Nullable Member member) throws IOException {
        Class<?> type = request.getClass();
        try {
            if (member != null) {
                wire.send(Kind.MEMBER, Protocol.Member.class, member);
            }
            wire.send(Kind.CALL, Protocol.Call.class, new Protocol.Call(caller, type.getName(), signature.shape()));
            wire.send(Kind.REQUEST, type, request);
            wire.flush();
        } catch (Wire.LostException e) {
            try {
                // An owner that has turned the call away has left its reason.
                next();
            } catch (Wire.LostException ignored) {
                // It has only gone away.
            }
            throw new NotBegunException(String.valueOf(e.getMessage()), e);
        }
    }

    private List<Long> lookUp(VolumePath folder, List<Candidate> candidates) throws IOException {
        wire.send(Kind.LOOKUP, Protocol.Lookup.class, new Protocol.Lookup(folder, candidates));
        wire.flush();
        try {
            return answers.take().orElseThrow(() -> new Wire.LostException("the import has ended", null));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the import was interrupted");
        }
    }

    private void serveTarget() throws IOException {
        target = target == null ? new TargetServer(client.target()) : target;
        byte[] answer = target.answer(wire.bytes());
        try {
            wire.send(Kind.TARGET, answer, 0, answer.length);
            wire.flush();
        } catch (Wire.LostException ignored) {
            // An owner that has failed waits for no answers. Its reason is among the frames still to be read.
        }
    }

    /** The next frame, after those that may come at any time. */
    private Kind next() throws IOException {
        while (true) {
            Kind kind = wire.next();
            switch (kind) {
                case PROBLEM -> client.problem(wire.value(Problem.class));
                case PROGRESS -> {
                    Protocol.Progress progress = wire.value(Protocol.Progress.class);
                    client.progress(progress.done(), progress.total());
                }
                case FAILURE -> {
                    ended = true;
                    throw wire.value(Protocol.Failure.class).toException();
                }
                default -> {
                    return kind;
                }
            }
        }
    }

    /** It has its own thread: the owner replies while it receives, so otherwise each end could wait for the other. */
    private void upload() {
        try {
            TreeSender.send(client::upload, wire, this::lookUp);
        } catch (Wire.LostException ignored) {
            // The receiving thread finds out why.
        } catch (IOException | RuntimeException | Error e) {
            uploadFailure = e instanceof IOException io ? io : new IOException(Failures.describe(e), e);
            try {
                wire.close();
            } catch (IOException also) {
                e.addSuppressed(also);
            }
        }
    }
}
