package dev.varve.storage.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** An https server on loopback that gives set answers in turn, and the last one from then on. */
public final class ScriptedServer implements AutoCloseable {
    /** The first line of each. */
    public final List<String> requests = new CopyOnWriteArrayList<>();

    private final ServerSocket listener = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
    private volatile List<String> answers = List.of();

    final AtomicInteger connections = new AtomicInteger();

    public ScriptedServer() throws IOException {
        this(Tls.LOOPBACK);
    }

    ScriptedServer(Tls tls) throws IOException {
        Thread thread = new Thread(() -> {
            while (!listener.isClosed()) {
                try (Socket client = tls.serve(listener.accept())) {
                    connections.incrementAndGet();
                    serve(client);
                } catch (IOException e) {
                    // The client has hung up, or the test is over.
                }
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    public static String answer(int status, String body, String... headers) {
        List<String> lines = new ArrayList<>(List.of("HTTP/1.1 " + status + " Scripted", "Connection: close"));
        lines.addAll(List.of(headers));
        lines.addAll(List.of("Content-Length: " + body.length(), "", body));
        return String.join("\r\n", lines);
    }

    static String error(int status, String code) {
        return answer(status, "<Error><Code>" + code + "</Code><Message>quoted request</Message></Error>");
    }

    public int port() {
        return listener.getLocalPort();
    }

    public void script(String... next) {
        answers = List.of(next);
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }

    private void serve(Socket client) throws IOException {
        BufferedReader in = new BufferedReader(new InputStreamReader(client.getInputStream(), ISO_8859_1));
        requests.add(in.readLine());
        String answer = answers.get(Math.min(requests.size(), answers.size()) - 1);
        boolean asksFirst = false;
        long length = 0;
        for (String line = in.readLine(); line != null && !line.isEmpty(); line = in.readLine()) {
            asksFirst |= line.equalsIgnoreCase("Expect: 100-continue");
            if (line.toLowerCase(Locale.ROOT).startsWith("content-length:")) {
                length = Long.parseLong(line.substring(line.indexOf(':') + 1).strip());
            }
        }
        // As S3 does, it refuses before the body if it is asked.
        if (!asksFirst || answer.startsWith("HTTP/1.1 2")) {
            if (asksFirst) {
                client.getOutputStream().write("HTTP/1.1 100 Continue\r\n\r\n".getBytes(ISO_8859_1));
            }
            in.skip(length);
        }
        client.getOutputStream().write(answer.getBytes(ISO_8859_1));
    }
}
