package dev.varve.storage.s3;

import static dev.varve.storage.s3.AnswersTest.assertOutage;
import static dev.varve.storage.s3.AnswersTest.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.FlakyProxy.Fault;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.time.Duration;
import java.util.Map;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Lines that stall or crawl, and certificates. A thread that is stuck in a socket ignores interrupts. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TransportTest {
    private static final int MIB = 1 << 20;

    @AutoClose
    private final FlakyProxy proxy = new FlakyProxy(S3Server.PORT);

    TransportTest() throws IOException {}

    @Test
    void anUploadThatStallsIsCutOffAndRepeated() throws IOException {
        proxy.spoil(request -> proxy.requests.size() == 1 ? Fault.STALL : Fault.NONE);
        try (Bucket bucket = open(6, 2 * MIB)) {
            bucket.put("a", new byte[32 * MIB]);
            assertThat(proxy.requests).hasSize(2);
            assertThat(bucket.size("a")).isEqualTo(32 * MIB);
        }
    }

    @Test
    void anUploadThatAlwaysStallsIsAnOutage() throws IOException {
        proxy.spoil(request -> Fault.STALL);
        try (Bucket bucket = open(2, 32 * MIB)) {
            assertOutage(() -> bucket.put("a", new byte[32 * MIB]));
        }
    }

    @Test
    void aSlowUploadIsGivenTimeToLeaveTheBuffers() throws IOException {
        proxy.spoil(request -> Fault.SLOW);
        try (Bucket bucket = open(2, 64 << 10)) {
            bucket.put("a", new byte[4 * MIB]);
        }
        assertThat(proxy.requests).hasSize(1);
    }

    @Test
    void aDownloadThatTricklesIsAnOutage() throws IOException {
        try (Bucket bucket = open(4, MIB)) {
            bucket.put("a", new byte[200_000]);
            proxy.spoil(request -> Fault.TRICKLE);
            assertOutage(() -> bucket.read("a", 0, 200_000));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "stranger, -ext san=ip:127.0.0.1, false, is not trusted",
        "misnamed, -ext san=dns:other.invalid, true, for another host"
    })
    void aBadCertificateIsRefusedAtOnce(String name, String options, boolean inBundle, String cause)
            throws IOException {
        Tls tls = Tls.named(name, options.split(" "));
        try (ScriptedServer server = new ScriptedServer(tls);
                Bucket bucket =
                        trusting((inBundle ? tls : Tls.LOOPBACK).bundle().toString(), server.port())) {
            server.script(ScriptedServer.answer(204, ""));
            assertRefused(() -> bucket.delete("a")).contains(cause);
            assertThat(server.connections).hasValue(1);
        }
    }

    @Test
    void anExpiredCertificateIsNamedAndABrokenHandshakeMayPass() {
        IOException expired = new SSLException(new CertificateException(new CertificateExpiredException()));
        assertThatThrownBy(() -> Trust.refuseIfLasting(expired)).hasMessageContaining("out of date");
        assertThatNoException().isThrownBy(() -> Trust.refuseIfLasting(new SSLException(new EOFException())));
    }

    @Test
    void withoutABundleOnlyJavasAuthoritiesAreTrusted() throws IOException {
        try (Bucket bucket = trusting("", proxy.port())) {
            assertRefused(() -> bucket.list("")).contains("AWS_CA_BUNDLE");
        }
    }

    @Test
    void aBundleMayHoldSeveralAuthoritiesButNotNone(@TempDir Path folder) throws IOException {
        Path bundle = folder.resolve("bundle");
        try (Bucket bucket = trusting(bundle.toString(), proxy.port())) {
            assertRefused(() -> bucket.list("")).contains(bundle + " cannot be read");
            for (String text : new String[] {"", "no certificate"}) {
                Files.writeString(bundle, text);
                assertRefused(() -> bucket.list("")).contains("not a file of PEM certificates");
            }
            Files.writeString(
                    bundle,
                    "# Ours\n" + Files.readString(Tls.named("other").bundle()) + "\n# Theirs\n"
                            + Files.readString(Tls.LOOPBACK.bundle()));
            assertThat(bucket.list("")).isEmpty();
        }
    }

    @Test
    void httpsToAPlainPortIsRefused() throws IOException {
        BucketAddress address = new BucketAddress("s3://bucket", "https://127.0.0.1:" + S3Server.PORT, "us-east-1");
        try (Bucket bucket = S3Server.open(address, S3Server.SECRET, Duration.ofSeconds(20))) {
            assertRefused(() -> bucket.list("")).contains("does not speak https");
        }
    }

    private Bucket open(int seconds, long slowestRate) {
        Transport transport = new Transport(new Patience(Duration.ofSeconds(seconds), slowestRate), System.getenv());
        return S3Server.open(S3Server.newAddress(proxy.port()), S3Server.SECRET, transport);
    }

    private static Bucket trusting(String bundle, int port) {
        Transport transport = new Transport(new Patience(Duration.ofSeconds(20)), Map.of("AWS_CA_BUNDLE", bundle));
        return S3Server.open(S3Server.newAddress(port), S3Server.SECRET, transport);
    }
}
