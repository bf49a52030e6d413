package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.control.Protocol.Kind;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.replica.Target;
import dev.varve.replica.TargetProxy;
import dev.varve.transfer.ParentLookup;
import dev.varve.transfer.Problem;
import dev.varve.transfer.TreeSink;
import dev.varve.transfer.TreeSource;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The owner's side of one connection: it runs a command's request, or those of a session, and stands in for their client. */
final class Service<I> implements Client<I> {
    private static final long PROGRESS_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Wire wire;
    private final Protocol.Signature signature;
    private final Handles handles;
    private volatile long progressSent = System.nanoTime() - PROGRESS_NANOS;

    /** The server, as one connection sees it. */
    interface Host {
        /** The handles with which a request runs, or null if it must not begin. A command is no member. */
        @Nullable
        Handles admit(Request<?, ?> request, Protocol.@Nullable Member member);

        /** Whether a session's connection may stay for another request. */
        boolean keeps();
    }

    private Service(Wire wire, Protocol.Signature signature, Handles handles) {
        this.wire = wire;
        this.signature = signature;
        this.handles = handles;
    }

    /** Serves a connection to its end. Whatever fails is the other end's to report. */
    static void serve(Engine engine, SocketFile socket, SocketChannel channel, Host host) throws IOException {
        Wire wire = new Wire(channel, "the command has gone away");
        wire.send(Kind.HELLO, Integer.class, Protocol.VERSION);
        wire.flush();
        Caller admitted = null;
        for (boolean more = true; more; wire.flush()) {
            Protocol.Member member = null;
            boolean begun = false;
            try {
                Kind first = wire.next();
                member = first == Kind.MEMBER ? wire.value(Protocol.Member.class) : null;
                if ((member == null ? first : wire.next()) != Kind.CALL) {
                    throw Protocol.violation();
                }
                Protocol.Call call = wire.value(Protocol.Call.class);
                if (!call.caller().equals(admitted)
                        && !socket.admits(channel, call.caller().uid())) {
                    throw new VarveException(Reason.REFUSED, "permission denied; a volume is private to its owner");
                }
                admitted = call.caller();
                Request<?, ?> request = receive(call, wire);
                Handles handles = host.admit(request, member);
                if (handles == null) {
                    throw new Wire.LostException("the volume is being closed", null);
                }
                begun = true;
                run(request, engine, call.caller(), wire, handles);
            } catch (IOException | RuntimeException | Error e) {
                fail(e, begun, wire);
            }
            more = member != null && begun && host.keeps();
            if (member != null && begun && !more) {
                wire.send(Kind.DISMISSED);
            }
        }
    }

    private static Request<?, ?> receive(Protocol.Call call, Wire wire) throws IOException {
        Class<?> type = Codec.permitted(Request.class, call.request());
        if (type == null || Protocol.Signature.of(type).shape() != call.shape()) {
            throw Protocol.otherRelease();
        }
        return (Request<?, ?>) wire.expect(Kind.REQUEST, type);
    }

    private static <I, R> void run(Request<I, R> request, Engine engine, Caller caller, Wire wire, Handles handles)
            throws IOException {
        Protocol.Signature signature = Protocol.Signature.of(request.getClass());
        R result = request.runDurably(engine, caller, new Service<>(wire, signature, handles));
        wire.send(Kind.RESULT, signature.result(), result);
    }

    private static void fail(Throwable failure, boolean begun, Wire wire) throws IOException {
        if (failure instanceof Wire.LostException && !begun) {
            wire.send(Kind.DISMISSED);
            return;
        }
        if (!(failure instanceof IOException || failure instanceof UncheckedIOException)) {
            LoggerFactory.getLogger(Service.class).error("a command failed: {}", failure.toString(), failure);
        }
        wire.send(Kind.FAILURE, Protocol.Failure.class, Protocol.Failure.of(failure));
    }

    @Override
    public Handles handles() {
        return handles;
    }

    @Override
    public void item(I item) throws IOException {
        wire.send(Kind.ITEM, signature.item(), item);
    }

    @Override
    public void problem(Problem problem) throws IOException {
        wire.send(Kind.PROBLEM, Problem.class, problem);
        wire.flush();
    }

    @Override
    public void progress(long done, long total) throws IOException {
        long now = System.nanoTime();
        if (now - progressSent >= PROGRESS_NANOS) {
            progressSent = now;
            wire.send(Kind.PROGRESS, Protocol.Progress.class, new Protocol.Progress(done, total));
            wire.flush();
        }
    }

    @Override
    public void upload(TreeSink sink) throws IOException {
        wire.send(Kind.UPLOAD);
        wire.flush();
        new TreeReceiver(wire, () -> nextOfTree(sink.parentLookup()), this).sendTo(sink);
    }

    private Kind nextOfTree(ParentLookup parent) throws IOException {
        Kind kind = wire.next();
        for (; kind == Kind.LOOKUP; kind = wire.next()) {
            Protocol.Lookup lookup = wire.value(Protocol.Lookup.class);
            List<Long> tickets = parent.find(lookup.folder(), lookup.candidates());
            wire.send(Kind.TICKETS, Protocol.Tickets.class, new Protocol.Tickets(tickets));
            wire.flush();
        }
        return kind;
    }

    @Override
    public Target target() {
        return new TargetProxy(new TargetChannel(wire), "");
    }

    @Override
    public void download(TreeSource source) throws IOException {
        wire.send(Kind.DOWNLOAD);
        TreeSender.send(source, wire, null);
    }
}
