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
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/** The owner's side of one connection: it runs one request, and stands in for the command that made it. */
final class Service<I> implements Client<I> {
    private static final long PROGRESS_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Wire wire;
    private final Protocol.Signature signature;
    private volatile long progressSent = System.nanoTime() - PROGRESS_NANOS;

    private Service(Wire wire, Protocol.Signature signature) {
        this.wire = wire;
        this.signature = signature;
    }

    /** Serves a connection to its end. Whatever fails is the command's to report. */
    static void serve(Engine engine, SocketFile socket, SocketChannel channel, Consumer<Request<?, ?>> onRequest)
            throws IOException {
        Wire wire = new Wire(channel, "the command has gone away");
        wire.send(Kind.HELLO, Integer.class, Protocol.VERSION);
        wire.flush();
        try {
            Protocol.Call call = wire.expect(Kind.CALL, Protocol.Call.class);
            if (!socket.admits(channel, call.caller().uid())) {
                throw new VarveException(Reason.REFUSED, "permission denied; a volume is private to its owner");
            }
            Class<?> type = Codec.permitted(Request.class, call.request());
            if (type == null || Protocol.Signature.of(type).shape() != call.shape()) {
                throw Protocol.otherRelease();
            }
            Request<?, ?> request = (Request<?, ?>) wire.expect(Kind.REQUEST, type);
            onRequest.accept(request);
            run(request, engine, call.caller(), wire);
        } catch (IOException | RuntimeException | Error e) {
            if (!(e instanceof IOException || e instanceof UncheckedIOException)) {
                LoggerFactory.getLogger(Service.class).error("a command failed: {}", e.toString(), e);
            }
            wire.send(Kind.FAILURE, Protocol.Failure.class, Protocol.Failure.of(e));
        }
        wire.flush();
    }

    private static <I, R> void run(Request<I, R> request, Engine engine, Caller caller, Wire wire) throws IOException {
        Protocol.Signature signature = Protocol.Signature.of(request.getClass());
        R result = request.runDurably(engine, caller, new Service<>(wire, signature));
        wire.send(Kind.RESULT, signature.result(), result);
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
