package dev.varve.storage.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * The real S3 server on loopback that all tests of a JVM share: S3Proxy, started at first use, or the one at the port
 * that the property {@code varve.s3.port} names, as {@code it-tests/ceph} does.
 */
public final class S3Server {
    public static final String KEY = "varve-test";
    public static final String SECRET = "varve-test-secret";
    public static final int PORT = start();

    private static final String BUCKET = createBucket();

    private S3Server() {}

    /** An empty prefix, reached through a port of this host. */
    public static BucketAddress newAddress(int port) {
        return at("s3://" + BUCKET + "/" + UUID.randomUUID() + "/volume", port);
    }

    /** The server itself speaks plain http; whatever stands in front of it speaks https. */
    public static BucketAddress at(String url, int port) {
        return new BucketAddress(url, (port == PORT ? "http" : "https") + "://127.0.0.1:" + port, "us-east-1");
    }

    public static Bucket open(BucketAddress address, String secret, Duration patience) {
        return open(address, secret, new Transport(new Patience(patience), System.getenv()));
    }

    static Bucket open(BucketAddress address, String secret, Transport transport) {
        return new S3Bucket(address, () -> credentials(secret), transport);
    }

    /** The same prefix, with no proxy between. */
    public static Bucket direct(BucketAddress address) {
        return open(at(address.url(), PORT), SECRET, Duration.ofSeconds(60));
    }

    private static StaticCredentialsProvider credentials(String secret) {
        return StaticCredentialsProvider.create(AwsBasicCredentials.create(KEY, secret));
    }

    private static String createBucket() {
        String name = "test-" + UUID.randomUUID();
        try (Transport transport = new Transport(new Patience(Duration.ofSeconds(60)), Map.of());
                S3Client client = Clients.create(at("s3://" + name, PORT), credentials(SECRET), transport)) {
            client.createBucket(request -> request.bucket(name));
        }
        return name;
    }

    private static int start() {
        // Volumes find their credentials as they do in use, so the environment must leave them nowhere else to look.
        assertThat(System.getenv())
                .as("the environment that pom.xml sets")
                .extractingByKeys("AWS_ACCESS_KEY_ID", "AWS_EC2_METADATA_DISABLED")
                .containsExactly(KEY, "true");
        try {
            Integer given = Integer.getInteger("varve.s3.port");
            return given != null ? given : startS3Proxy();
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    private static int startS3Proxy() throws IOException, InterruptedException {
        Path folder = Path.of(System.getProperty("varve.home"), "target", "test-servers");
        int port;
        try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = probe.getLocalPort();
        }
        // Each of the tests' JVMs has a server of its own, and they may start at the same moment.
        String name = "s3proxy-" + port;
        Files.writeString(folder.resolve(name + ".conf"), """
                s3proxy.endpoint=http://127.0.0.1:%d
                s3proxy.authorization=aws-v2-or-v4
                s3proxy.identity=%s
                s3proxy.credential=%s
                jclouds.provider=transient
                jclouds.identity=none
                jclouds.credential=none
                """.formatted(port, KEY, SECRET));
        // The shell ends the server when its input closes, which this JVM's end brings about however it comes.
        Process server = new ProcessBuilder(
                        "bash",
                        "-c",
                        "\"$0\" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Xmx1g -jar s3proxy.jar --properties \"$1\" & trap 'kill $!' EXIT; read -r",
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        name + ".conf")
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve(name + ".log").toFile())
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(server::destroy));
        for (int tries = 0; ; tries++) {
            try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
                return port;
            } catch (IOException e) {
                if (tries == 900) {
                    throw new IOException("S3Proxy did not start; see " + folder, e);
                }
                Thread.sleep(100);
            }
        }
    }
}
