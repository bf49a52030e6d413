package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a bucket is. It holds no secret.
 *
 * @param url {@code s3://BUCKET} or {@code s3://BUCKET/PREFIX}, as {@link #parseUrl} gives it
 * @param endpoint the server's URL, or empty for the client's default
 * @param region empty for that of the environment or profile
 */
public record BucketAddress(String url, String endpoint, String region) {
    private static final String SCHEME = "s3://";
    private static final Pattern URL =
            Pattern.compile("(?i:s3)://([A-Za-z0-9][A-Za-z0-9._-]{2,254}(?:/(?!\\.\\.?(?:/|$))[\\w.=+-]+)*)/?");
    private static final int MAX_URL = 512;

    // What was typed is never repeated in a message, since it may hold a password.

    public static String parseUrl(String text) throws VarveException {
        Matcher parts = URL.matcher(text.strip());
        if (text.length() > MAX_URL || !parts.matches()) {
            throw new VarveException(
                    Reason.INVALID, "write s3://BUCKET/PREFIX, with letters, digits and . _ - = + between the slashes");
        }
        return SCHEME + parts.group(1);
    }

    public static String parseEndpoint(String text) throws VarveException {
        String url = text.strip().replaceFirst("/$", "");
        try {
            URI parts = new URI(url);
            if (url.isEmpty()
                    || (url.matches("https?://[^@?#]+") && parts.getHost() != null && parts.getPort() <= 0xffff)) {
                return url;
            }
        } catch (URISyntaxException e) {
            // The message below says what is expected.
        }
        throw new VarveException(Reason.INVALID, "write https://HOST[:PORT] or http://HOST[:PORT], without a password");
    }

    public static String parseRegion(String text) throws VarveException {
        if (!text.strip().matches("[A-Za-z0-9-]{0,63}")) {
            throw new VarveException(Reason.INVALID, "write a region such as eu-west-1");
        }
        return text.strip();
    }

    public String bucket() {
        return url.substring(SCHEME.length()).split("/", 2)[0];
    }

    /** What every key starts with: nothing, or a path that ends with a slash. */
    public String prefix() {
        return (url + "/").substring(SCHEME.length() + bucket().length() + 1);
    }

    @Override
    public String toString() {
        return endpoint.isEmpty() ? url : url + " at " + endpoint;
    }
}
