package dev.varve.storage.s3;

import software.amazon.awssdk.core.exception.RetryableException;
import software.amazon.awssdk.core.interceptor.Context;
import software.amazon.awssdk.core.interceptor.ExecutionAttributes;
import software.amazon.awssdk.core.interceptor.ExecutionInterceptor;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;

/**
 * Has a request repeated whose answer is no listing. The SDK reads an empty body, or any other XML, as an empty one,
 * and by that every pack would be missing.
 */
final class ListingCheck implements ExecutionInterceptor {
    @Override
    public void afterUnmarshalling(Context.AfterUnmarshalling context, ExecutionAttributes attributes) {
        if (context.response() instanceof ListObjectsV2Response page && page.isTruncated() == null) {
            throw RetryableException.create("the answer is not a listing");
        }
    }
}
