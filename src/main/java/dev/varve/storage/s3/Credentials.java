package dev.varve.storage.s3;

import java.io.UncheckedIOException;
import software.amazon.awssdk.auth.credentials.AnonymousCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.core.SdkSystemSetting;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.sts.StsClient;
import software.amazon.awssdk.services.sts.auth.StsWebIdentityTokenFileCredentialsProvider;
import software.amazon.awssdk.utils.SdkAutoCloseable;

/**
 * Gives every failure of a provider one type and no message. Credentials expire and are fetched again in the middle of
 * a call, and the SDK's own message may then quote a credentials file or a program's output.
 */
record Credentials(AwsCredentialsProvider source) implements AwsCredentialsProvider, SdkAutoCloseable {
    static final String ADVICE =
            "there are no usable credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE";

    /** The SDK's chain, except that a pod's role is assumed through the same proxy, and with the same trust. */
    static AwsCredentialsProvider usual(Transport transport, Region region) {
        return SdkSystemSetting.AWS_ACCESS_KEY_ID.getStringValue().isEmpty()
                        && SdkSystemSetting.AWS_WEB_IDENTITY_TOKEN_FILE
                                .getStringValue()
                                .isPresent()
                ? PodRole.assume(transport, region)
                : DefaultCredentialsProvider.builder().build();
    }

    /** A class of its own, so that the others need not load it. */
    private static final class PodRole {
        static AwsCredentialsProvider assume(Transport transport, Region region) {
            return StsWebIdentityTokenFileCredentialsProvider.builder()
                    .stsClient(StsClient.builder()
                            .region(region)
                            .httpClient(transport)
                            .credentialsProvider(AnonymousCredentialsProvider.create())
                            .build())
                    .build();
        }
    }

    @Override
    public AwsCredentials resolveCredentials() {
        try {
            return source.resolveCredentials();
        } catch (Unusable e) {
            throw e;
        } catch (SdkException | UncheckedIOException | IllegalArgumentException | IllegalStateException e) {
            throw new Unusable(ADVICE);
        }
    }

    @Override
    public void close() {
        if (source instanceof SdkAutoCloseable closeable) {
            closeable.close();
        }
    }
}
