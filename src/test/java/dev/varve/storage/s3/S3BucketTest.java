package dev.varve.storage.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.FlakyProxy.Fault;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class S3BucketTest {
    private static final Duration PATIENCE = Duration.ofSeconds(6);

    @AutoClose
    private final FlakyProxy proxy = new FlakyProxy(S3Server.PORT);

    private final BucketAddress address = S3Server.newAddress(proxy.port());

    @AutoClose
    private final Bucket bucket = S3Server.open(address, S3Server.SECRET, PATIENCE);

    S3BucketTest() throws IOException {}

    @Test
    void listingsGoOnPastOnePage() throws IOException {
        List<String> names =
                IntStream.range(1000, 2010).mapToObj(i -> "many/" + i).toList();
        try (Bucket direct = S3Server.direct(address)) {
            for (String name : names) {
                direct.put(name, new byte[1]);
            }
        }
        assertThat(bucket.list("many/")).extracting(Bucket.Item::name).isEqualTo(names);
        assertThat(proxy.requests).hasSize(2);
        assertThat(bucket.list("many/", "many/2005", 2))
                .extracting(Bucket.Item::name)
                .containsExactly("many/2006", "many/2007");
    }

    @ParameterizedTest
    @EnumSource(names = {"DROP", "CUT", "BUSY", "HANG"})
    void aSpoiledRequestIsRepeated(Fault fault) throws IOException {
        byte[] bytes = TestVolume.random(1, 600_000);
        Set<String> seen = ConcurrentHashMap.newKeySet();
        proxy.spoil(request -> seen.add(request) ? fault : Fault.NONE);
        bucket.put("a/b", bytes);
        assertThat(Arrays.equals(bucket.read("a/b", 0, 1 << 20), bytes)).isTrue();
        assertThat(proxy.requests).hasSizeGreaterThanOrEqualTo(4);
    }

    @ParameterizedTest
    @EnumSource(names = {"DROP", "BUSY", "HANG"})
    @Timeout(30)
    void anOutageEndsInOneLineAndIsNoMissingObject(Fault fault) throws IOException {
        proxy.spoil(request -> fault);
        try (Bucket hasty = S3Server.open(address, S3Server.SECRET, Duration.ofSeconds(1))) {
            assertThatThrownBy(() -> hasty.size("a/b"))
                    .matches(e -> Bucket.isOutage((IOException) e))
                    .message()
                    .startsWith("cannot reach " + address)
                    .hasLineCount(1);
        }
    }

    @Test
    void aWrongKeyIsRefusedAtOnceAndNotShown() throws IOException {
        try (Bucket wrong = S3Server.open(address, "not-the-secret", PATIENCE)) {
            assertThatThrownBy(() -> wrong.list(""))
                    .matches(e -> !Bucket.isOutage((IOException) e))
                    .hasMessageContaining("access is denied")
                    .hasMessageNotContaining("not-the-secret");
        }
        assertThat(proxy.requests).hasSize(1);
    }

    @Test
    void aMissingBucketIsNotAMissingObject() throws IOException {
        assertThatThrownBy(() -> bucket.size("a/b")).isInstanceOf(NoSuchFileException.class);
        try (Bucket absent = S3Server.open(S3Server.at("s3://absent/x", proxy.port()), S3Server.SECRET, PATIENCE)) {
            assertThatThrownBy(() -> absent.size("a/b")).hasMessageEndingWith("the bucket does not exist");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"", "bucket/x", "s3://", "s3://abc//x", "s3://abc/../x", "s3://key:secret@abc/x", "s3://abc/a\nb"
            })
    void aMalformedUrlIsRefusedWithoutRepeatingIt(String url) {
        assertThatThrownBy(() -> BucketAddress.parseUrl(url))
                .hasMessageStartingWith("write s3://")
                .hasMessageNotContaining("secret");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "localhost:9000",
                "ftp://localhost",
                "http://key:secret@localhost",
                "http://localhost:99999",
                "http://"
            })
    void aMalformedEndpointIsRefusedWithoutRepeatingIt(String url) {
        assertThatThrownBy(() -> BucketAddress.parseEndpoint(url))
                .hasMessageStartingWith("write https://")
                .hasMessageNotContaining("secret");
    }
}
