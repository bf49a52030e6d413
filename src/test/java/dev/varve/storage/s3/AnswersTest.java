package dev.varve.storage.s3;

import static dev.varve.storage.s3.ScriptedServer.answer;
import static dev.varve.storage.s3.ScriptedServer.error;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import org.apache.commons.codec.digest.DigestUtils;
import org.assertj.core.api.AbstractStringAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.utils.SdkAutoCloseable;

/** Answers that S3, other servers and gateways give, and S3Proxy does not. */
class AnswersTest {
    private static final byte[] CONTENT = "0123456789".getBytes(UTF_8);
    private static final String STORED = answer(200, "", tag(CONTENT));
    private static final String ONE_KEY = "<Contents><Key>p/a</Key><Size>3</Size></Contents>";

    @AutoClose
    private final ScriptedServer server = new ScriptedServer();

    private final Keys keys = new Keys();

    @AutoClose
    private final Bucket bucket = new S3Bucket(
            new BucketAddress("s3://bucket/p", "https://127.0.0.1:" + server.port(), "us-east-1"),
            () -> keys,
            new Transport(new Patience(Duration.ofSeconds(6)), System.getenv()));

    private static final class Keys implements AwsCredentialsProvider, SdkAutoCloseable {
        boolean expired;
        boolean closed;

        @Override
        public AwsCredentials resolveCredentials() {
            if (expired) {
                throw new IllegalStateException("cannot parse: hunter2");
            }
            return AwsBasicCredentials.create("key", "hunter2");
        }

        @Override
        public void close() {
            closed = true;
        }
    }

    AnswersTest() throws IOException {}

    @ParameterizedTest
    @CsvSource({
        "400, RequestTimeout",
        "400, BadDigest",
        "400, IncompleteBody",
        "400, XAmzContentSHA256Mismatch",
        "408, Timeout",
        "409, OperationAborted",
        "429, TooManyRequests",
        "503, SlowDown",
        "520, Gateway"
    })
    void aPassingErrorIsRepeated(int status, String code) throws IOException {
        server.script(error(status, code), STORED);
        bucket.put("a", CONTENT);
        assertThat(server.requests).hasSize(2);
    }

    @Test
    void aPassingErrorThatLastsIsAnOutageWhateverItsStatus() {
        server.script(error(400, "RequestTimeout"));
        assertOutage(() -> bucket.put("a", CONTENT));
    }

    @ParameterizedTest
    @CsvSource({
        "301, PermanentRedirect, the region",
        "307, TemporaryRedirect, the region",
        "400, IllegalLocationConstraintException, the region",
        "400, ExpiredToken, check the credentials",
        "403, InvalidObjectState, has been archived",
        "403, QuotaExceeded, quota",
        "400, XMinioAdminBucketQuotaExceeded, quota",
        "403, InvalidAccessKeyId, check the credentials",
        "404, NotFound, HTTP 404",
        "501, NotImplemented, HTTP 501"
    })
    void aLastingErrorIsRefusedAtOnceWithItsCause(int status, String code, String cause) {
        server.script(error(status, code));
        assertRefused(() -> bucket.read("a", 0, 10)).contains(cause).doesNotContain("quoted");
        assertThat(server.requests).hasSize(1);
    }

    @Test
    void aLargeUploadLearnsWhyItIsRefused() throws IOException {
        byte[] pack = new byte[2 << 20];
        server.script(answer(200, "", tag(pack)), error(403, "AccessDenied"));
        bucket.put("a", pack);
        assertRefused(() -> bucket.put("b", pack)).contains("access is denied");
    }

    @ParameterizedTest
    @CsvSource({
        "400, ExpiredToken, ExpiredToken",
        "403, RequestTimeTooSkewed, clock",
        "403, QuotaExceeded, quota",
        "404, NoSuchBucket, does not exist"
    })
    void aRefusalBeforeTheBodyKeepsItsCode(int status, String code, String cause) {
        server.script(error(status, code));
        assertRefused(() -> bucket.put("a", new byte[3 << 20])).contains(cause);
        // The SDK tries again by the server's clock.
        assertThat(server.requests).hasSize(cause.equals("clock") ? 8 : 1);
    }

