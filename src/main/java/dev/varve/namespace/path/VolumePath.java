package dev.varve.namespace.path;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Encoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An absolute path inside a volume, as bytes. It has no empty, "." or ".." parts, and never passes through a link. */
public final class VolumePath {
    public static final VolumePath ROOT = new VolumePath(new byte[] {'/'});

    /** The longest path that may be asked for, in bytes. */
    public static final int MAX_LENGTH = 32 << 10;

    /** The most names in such a path: as many as fit into the host's longest. A walk's memory grows with its square. */
    static final int MAX_DEPTH = 2048;

    private final byte[] bytes;

    private VolumePath(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Parses a path, dropping repeated and trailing slashes and "." parts. */
    public static VolumePath of(byte[] path) throws VarveException {
        checkLength(path);
        VolumePath parsed = ofStored(path);
        parsed.checkLimits();
        return parsed;
    }

    /** A path as it was stored; renames can have made it longer than any that may be asked for. */
    public static VolumePath ofStored(byte[] path) throws VarveException {
        if (path.length == 0 || path[0] != '/') {
            throw new VarveException(
                    Reason.INVALID,
                    "'" + Name.display(path) + "' is not an absolute path: paths in a volume start with /");
        }
        Encoder out = new Encoder(path.length);
        for (int start = 1; start < path.length; ) {
            int end = start;
            while (end < path.length && path[end] != '/') {
                end++;
            }
            if (end - start > 1 || (end > start && path[start] != '.')) {
                out.fixed('/', 1)
                        .raw(checked(Name.of(Arrays.copyOfRange(path, start, end)))
                                .bytes());
            }
            start = end + 1;
        }
        return out.size() == 0 ? ROOT : new VolumePath(out.toBytes());
    }

    /** Parses a path whose names are UTF-8. */
    public static VolumePath of(String path) throws VarveException {
        return of(Name.utf8(path));
    }

    public VolumePath child(Name name) throws VarveException {
        int kept = isRoot() ? 0 : bytes.length;
        Encoder out =
                new Encoder(kept + 1 + name.bytes().length).raw(bytes, 0, kept).fixed('/', 1);
        return new VolumePath(out.raw(checked(name).bytes()).array());
    }

    public boolean isRoot() {
        return bytes.length == 1;
    }

    /** The root is its own parent. */
    public VolumePath parent() {
        return lastSlash() == 0 ? ROOT : new VolumePath(Arrays.copyOf(bytes, lastSlash()));
    }

    /** The last part; not for the root. */
    public Name name() {
        return new Name(Arrays.copyOfRange(bytes, lastSlash() + 1, bytes.length));
    }

    /** All parts, from the root down. */
    public List<Name> names() {
        List<Name> names = new ArrayList<>();
        for (int start = 1, end = 1; start < bytes.length; start = ++end) {
            while (end < bytes.length && bytes[end] != '/') {
                end++;
            }
            names.add(new Name(Arrays.copyOfRange(bytes, start, end)));
        }
        return names;
    }

    /** Whether this is {@code other} or lies beneath it. */
    public boolean startsWith(VolumePath other) {
        int length = other.bytes.length;
        return other.isRoot()
                || (bytes.length >= length
                        && Arrays.equals(bytes, 0, length, other.bytes, 0, length)
                        && (bytes.length == length || bytes[length] == '/'));
    }

    /** Not to be changed. */
    public byte[] bytes() {
        return bytes;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VolumePath that && Arrays.equals(bytes, that.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    @Override
    public String toString() {
        return Name.display(bytes);
    }

    /** Refuses a path that nobody could ask for. */
    public void checkLimits() throws VarveException {
        checkLength(bytes);
        int depth = 0;
        for (int at = 0; bytes.length > 2 * MAX_DEPTH && at < bytes.length; at++) {
            depth += bytes[at] == '/' ? 1 : 0;
        }
        if (depth > MAX_DEPTH) {
            throw tooLong(bytes, depth + " names", MAX_DEPTH);
        }
    }

    /** An error about this path. */
    public VarveException failure(Reason reason, String what) {
        return new VarveException(reason, this + ": " + what);
    }

    private static void checkLength(byte[] path) throws VarveException {
        if (path.length > MAX_LENGTH) {
            throw tooLong(path, path.length + " bytes", MAX_LENGTH);
        }
    }

    private static VarveException tooLong(byte[] path, String amount, int limit) {
        String start = Name.display(Arrays.copyOf(path, 60));
        return new VarveException(
                Reason.NAME_TOO_LONG, "the path " + start + "... has " + amount + "; the limit is " + limit);
    }

    private int lastSlash() {
        int at = bytes.length - 1;
        while (bytes[at] != '/') {
            at--;
        }
        return at;
    }

    private static Name checked(Name name) throws VarveException {
        byte[] part = name.bytes();
        boolean valid = part.length > 2 || part[0] != '.' || part[part.length - 1] != '.';
        for (byte b : part) {
            valid &= b != '/';
        }
        if (!valid) {
            throw new VarveException(Reason.INVALID, "'" + name + "' cannot be part of a path in a volume");
        }
        return name;
    }
}
