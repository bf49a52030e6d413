package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.control.Upload;
import dev.varve.control.UserNames;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.InitialLock;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a new file gets besides its content. The file appears with all of it in one step, across a crash too, or not at
 * all. Immutable; each {@code with} method gives a changed copy. A value that makes no sense is an {@link
 * IllegalArgumentException}.
 */
public final class PutOptions {
    private static final PutOptions DEFAULTS = new PutOptions(Map.of(), false, InitialLock.NONE, false, null);

    /** The buffers are never handed out, and compare by content as arrays would not. */
    private final Map<String, ByteBuffer> attributes;

    private final boolean replace;
    private final InitialLock lock;
    private final boolean sha256;
    private final @Nullable Fingerprint expected;

    private PutOptions(
            Map<String, ByteBuffer> attributes,
            boolean replace,
            InitialLock lock,
            boolean sha256,
            @Nullable Fingerprint expected) {
        this.attributes = attributes;
        this.replace = replace;
        this.lock = lock;
        this.sha256 = sha256;
        this.expected = expected;
    }

    /** A file without attributes at a path that is free, protected as the volume's settings say. */
    public static PutOptions defaults() {
        return DEFAULTS;
    }

    /** Adds attributes, or changes those of the same names. The values are copied. */
    public PutOptions withAttributes(Map<String, byte[]> more) {
        Map<String, ByteBuffer> all = new TreeMap<>(attributes);
        more.forEach((name, value) -> all.put(name, ByteBuffer.wrap(value.clone())));
        return new PutOptions(all, replace, lock, sha256, expected);
    }

    /** Adds an attribute whose value is text, in UTF-8. */
    public PutOptions withAttribute(String name, String value) {
        return withAttributes(Map.of(name, value.getBytes(UTF_8)));
    }

    /** Whether a file at the path gives way, with its attributes. One that is locked refuses. */
    public PutOptions withReplace(boolean enabled) {
        return new PutOptions(attributes, enabled, lock, sha256, expected);
    }

    /** Locks the file until a time, as {@link Volume#retain} does. A longer retention that the volume gives stays. */
    public PutOptions withRetainUntil(Instant time) {
        return new PutOptions(
                attributes, replace, new InitialLock(requireNonNull(time), lock.hold()), sha256, expected);
    }

    /** Whether the file is under a legal hold, as after {@link Volume#hold}. */
    public PutOptions withHold(boolean enabled) {
        return new PutOptions(attributes, replace, new InitialLock(lock.retainUntil(), enabled), sha256, expected);
    }

    /** Whether the plain SHA-256 is computed on the way in and kept, so that {@link FileInfo#sha256} has it. */
    public PutOptions withSha256(boolean enabled) {
        return new PutOptions(attributes, replace, lock, enabled, expected);
    }

    /**
     * Stores the file only if this is its plain SHA-256, which is then kept; {@link Reason#MISMATCH} otherwise.
     *
     * @param hex 64 hexadecimal digits, in either case
     */
    public PutOptions withExpectedSha256(String hex) {
        if (hex.length() != 2 * Fingerprint.SIZE || !hex.chars().allMatch(HexFormat::isHexDigit)) {
            throw new IllegalArgumentException(Name.quote(hex) + " is not a SHA-256: write 64 hexadecimal digits");
        }
        return new PutOptions(
                attributes, replace, lock, sha256, Fingerprint.of(HexFormat.of().parseHex(hex)));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PutOptions that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    boolean needsSha256() {
        return sha256 || expected != null;
    }

    @Nullable
    Fingerprint expected() {
        return expected;
    }

    @SuppressWarnings("ByteBufferBackingArray") // Each wraps a whole array.
    Upload.NewFile at(String path) throws VarveException {
        VolumePath parsed = VolumePath.of(path);
        Map<Name, byte[]> xattrs = new TreeMap<>();
        for (Map.Entry<String, ByteBuffer> attribute : attributes.entrySet()) {
            xattrs.put(UserNames.of(attribute.getKey()), attribute.getValue().array());
        }
        return new Upload.NewFile(parsed, xattrs, replace, lock);
    }

    private List<?> values() {
        return Arrays.asList(attributes, replace, lock, sha256, expected);
    }
}
