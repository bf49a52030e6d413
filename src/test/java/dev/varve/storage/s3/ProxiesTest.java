package dev.varve.storage.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.storage.Bucket;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;

class ProxiesTest {
    private final List<String> tunnels = new CopyOnWriteArrayList<>();

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            https://s3.example.org | https_proxy=http://p:1                                   | p:1
            https://s3.example.org | HTTPS_PROXY=p:1                                          | p:1
            https://s3.example.org | https_proxy=http://p/;HTTPS_PROXY=q:2                    | p:80
            https://s3.example.org | http_proxy=p:1                                           |
            http://s3.example.org  | http_proxy=p:1;https_proxy=q:2                           | p:1
            https://s3.example.org | https_proxy=p:1;no_proxy=*                               |
            https://s3.example.org | https_proxy=p:1;NO_PROXY=localhost, .Example.org         |
            https://s3.example.org | https_proxy=p:1;no_proxy=example.org:443                 |
            https://s3.example.org | https_proxy=p:1;no_proxy=ample.org,,example.org:80       | p:1
            https://10.1.2.3       | https_proxy=p:1;no_proxy=10.0.0.0/8                      |
            https://10.1.2.3       | https_proxy=p:1;no_proxy=10.0.0.0/16                     | p:1
            https://[::1]:9000     | https_proxy=p:1;no_proxy=::1                             |
            """)
    void theVariablesChooseTheProxy(URI server, String variables, String expected) {
        Map<String, String> environment = new HashMap<>();
        for (String variable : variables.split(";", -1)) {
            environment.put(variable.split("=", 2)[0], variable.split("=", 2)[1]);
        }
        ProxyConfiguration proxy = Proxies.choose(server, environment);
        assertThat(proxy.host() == null ? null : proxy.host() + ":" + proxy.port())
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"socks5://u:secret@p:1", "http://u:secret@p:99999", "http://u:secret p"})
    void aMalformedProxyIsRefusedWithoutRepeatingIt(String url) {
        assertThatThrownBy(() -> Proxies.choose(URI.create("https://127.0.0.1"), Map.of("https_proxy", url)))
                .hasMessageStartingWith("https_proxy must be")
                .hasMessageNotContaining("secret");
    }

    @Test
    void httpsGoesThroughATunnelThatWantsAPassword() throws IOException {
        try (FlakyProxy server = new FlakyProxy(S3Server.PORT);
                ServerSocket proxy = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
                Bucket right = through("user:p%40ss", proxy, server);
                Bucket wrong = through("user:other", proxy, server)) {
            FlakyProxy.spawn(proxy, () -> {
                while (true) {
                    Socket client = proxy.accept();
                    FlakyProxy.spawn(client, () -> tunnel(client, server.port()));
                }
            });
            right.put("a", new byte[2 << 20]);
            assertThat(right.size("a")).isEqualTo(2 << 20);
            assertThat(tunnels).containsOnly("CONNECT 127.0.0.1:" + server.port() + " HTTP/1.1");
            AnswersTest.assertRefused(() -> wrong.list("")).contains("the proxy wants");
        }
    }

    private static Bucket through(String login, ServerSocket proxy, FlakyProxy server) {
        Map<String, String> environment = Map.of(
                "https_proxy",
                "http://" + login + "@127.0.0.1:" + proxy.getLocalPort(),
                "AWS_CA_BUNDLE",
                Tls.LOOPBACK.bundle().toString());
        Transport transport = new Transport(new Patience(Duration.ofSeconds(20)), environment);
        return S3Server.open(S3Server.newAddress(server.port()), S3Server.SECRET, transport);
    }

    private void tunnel(Socket client, int port) throws IOException {
        List<String> head = new BufferedReader(new InputStreamReader(client.getInputStream(), ISO_8859_1))
                .lines()
                .takeWhile(line -> !line.isEmpty())
                .toList();
        if (!head.contains(
                "Proxy-Authorization: Basic " + Base64.getEncoder().encodeToString("user:p@ss".getBytes(ISO_8859_1)))) {
            client.getOutputStream()
                    .write(ScriptedServer.answer(407, "", "Proxy-Authenticate: Basic realm=\"test\"")
                            .getBytes(ISO_8859_1));
            return;
        }
        tunnels.add(head.get(0));
        try (Socket server = new Socket(InetAddress.getLoopbackAddress(), port)) {
            client.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(ISO_8859_1));
            FlakyProxy.spawn(client, () -> server.getInputStream().transferTo(client.getOutputStream()));
            client.getInputStream().transferTo(server.getOutputStream());
        }
    }
}
