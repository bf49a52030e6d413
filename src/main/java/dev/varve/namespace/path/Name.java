package dev.varve.namespace.path;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The name of a folder entry or an extended attribute: 1 to 255 bytes, in no particular encoding. */
public final class Name implements Comparable<Name> {
    public static final int MAX_LENGTH = 255;

    private final byte[] bytes;

    /** For bytes that were checked when they were stored. It takes the array over. */
    public Name(byte[] bytes) {
        this.bytes = bytes;
    }

    public static Name of(byte[] bytes) throws VarveException {
        if (bytes.length > MAX_LENGTH) {
            String start = display(Arrays.copyOf(bytes, 40));
            throw new VarveException(
                    Reason.NAME_TOO_LONG,
                    "the name " + start + "... has " + bytes.length + " bytes; the limit is " + MAX_LENGTH);
        }
        boolean valid = bytes.length > 0;
        for (byte b : bytes) {
            valid &= b != 0;
        }
        if (!valid) {
            throw new VarveException(Reason.INVALID, "a name may be neither empty nor contain a NUL byte");
        }
        return new Name(bytes.clone());
    }

    public static Name of(String text) throws VarveException {
        return of(utf8(text));
    }

    /** Text as UTF-8; a lone surrogate is refused, since it would silently become another name. */
    public static byte[] utf8(String text) throws VarveException {
        byte[] bytes = text.getBytes(UTF_8);
        if (!new String(bytes, UTF_8).equals(text)) {
            throw new VarveException(Reason.INVALID, display(bytes) + " is not valid Unicode");
        }
        return bytes;
    }

    /**
     * Bytes as one line that is safe on a terminal and in a log: UTF-8 text stays as it is, a backslash is doubled, and
     * control characters and bytes that are not UTF-8 become {@code \xNN}.
     */
    public static String display(byte[] bytes) {
        StringBuilder text = new StringBuilder();
        for (int at = 0; at < bytes.length; ) {
            int lead = bytes[at] & 0xff;
            int size = Math.min(lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4, bytes.length - at);
            String character = new String(bytes, at, size, UTF_8);
            byte[] again = character.getBytes(UTF_8);
            if (Arrays.equals(again, 0, again.length, bytes, at, at + size) && isPrintable(character.codePointAt(0))) {
                text.append(lead == '\\' ? "\\\\" : character);
                at += size;
            } else {
                text.append("\\x").append(HexFormat.of().toHexDigits(bytes[at++]));
            }
        }
        return text.toString();
    }

    /** Text that a user gave, safe as in {@link #display} and in quotes, for a message. */
    public static String quote(String text) {
        return "'" + display(text.getBytes(UTF_8)) + "'";
    }

    private static boolean isPrintable(int codePoint) {
        boolean reordersOrBreaks =
                (codePoint >= 0x2028 && codePoint <= 0x202e) || (codePoint >= 0x2066 && codePoint <= 0x2069);
        return !Character.isISOControl(codePoint) && !reordersOrBreaks;
    }

    /** Not to be changed. */
    public byte[] bytes() {
        return bytes;
    }

    @Override
    public int compareTo(Name other) {
        return Arrays.compareUnsigned(bytes, other.bytes);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Name that && Arrays.equals(bytes, that.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    @Override
    public String toString() {
        return display(bytes);
    }
}
