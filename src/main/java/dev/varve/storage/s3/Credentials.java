package dev.varve.storage.s3;

import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.utils.SdkAutoCloseable;

/**
 * Gives every failure of a provider one type and no message. Credentials expire and are fetched again in the middle of
 * a call, and the SDK's own message may then quote a credentials file or a program's output.
 */
record Credentials(AwsCredentialsProvider source) implements AwsCredentialsProvider, SdkAutoCloseable {
    static final String ADVICE =
            "there are no usable credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE";

    static final class Missing extends IllegalStateException {}

    @Override
    public AwsCredentials resolveCredentials() {
        try {
            return source.resolveCredentials();
        } catch (SdkException | IllegalArgumentException | IllegalStateException e) {
            throw new Missing();
        }
    }

    @Override
    public void close() {
        if (source instanceof SdkAutoCloseable closeable) {
            closeable.close();
        }
    }
}
