package dev.varve.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;

/** Decodes a text file however an editor saved it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. */
public final class EditedText {
    /** Byte-order marks (joining files leaves them in the middle), zero-width spaces, and the end mark of DOS. */
    private static final String INVISIBLE = "[\\ufeff\\u200b\\u2060]|\\x1a\\s*\\z";

    private static final String ODD_SPACE = "[\\h&&[^ \\t]]";

    private EditedText() {}

    /**
     * Invisible marks are dropped, and no-break and other odd spaces become plain ones. A code page is refused, since
     * nothing says which it is. {@code origin} names the file in a failure.
     */
    public static String decode(byte[] bytes, String origin) throws VarveException {
        if (isPlainAscii(bytes)) {
            return new String(bytes, UTF_8);
        }
        CharBuffer decoded = CharBuffer.allocate(bytes.length);
        boolean failed = charsetOf(bytes)
                .newDecoder()
                .decode(ByteBuffer.wrap(bytes), decoded, true)
                .isError();
        String text = decoded.flip().toString();
        int nul = text.indexOf('\0');
        if (failed || nul >= 0) {
            long line =
                    ((nul < 0 ? text : text.substring(0, nul)) + ".").lines().count();
            throw new VarveException(
                    Reason.INVALID,
                    origin + ", line " + line + ": this is not text in UTF-8 or UTF-16; save it as UTF-8");
        }
        return text.replaceAll(INVISIBLE, "").replaceAll(ODD_SPACE, " ");
    }

    /** Every command reads such a file, and decoders and patterns are slow to start. */
    private static boolean isPlainAscii(byte[] bytes) {
        for (byte next : bytes) {
            if (next < ' ' && next != '\n') {
                return false;
            }
        }
        return true;
    }

    /** By the byte-order mark, or else by where the first character, which is ASCII, has its zero bytes. */
    public static Charset charsetOf(byte[] bytes) {
        int start = bytes.length < Integer.BYTES ? -1 : ByteBuffer.wrap(bytes).getInt();
        int first = start >>> 16;
        boolean little = first == 0xfffe || (first != 0 && (first & 0xff) == 0);
        if (little) {
            return (start & 0xffff) == 0 ? Charset.forName("UTF-32LE") : StandardCharsets.UTF_16LE;
        }
        if (first == 0) {
            return Charset.forName("UTF-32BE");
        }
        return first == 0xfeff || first < 0x100 ? StandardCharsets.UTF_16BE : UTF_8;
    }
}
