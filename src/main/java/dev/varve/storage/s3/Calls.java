package dev.varve.storage.s3;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnknownHostException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.core.exception.AbortedException;
import software.amazon.awssdk.core.exception.ApiCallTimeoutException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Makes the SDK's calls, and turns their failures into one line that holds nothing secret. Thread-safe. */
final class Calls {
    /** Codes of status 400 and 409 that mean a temporary or network fault, not a wrong request. */
    private static final Set<String> PASSING_CODES =
            Set.of("RequestTimeout", "IncompleteBody", "BadDigest", "XAmzContentSHA256Mismatch", "OperationAborted");

    private static final Set<String> CREDENTIAL_CODES = Set.of("ExpiredToken", "InvalidToken", "TokenRefreshRequired");
    private static final Set<String> REGION_CODES =
            Set.of("AuthorizationHeaderMalformed", "IllegalLocationConstraintException");

    private final BucketAddress address;
    private final long restNanos;

    /** After a call has used up its retries, the next ones fail at once for a moment instead of each waiting. */
    private volatile @Nullable Outage outage;

    private record Outage(String message, long since) {}

    Calls(BucketAddress address, Duration patience) {
        this.address = address;
        this.restNanos = patience.dividedBy(15).toNanos();
    }

    /** Whether the same request may succeed later. Under status 200, the server failed after it had begun to answer. */
    static boolean mayPass(S3Exception failure) {
        int status = failure.statusCode();
        return status == 200
                || (status >= 500 && status != 501)
                || status == 408
                || status == 429
                || PASSING_CODES.contains(code(failure));
    }

    /** Whether the server knows the caller, and denies this one request. */
    static boolean isDenial(S3Exception failure) {
        return failure.statusCode() == 403 && code(failure).equals("AccessDenied");
    }

    <T> T make(String name, Supplier<T> call) throws IOException {
        Outage recent = outage;
        if (recent != null && System.nanoTime() - recent.since() < restNanos) {
            throw new VarveException(Reason.UNAVAILABLE, recent.message());
        }
        boolean interrupted = Thread.interrupted();
        try {
            while (true) {
                try {
                    return call.get();
                } catch (AbortedException e) {
                    if (!Thread.interrupted()) {
                        throw e;
                    }
                    interrupted = true;
                }
            }
        } catch (S3Exception e) {
            throw explain(name, e);
        } catch (Unusable e) {
            throw refused(String.valueOf(e.getMessage()));
        } catch (ApiCallTimeoutException e) {
            throw unreachable("no answer in time");
        } catch (SdkException | UncheckedIOException e) {
            Throwable root = e;
            while (root.getCause() != null) {
                root = root.getCause();
            }
            throw unreachable(root instanceof UnknownHostException ? "unknown host" : printable(root.getMessage()));
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    VarveException refused(String why) {
        return Bucket.refusal("cannot use " + address + ": " + why);
    }

    /** A server's own message may quote the request, so only its code is shown. */
    private IOException explain(String name, S3Exception failure) {
        String code = code(failure);
        int status = failure.statusCode();
        String answer = ("HTTP " + status + " " + printable(code)).strip();
        if (mayPass(failure)) {
            return unreachable(answer);
        }
        if (code.equals("NoSuchKey")) {
            return new NoSuchFileException(address.url() + "/" + name);
        }
        if (code.equals("NoSuchBucket")) {
            return refused("the bucket does not exist");
        }
        if (code.equals("RequestTimeTooSkewed")) {
            return refused("this host's clock is too far from the server's");
        }
        if (code.equals("InvalidObjectState")) {
            return refused(name + " has been archived; restore it, and let no lifecycle rule archive this prefix");
        }
        if (code.contains("QuotaExceeded")) {
            return refused("the quota of the bucket or its owner is exceeded (" + answer + ")");
        }
        if (status == 407) {
            return refused("the proxy wants another user name or password (" + answer + ")");
        }
        if (status == 401 || status == 403 || CREDENTIAL_CODES.contains(code)) {
            return refused("access is denied (" + answer + "); check the credentials and their rights");
        }
        // The SDK follows no redirection.
        if (status / 100 == 3 || REGION_CODES.contains(code)) {
            return refused("the region or the endpoint is wrong (" + answer + ")");
        }
        return refused("the server answers " + answer);
    }

    private static String code(S3Exception failure) {
        AwsErrorDetails details = failure.awsErrorDetails();
        return details == null || details.errorCode() == null ? "" : details.errorCode();
    }

    private VarveException unreachable(String why) {
        String message = "cannot reach " + address + " (" + why + ")";
        outage = new Outage(message, System.nanoTime());
        return new VarveException(Reason.UNAVAILABLE, message);
    }

    private static String printable(@Nullable String text) {
        String line = String.valueOf(text).replaceAll("[^ -~]", "?");
        return line.substring(0, Math.min(line.length(), 120));
    }
}
