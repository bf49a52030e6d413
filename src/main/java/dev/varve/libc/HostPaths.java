package dev.varve.libc;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.HexFormat;

/**
 * Converts between a host path's raw bytes and a {@link Path}, in any locale. A String would lose the bytes that the
 * locale cannot decode; a file URI keeps them. Relative paths stay relative.
 */
public final class HostPaths {
    /** {@link Path#toUri} looks the file up. Beneath a device that ends at once, and so never touches a hung mount. */
    private static final String NOWHERE = "/dev/null";

    private HostPaths() {}

    /**
     * Drops repeated and trailing slashes, as every Path does.
     *
     * @throws IllegalArgumentException if there is a zero byte
     */
    public static Path toPath(byte[] path) {
        if (path.length == 0) {
            return Path.of("");
        }
        StringBuilder uri = new StringBuilder("file:///");
        for (byte b : path) {
            if (b == 0) {
                throw new IllegalArgumentException("a path cannot contain a zero byte");
            } else if (b != '/') {
                uri.append('%').append(HexFormat.of().toHexDigits(b));
            } else if (uri.charAt(uri.length() - 1) != '/') {
                uri.append('/');
            }
        }
        Path absolute = Path.of(URI.create(uri.toString()));
        return path[0] == '/' ? absolute : absolute.subpath(0, absolute.getNameCount());
    }

    public static byte[] toBytes(Path path) {
        if (path.getNameCount() == 0) {
            return new byte[] {'/'};
        }
        Path relative = path.subpath(0, path.getNameCount());
        String escaped = Path.of(NOWHERE).resolve(relative).toUri().getRawPath();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(escaped.length());
        int at = NOWHERE.length() + (path.isAbsolute() ? 0 : 1);
        while (at < escaped.length()) {
            boolean hex = escaped.charAt(at) == '%';
            bytes.write(hex ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : escaped.charAt(at));
            at += hex ? 3 : 1;
        }
        return bytes.toByteArray();
    }
}
