package dev.varve.storage.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Serves https in front of the {@link S3Server}, notes each request, and spoils those that a rule picks. */
public final class FlakyProxy implements AutoCloseable {
    private static final Pattern REQUEST = Pattern.compile("((?:GET|PUT|DELETE|HEAD|POST) /\\S*) HTTP/1.1\r\n");

    public final List<String> requests = new CopyOnWriteArrayList<>();
    public final AtomicLong bytesDown = new AtomicLong();

    private final ServerSocket listener = new ServerSocket(0, 64, InetAddress.getLoopbackAddress());
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final int serverPort;
    private final Tls tls = Tls.LOOPBACK;
    private volatile Function<String, Fault> rule = request -> Fault.NONE;

    public enum Fault {
        NONE,
        /** The server never sees the request. */
        DROP,
        /** The server acts, but its answer breaks off half-way. */
        CUT,
        DELAY,
        /** No answer ever comes. */
        HANG,
        /** The request's first bytes are taken, and no more. */
        STALL,
        /** The request is taken at 1 MiB a second at most. */
        SLOW,
        /** The answer comes at 20 bytes a second after its headers. */
        TRICKLE,
        BUSY
    }

    interface Pump {
        void run() throws IOException, InterruptedException;
    }

    public FlakyProxy(int serverPort) throws IOException {
        this.serverPort = serverPort;
        spawn(listener, () -> {
            while (true) {
                Socket client = listener.accept();
                sockets.add(client);
                spawn(client, () -> serve(tls.serve(client)));
            }
        });
    }

    public int port() {
        return listener.getLocalPort();
    }

    /** The rule gets the method and the path. */
    public void spoil(Function<String, Fault> next) {
        rule = next;
    }

    public void mend() {
        rule = request -> Fault.NONE;
    }

    /** Spoils a third of the requests, but none more than twice in a row. */
    public void spoilSome(long seed) {
        Random random = new Random(seed);
        Map<String, Integer> inARow = new ConcurrentHashMap<>();
        List<Fault> faults = List.of(Fault.DROP, Fault.CUT, Fault.DELAY, Fault.BUSY);
        spoil(request -> {
            if (random.nextInt(3) == 0 && inARow.merge(request, 1, Integer::sum) <= 2) {
                return faults.get(random.nextInt(faults.size()));
            }
            inARow.remove(request);
            return Fault.NONE;
        });
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    /** The client waits for each answer, so a request always starts a read. */
    private void serve(Socket client) throws IOException, InterruptedException {
        AtomicReference<Fault> current = new AtomicReference<>(Fault.NONE);
        try (Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
            server.setTcpNoDelay(true);
            spawn(client, () -> answer(server, client, current));
            byte[] buffer = new byte[64 << 10];
            for (int count; (count = client.getInputStream().read(buffer)) > 0; ) {
                Matcher start =
                        REQUEST.matcher(new String(buffer, 0, Math.min(count, 1024), StandardCharsets.ISO_8859_1));
                boolean first = start.lookingAt() && requests.add(start.group(1));
                if (first) {
                    current.set(rule.apply(start.group(1)));
                }
                Fault fault = current.get();
                if (fault == Fault.BUSY) {
                    client.getOutputStream()
                            .write("HTTP/1.1 503 Slow Down\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
                                    .getBytes(UTF_8));
                }
                if (fault == Fault.BUSY || fault == Fault.HANG) {
                    client.getInputStream().transferTo(OutputStream.nullOutputStream());
                    return;
                }
                if (fault == Fault.DROP) {
                    return;
                }
                if (fault == Fault.DELAY && first) {
                    Thread.sleep(50);
                }
                if (fault == Fault.SLOW) {
                    Thread.sleep(count >> 10);
                }
                while (fault == Fault.STALL && !first && !listener.isClosed()) {
                    Thread.sleep(100);
                }
                server.getOutputStream().write(buffer, 0, count);
            }
        }
    }

    private void answer(Socket server, Socket client, AtomicReference<Fault> current)
            throws IOException, InterruptedException {
        byte[] buffer = new byte[64 << 10];
        for (int count; (count = server.getInputStream().read(buffer)) > 0; ) {
            bytesDown.addAndGet(count);
            if (current.get() == Fault.CUT
                    && !new String(buffer, 0, count, StandardCharsets.ISO_8859_1).startsWith("HTTP/1.1 100")) {
                client.getOutputStream().write(buffer, 0, count > 2048 ? count / 2 : 0);
                return;
            }
            int atOnce = current.get() == Fault.TRICKLE ? Math.min(count, 1024) : count;
            client.getOutputStream().write(buffer, 0, atOnce);
            for (int at = atOnce; at < count; at++) {
                Thread.sleep(50);
                client.getOutputStream().write(buffer[at]);
            }
        }
    }

    static void spawn(Closeable socket, Pump pump) {
        Thread thread = new Thread(() -> {
            try (socket) {
                pump.run();
            } catch (IOException | InterruptedException e) {
                // One of the ends has hung up.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }
}
