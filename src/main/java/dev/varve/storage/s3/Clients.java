package dev.varve.storage.s3;

import dev.varve.storage.BucketAddress;
import java.net.URI;
import java.time.Duration;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkClientException;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.AwsProfileRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.SystemSettingsRegionProvider;
import software.amazon.awssdk.retries.api.BackoffStrategy;
import software.amazon.awssdk.retries.api.RetryStrategy;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Sets the SDK's client up so that it suits old servers too. */
final class Clients {
    private static final int ATTEMPTS = 8;

    private Clients() {}

    /** The pauses between the attempts of one call add up to less than half of its patience. */
    static S3Client create(BucketAddress address, AwsCredentialsProvider credentials, Transport transport) {
        Duration patience = transport.patience().withoutData();
        BackoffStrategy backoff =
                BackoffStrategy.exponentialDelayHalfJitter(patience.dividedBy(300), patience.dividedBy(8));
        RetryStrategy retries = AwsRetryStrategy.standardRetryStrategy().toBuilder()
                .maxAttempts(ATTEMPTS)
                .backoffStrategy(backoff)
                .throttlingBackoffStrategy(backoff)
                .retryOnException(failure -> failure instanceof S3Exception answer && Calls.mayPass(answer))
                .circuitBreakerEnabled(false)
                .build();
        S3ClientBuilder builder = S3Client.builder()
                .defaultsMode(DefaultsMode.STANDARD)
                .region(region(address))
                .credentialsProvider(credentials)
                .httpClient(transport)
                .overrideConfiguration(settings -> settings.retryStrategy(retries)
                        .apiCallTimeout(patience)
                        .addExecutionInterceptor(new ListingCheck()))
                // By default the SDK sends CRC trailers in a chunked body, which older servers reject or store.
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .serviceConfiguration(s3 -> s3.pathStyleAccessEnabled(true).chunkedEncodingEnabled(false));
        if (!address.endpoint().isEmpty()) {
            // The SDK refuses an endpoint where the environment asks for a variant of Amazon's.
            builder.endpointOverride(URI.create(address.endpoint()))
                    .fipsEnabled(false)
                    .dualstackEnabled(false);
        }
        return builder.build();
    }

    /**
     * The server that a client's requests go to; empty if it is not reached by a path, as a few of Amazon's are not.
     */
    static String endpoint(S3Client client, String bucket) {
        String url =
                client.utilities().getUrl(to -> to.bucket(bucket).key("key")).toString();
        String path = "/" + bucket + "/key";
        return url.endsWith(path) ? url.substring(0, url.length() - path.length()) : "";
    }

    /** Unlike the SDK's own chain, this never waits for a metadata service. */
    static Region region(BucketAddress address) {
        if (!address.region().isEmpty()) {
            return Region.of(address.region());
        }
        try {
            return new AwsRegionProviderChain(new SystemSettingsRegionProvider(), new AwsProfileRegionProvider())
                    .getRegion();
        } catch (SdkClientException e) {
            return Region.US_EAST_1;
        }
    }
}
