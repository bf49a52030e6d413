package dev.varve.libc;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The extended attributes of a host file. A file system that has none fails with EOPNOTSUPP. */
public final class HostXattrs {
    /** The kernel's limit on a value, and on a list of names. */
    private static final int MAX_BYTES = 64 * 1024;

    /** The kernel allocates, and may clear, as much as a call offers room for; so a first try offers little. */
    private static final int USUAL_BYTES = 1024;

    private final HostFile file;
    private final @Nullable HostEntry entry;

    /** Those of {@code entry}, or without one those of {@code file}. */
    HostXattrs(HostFile file, @Nullable HostEntry entry) {
        this.file = file;
        this.entry = entry;
    }

    /** The names that this process may see. */
    public List<byte[]> list() throws ErrnoException {
        byte[] joined = fetch(null);
        List<byte[]> names = new ArrayList<>();
        int start = 0;
        for (int end = 0; end < joined.length; end++) {
            if (joined[end] == 0) {
                names.add(Arrays.copyOfRange(joined, start, end));
                start = end + 1;
            }
        }
        return names;
    }

    /** Fails with ENODATA if there is no such attribute. */
    public byte[] get(byte[] name) throws ErrnoException {
        return fetch(name);
    }

    /** Creates or replaces an attribute. */
    public void set(byte[] name, byte[] value) throws ErrnoException {
        if (value.length > MAX_BYTES) {
            throw new ErrnoException(Errno.E2BIG);
        }
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            LibcFunction function = entry == null ? LibcFunction.FSETXATTR : LibcFunction.LSETXATTR;
            function.call(subject(buffer), buffer.putString(name), buffer.put(value, 0, value.length), value.length, 0);
        }
    }

    /** Fails with ENODATA if there is no such attribute. */
    public void remove(byte[] name) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            LibcFunction function = entry == null ? LibcFunction.FREMOVEXATTR : LibcFunction.LREMOVEXATTR;
            function.call(subject(buffer), buffer.putString(name));
        }
    }

    /** A value, or without a name the list of names. */
    private byte[] fetch(byte @Nullable [] name) throws ErrnoException {
        try {
            return fetch(name, USUAL_BYTES);
        } catch (ErrnoException e) {
            if (e.errno() != Errno.ERANGE) {
                throw e;
            }
            return fetch(name, MAX_BYTES);
        }
    }

    private byte[] fetch(byte @Nullable [] name, int room) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long result = buffer.reserve(room);
            long length;
            if (name == null) {
                LibcFunction function = entry == null ? LibcFunction.FLISTXATTR : LibcFunction.LLISTXATTR;
                length = function.call(subject(buffer), result, room);
            } else {
                LibcFunction function = entry == null ? LibcFunction.FGETXATTR : LibcFunction.LGETXATTR;
                length = function.call(subject(buffer), buffer.putString(name), result, room);
            }
            return buffer.get(result, (int) length);
        }
    }

    private long subject(LibcBuffer buffer) throws ErrnoException {
        return entry == null ? file.descriptor() : buffer.putString(entry.path());
    }
}
