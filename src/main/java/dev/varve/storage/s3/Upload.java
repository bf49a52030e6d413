package dev.varve.storage.s3;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;

/**
 * One attempt at a request with a body, which is cut off when it stalls. A socket's time-out cannot do that: it does
 * not cover writing, and it would run out while a slow line still drains the buffers.
 */
final class Upload implements ExecutableHttpRequest {
    /** The most that Linux buffers for a socket by default. A write may block until that has left. */
    private static final long SOCKET_BUFFER = 4 << 20;

    private final Patience patience;
    private final long length;
    private final ExecutableHttpRequest request;

    private final CompletableFuture<Boolean> stalled = new CompletableFuture<>();

    private volatile long deadline;

    Upload(SdkHttpClient client, HttpExecuteRequest plain, Patience patience) {
        ContentStreamProvider body = plain.contentStreamProvider().orElseThrow();
        this.patience = patience;
        this.length = Long.parseLong(
                plain.httpRequest().firstMatchingHeader("Content-Length").orElse("0"));
        this.request = client.prepareRequest(HttpExecuteRequest.builder()
                .request(plain.httpRequest())
                .contentStreamProvider(() -> new Watched(body.newStream()))
                .build());
    }

    @Override
    public HttpExecuteResponse call() throws IOException {
        allow(0);
        watch();
        try {
            return request.call();
        } catch (IOException e) {
            throw stalled.getNow(false) ? new SocketTimeoutException("the upload has stalled") : e;
        } finally {
            stalled.complete(false);
        }
    }

    @Override
    public void abort() {
        request.abort();
    }

    private void allow(long bytesOnTheirWay) {
        deadline = System.nanoTime() + patience.forSilence(bytesOnTheirWay).toNanos();
    }

    /** Looks again each second at most, so that a finished upload is soon let go of. */
    private void watch() {
        long left = deadline - System.nanoTime();
        if (left > 0 && !stalled.isDone()) {
            CompletableFuture.delayedExecutor(
                            Math.min(left, TimeUnit.SECONDS.toNanos(1)), TimeUnit.NANOSECONDS, Runnable::run)
                    .execute(this::watch);
        } else if (stalled.complete(true)) {
            request.abort();
        }
    }

    private final class Watched extends FilterInputStream {
        private long sent;

        Watched(InputStream body) {
            super(body);
        }

        @Override
        public int read(byte[] into, int offset, int wanted) throws IOException {
            int count = super.read(into, offset, wanted);
            sent += Math.max(0, count);
            // A gateway may take all of the body at once, and only then pass it on.
            allow(sent >= length ? sent : Math.min(sent, SOCKET_BUFFER));
            return count;
        }
    }
}
