package dev.varve.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URLDecoder;
import java.nio.file.Path;
import java.util.HexFormat;

/** URIs of the form {@code varve:///FOLDER!/PATH}. Without the second part, one names the volume's root. */
final class Uris {
    static final String SCHEME = "varve";

    private Uris() {}

    static URI of(Path folder, byte[] path) {
        String host = folder.toUri().getRawPath().replace("!", "%21").replaceFirst("(?<=.)/$", "");
        StringBuilder text = new StringBuilder(SCHEME + "://" + host + "!");
        for (byte next : path) {
            boolean plain = next > 0 && (Character.isLetterOrDigit(next) || "/-._~".indexOf(next) >= 0);
            text.append(
                    plain
                            ? Character.toString(next)
                            : "%" + HexFormat.of().withUpperCase().toHexDigits(next));
        }
        return URI.create(text.toString());
    }

    static Path folder(URI uri) {
        return Path.of(URI.create("file://" + parts(uri)[0]));
    }

    static byte[] path(URI uri) {
        String[] parts = parts(uri);
        String escaped = parts.length == 1 ? "/" : "/" + parts[1];
        return URLDecoder.decode(escaped.replace("+", "%2B"), ISO_8859_1).getBytes(ISO_8859_1);
    }

    private static String[] parts(URI uri) {
        String path = URI.create(escape(uri)).getRawPath();
        if (!SCHEME.equalsIgnoreCase(uri.getScheme())
                || path == null
                || !path.startsWith("/")
                || uri.getRawAuthority() != null
                || uri.getRawQuery() != null
                || uri.getRawFragment() != null) {
            throw new IllegalArgumentException(uri + " is not of the form varve:///FOLDER or varve:///FOLDER!/PATH");
        }
        return path.split("!/", 2);
    }

    /** {@link URI#toASCIIString} would also normalize accents, and so name another file. */
    private static String escape(URI uri) {
        StringBuilder text = new StringBuilder();
        for (byte next : uri.toString().getBytes(UTF_8)) {
            text.append(
                    next > 0 ? Character.toString(next) : "%" + HexFormat.of().toHexDigits(next));
        }
        return text.toString();
    }
}
