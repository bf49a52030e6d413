package dev.varve.fuse;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import jnr.ffi.Pointer;
import org.slf4j.LoggerFactory;

/**
 * Reads the kernel's requests, and hands those that {@link Extensions} does not serve to libfuse, which runs the
 * callbacks on the same thread. libfuse's own threads would each be attached to the JVM anew for their first thousand calls, and would hide the {@link Request}.
 */
final class Session {

    private final FuseLibrary library;
    private final int device;
    private final Replies replies;
    private final Extensions extensions;
    private final FuseLibrary.Link link;

    private final RequestThreads threads;
    private final CompletableFuture<Integer> ended = new CompletableFuture<>();

    /** Held shared while a request is served. */
    private final ReadWriteLock serving = new ReentrantReadWriteLock();

    private boolean stopped;

    Session(FuseLibrary library, int device, long arguments, Callbacks callbacks, Replies replies, long memory)
            throws VarveException {
        this.threads = new RequestThreads(() -> new Worker().start(), memory);
        this.library = library;
        this.device = device;
        this.replies = replies;
        this.extensions = callbacks.extensions();
        FuseLibrary.Link made =
                library.link(device, Request.BUFFER_SIZE, arguments, callbacks.operations(), this::send);
        if (made == null) {
            throw new VarveException(Reason.INVALID, "libfuse refused the mount's options");
        }
        this.link = made;
    }

    /** The request that the calling callback serves. */
    static Request request() {
        return ((Worker) Thread.currentThread()).request;
    }

    void start() {
        threads.start();
    }

    /** Completes, with the errno that says why, when the kernel sends no more requests. */
    CompletableFuture<Integer> ended() {
        return ended;
    }

    /** Whether the kernel has ended the session: nothing uses the file system any more, or it was cut off by force. */
    boolean isDisconnected() {
        return ended.getNow(0) == Errno.ENODEV;
    }

    /** Waits for the requests that are being served. Later ones fail at once, or their callers would hang. */
    void stop() {
        serving.writeLock().lock();
        try {
            stopped = true;
        } finally {
            serving.writeLock().unlock();
        }
    }

    private void serve(Request request, long length) {
        serving.readLock().lock();
        try {
            if (stopped) {
                replies.send(request, -Errno.ENOTCONN);
            } else {
                request.accept();
                if (!extensions.serve(request)) {
                    library.process(link, request.buffer(), length);
                }
            }
        } finally {
            serving.readLock().unlock();
        }
    }

    private int send(Pointer vectors, int count) {
        if (count == 0) {
            // The request has no reply, and there are no vectors.
            return 0;
        }
        Request request = request();
        if (!Replies.answers(request, vectors)) {
            return replies.forward(vectors, count);
        }
        if (request.hasChangedAttributes()) {
            library.invalidateAttributes(link, request.subject());
        }
        return request.opcode() == Opcode.INIT && count > 1
                ? extensions.begin(request, Replies.part(vectors, 1), (int) vectors.getLongLong(24))
                : replies.complete(request, vectors, count);
    }

    private final class Worker extends Thread {
        private final Request request = new Request();
        private final Poller poller = new Poller(library.readiness(device));

        Worker() {
            super("varve-fuse");
            setDaemon(true);
        }

        @Override
        public void run() {
            int errno = Errno.EIO;
            try {
                do {
                    errno = serveNext();
                    // ENOENT is a request that was withdrawn.
                } while (errno == 0 || errno == Errno.EINTR || errno == Errno.EAGAIN || errno == Errno.ENOENT);
            } catch (RuntimeException | Error e) {
                // Its caller would wait for ever, so the whole mount ends.
                errno = Errno.EIO;
                LoggerFactory.getLogger(Session.class).error("cannot serve a request: {}", e.toString(), e);
            } finally {
                ended.complete(errno);
            }
        }

        private int serveNext() {
            long length = library.read(device, request.buffer(), Request.BUFFER_SIZE);
            if (length < 0) {
                return FuseLibrary.errno();
            }
            boolean contended = threads.begin(request.callingThread());
            boolean bulk = request.movesMuchData();
            serve(request, length);
            threads.end(contended);
            // With several callers or a stream of data, other threads have better uses for the processor.
            if (!contended && !bulk) {
                poller.await();
            }
            return 0;
        }
    }
}