    @Test
    void aDeniedKeyThatIsNotListedIsMissing() throws IOException {
        String denied = error(403, "AccessDenied");
        String longerKey = answer(
                200,
                "<ListBucketResult><IsTruncated>false</IsTruncated>" + ONE_KEY.replace("p/a", "p/bb")
                        + "</ListBucketResult>");
        server.script(denied, longerKey, denied, longerKey);
        assertThatThrownBy(() -> bucket.size("b")).isInstanceOf(NoSuchFileException.class);
        bucket.delete("b");
        assertThat(server.requests.get(1)).contains("prefix=p%2Fb");
    }

    @Test
    void aDeniedKeyIsNotMissingIfItIsListedOrNothingIsKnown() {
        String denied = error(403, "AccessDenied");
        server.script(denied, listing(false), denied, denied, denied, error(503, "SlowDown"));
        assertRefused(() -> bucket.size("a")).contains("access is denied");
        assertRefused(() -> bucket.size("a")).contains("access is denied");
        assertOutage(() -> bucket.size("a"));
    }

    @Test
    void anUploadThatTheServerDoesNotHaveIsNotTakenForAMissingLocalFile() {
        server.script(answer(200, ""), error(404, "NoSuchKey"));
        assertRefused(() -> bucket.put("a", CONTENT)).contains("has not stored");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "<html><body>Please wait</body></html>"})
    void anAnswerThatIsNoListingIsNotAnEmptyOne(String body) throws IOException {
        server.script(answer(200, body), listing(false));
        assertThat(bucket.list("")).containsExactly(new Bucket.Item("a", 3));
    }

    @Test
    void aListingCutOffAfterItsHeadersIsAnOutage() {
        String whole = listing(false);
        server.script(whole.substring(0, whole.indexOf('<')));
        assertOutage(() -> bucket.list(""));
    }

    @Test
    void anErrorUnderStatus200IsNoListing() {
        server.script(error(200, "InternalError"));
        assertOutage(() -> bucket.list(""));
    }

    @Test
    void aListingThatCannotBeContinuedIsNotTakenForWhole() {
        server.script(listing(true));
        assertRefused(() -> bucket.list("")).contains("ListObjectsV2");
    }

    @Test
    void aServerMayIgnoreARange() throws IOException {
        server.script(answer(200, new String(CONTENT, UTF_8), tag(CONTENT)));
        assertThat(bucket.read("a", 3, 4)).asString(UTF_8).isEqualTo("3456");
        assertThat(bucket.read("a", 8, 4)).asString(UTF_8).isEqualTo("89");
        assertThat(bucket.read("a", 20, 4)).isEmpty();
        assertThat(bucket.size("a")).isEqualTo(10);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "<html>Please wait</html>"})
    void aGatewaysOwnAnswerIsNoObject(String body) throws IOException {
        server.script(answer(200, body), answer(206, "0", "Content-Range: bytes 0-0/10"));
        assertThat(bucket.size("a")).isEqualTo(10);
    }

    @Test
    void credentialsThatCannotBeRenewedGiveOneLineWithoutTheirTextUntilTheyCan() throws IOException {
        server.script(STORED);
        bucket.put("a", CONTENT);
        keys.expired = true;
        assertRefused(() -> bucket.put("a", CONTENT))
                .contains("no usable credentials")
                .doesNotContain("hunter2");
        keys.expired = false;
        bucket.put("a", CONTENT);
        bucket.close();
        assertThat(keys.closed).isTrue();
    }

    private static String tag(byte[] content) {
        return "ETag: \"" + DigestUtils.md5Hex(content) + "\"";
    }

    private static String listing(boolean truncated) {
        return answer(
                200,
                "<ListBucketResult><IsTruncated>" + truncated + "</IsTruncated>" + ONE_KEY + "</ListBucketResult>");
    }

    static void assertOutage(ThrowingCallable call) {
        assertThatThrownBy(call).matches(e -> e instanceof IOException failure && Bucket.isOutage(failure));
    }

    static AbstractStringAssert<?> assertRefused(ThrowingCallable call) {
        return assertThatThrownBy(call)
                .hasCauseInstanceOf(Bucket.Refusal.class)
                .message()
                .hasLineCount(1);
    }
}
