package dev.varve.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.Ciphers;
import dev.varve.crypto.Secrets;
import dev.varve.namespace.path.Name;
import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.commons.codec.binary.Base32;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/** What a user knows or has: a passphrase, a recovery key, or the content of a key file. Immutable. */
public final class Secret {
    static final int MAX_BYTES = 1 << 20;

    /** A shorter key file may have been typed, and is stretched as a passphrase is. */
    private static final int STRONG_BYTES = 32;

    private static final int RECOVERY_BYTES = 20;
    private static final Pattern RECOVERY = Pattern.compile("[A-Z2-7]{32}");

    private final byte[] bytes;
    private final Slot.Kind kind;

    private Secret(byte[] bytes, Slot.Kind kind) {
        this.bytes = bytes;
        this.kind = kind;
    }

    /** {@code origin} names it in messages. A line ending at its end does not count. */
    public static Secret ofPassphrase(byte[] typed, String origin) throws VarveException {
        if (asPassphrase(typed).length == 0) {
            throw new VarveException(Reason.NO_KEY, origin + " is empty");
        }
        return new Secret(typed.clone(), Slot.Kind.PASSPHRASE);
    }

    public static Secret ofKeyFile(Path file) throws VarveException {
        String shown = "the key file " + Name.quote(file.toString());
        byte[] content;
        // It may be a pipe, on which FileInputStream's own bulk reads try to seek.
        try (InputStream in = new BufferedInputStream(new FileInputStream(file.toFile()))) {
            content = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            String why = Files.notExists(file)
                    ? "does not exist"
                    : Files.isDirectory(file) ? "is a folder" : "cannot be read";
            throw new VarveException(Reason.NO_KEY, shown + " " + why, e);
        }
        return ofKeyBytes(content, shown);
    }

    /** What a key file would hold. */
    public static Secret ofKeyBytes(byte[] content, String origin) throws VarveException {
        if (content.length > MAX_BYTES || asPassphrase(content).length == 0) {
            throw new VarveException(
                    Reason.NO_KEY, origin + (content.length > MAX_BYTES ? " is larger than 1 MiB" : " is empty"));
        }
        return new Secret(
                content.clone(), content.length < STRONG_BYTES ? Slot.Kind.SHORT_KEY_FILE : Slot.Kind.KEY_FILE);
    }

    /** A new recovery key, as it is printed. */
    public static String newRecoveryKey() {
        return new Base32().encodeAsString(Secrets.bytes(RECOVERY_BYTES)).replaceAll("(.{4})(?!$)", "$1-");
    }

    /** The secret for a slot that is to take a {@link #newRecoveryKey}. */
    public static Secret ofRecoveryKey(String printed) {
        return new Secret(printed.getBytes(UTF_8), Slot.Kind.RECOVERY);
    }

    /** What {@link #ofKeyBytes} takes to make a secret that opens the same slots, in another process. */
    public byte[] reveal() {
        return bytes.clone();
    }

    /** The kind of slot that is made for it. It may open other kinds too, as a passphrase in a file does. */
    Slot.Kind kind() {
        return kind;
    }

    /** The private key that it gives for a slot, or null if it cannot be meant for one of that kind. */
    byte @Nullable [] privateKey(Slot.Kind slot, byte[] salt) {
        return switch (slot) {
            case KEY_FILE -> bytes.length < STRONG_BYTES ? null : Ciphers.best().hmac(salt, DigestUtils.sha256(bytes));
            case PASSPHRASE, SHORT_KEY_FILE -> Argon2id.stretch(asPassphrase(bytes), salt);
            case RECOVERY -> {
                // What is copied from paper may differ in case and spacing, and have digits for the letters O, I and B.
                String text = new String(asPassphrase(bytes), UTF_8)
                        .toUpperCase(Locale.ROOT)
                        .replaceAll("[\\s\\p{Z}\\p{Pd}]", "")
                        .replace('0', 'O')
                        .replace('1', 'I')
                        .replace('8', 'B');
                yield RECOVERY.matcher(text).matches() ? Ciphers.best().hmac(salt, text.getBytes(UTF_8)) : null;
            }
        };
    }

    /** Text loses its byte order mark and its final line endings, and is composed, as keyboards differ in that. */
    private static byte[] asPassphrase(byte[] typed) {
        int end = typed.length;
        while (end > 0 && (typed[end - 1] == '\n' || typed[end - 1] == '\r')) {
            end--;
        }
        byte[] line = Arrays.copyOf(typed, end);
        String text = new String(line, UTF_8);
        return text.length() == end || !Arrays.equals(text.getBytes(UTF_8), line)
                ? line
                : Normalizer.normalize(text.replaceFirst("^\uFEFF", ""), Normalizer.Form.NFC)
                        .getBytes(UTF_8);
    }
}
