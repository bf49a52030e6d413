package dev.varve.storage.s3;

import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;

/** The SDK's Apache client, with the proxies, the trust and the time-outs that each request needs. Thread-safe. */
final class Transport implements SdkHttpClient {
    /** More than there are threads to ask, so that no request waits for another's connection. */
    private static final int CONNECTIONS = 1024;

    private final Patience patience;
    private final Map<String, String> environment;
    private final Map<Route, SdkHttpClient> clients = new HashMap<>();
    private TrustManager @Nullable [] authorities;

    /** The SDK fixes the proxy and the socket's time-out for a whole client. */
    private record Route(URI server, boolean upload) {}

    Transport(Patience patience, Map<String, String> environment) {
        this.patience = patience;
        this.environment = environment;
    }

    Patience patience() {
        return patience;
    }

    @Override
    public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
        boolean upload = request.httpRequest().method() == SdkHttpMethod.PUT
                && request.contentStreamProvider().isPresent();
        SdkHttpClient client = client(new Route(request.httpRequest().getUri().resolve("/"), upload));
        ExecutableHttpRequest attempt = upload ? new Upload(client, request, patience) : client.prepareRequest(request);
        return new ExecutableHttpRequest() {
            @Override
            public HttpExecuteResponse call() throws IOException {
                try {
                    return attempt.call();
                } catch (IOException e) {
                    Trust.refuseIfLasting(e);
                    throw e;
                }
            }

            @Override
            public void abort() {
                attempt.abort();
            }
        };
    }

    @Override
    public synchronized void close() {
        clients.values().forEach(SdkHttpClient::close);
    }

    private synchronized SdkHttpClient client(Route route) {
        return clients.computeIfAbsent(route, this::connect);
    }

    private SdkHttpClient connect(Route route) {
        Apache5HttpClient.Builder builder = Apache5HttpClient.builder()
                .connectionTimeout(patience.withoutData().dividedBy(4))
                .socketTimeout(route.upload() ? Duration.ZERO : patience.forSilence(0))
                .maxConnections(CONNECTIONS)
                // The S3 client asks by itself, for large bodies only.
                .expectContinueEnabled(false)
                .proxyConfiguration(Proxies.choose(route.server(), environment));
        if (authorities == null && route.server().getScheme().equals("https")) {
            authorities = Trust.read(environment);
        }
        TrustManager[] trusted = authorities;
        if (trusted != null) {
            builder.tlsTrustManagersProvider(() -> trusted);
        }
        return builder.build();
    }
}
