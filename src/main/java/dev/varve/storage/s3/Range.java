package dev.varve.storage.s3;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import software.amazon.awssdk.core.exception.RetryableException;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;

/** Some bytes of an object, and the size of all of it. */
record Range(ByteBuffer bytes, long objectSize) {
    /** What a range that starts at or after the end gives. If it starts at 0, the size is right too. */
    static Range beyondEnd() {
        return new Range(ByteBuffer.allocate(0), 0);
    }

    /** Reads an answer, or has the request repeated. A body that ends early must not pass for an object that does. */
    static Range receive(GetObjectResponse response, InputStream body, long position, int length) {
        Matcher range = Pattern.compile("bytes " + position + "-[0-9]+/([0-9]{1,18})")
                .matcher(String.valueOf(response.contentRange()));
        try {
            long size;
            if (range.matches()) {
                size = Long.parseLong(range.group(1));
            } else if (isWholeObject(response)) {
                size = response.contentLength();
                body.skipNBytes(Math.min(position, size));
            } else {
                throw new IOException("the answer is not the range that was asked for");
            }
            byte[] bytes = new byte[(int) Math.max(0, Math.min(length, size - position))];
            if (body.readNBytes(bytes, 0, bytes.length) < bytes.length) {
                throw new EOFException("the connection broke");
            }
            return new Range(ByteBuffer.wrap(bytes), size);
        } catch (IOException e) {
            throw RetryableException.create("cannot read the answer", e);
        }
    }

    /** A server may ignore a range. A gateway's own page, or its empty answer, is no object and has no MD5 for a tag. */
    private static boolean isWholeObject(GetObjectResponse response) {
        return response.sdkHttpResponse().statusCode() == 200
                && response.contentRange() == null
                && response.contentLength() != null
                && String.valueOf(response.eTag()).matches("\"?\\p{XDigit}{32}\"?");
    }
}
