package dev.varve.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;

/** Decodes a text file however an editor saved it: UTF-8 or UTF-16, with or without a byte-order mark. */
public final class EditedText {
    private EditedText() {}

    /** No-break spaces become plain ones. {@code origin} names the file in a failure. */
    public static String decode(byte[] bytes, String origin) throws VarveException {
        int start = bytes.length < 2 ? -1 : (bytes[0] & 0xff) << 8 | (bytes[1] & 0xff);
        Charset charset = UTF_8;
        if (start == 0xfffe || (start > 0 && (start & 0xff) == 0)) {
            charset = StandardCharsets.UTF_16LE;
        } else if (start == 0xfeff || (start > 0 && start < 0x100)) {
            charset = StandardCharsets.UTF_16BE;
        }
        try {
            String text = charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
            return (text.startsWith("\ufeff") ? text.substring(1) : text).replace('\u00a0', ' ');
        } catch (CharacterCodingException e) {
            throw new VarveException(Reason.INVALID, origin + " is not text in UTF-8 or UTF-16", e);
        }
    }
}
