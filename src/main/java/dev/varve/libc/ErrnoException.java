package dev.varve.libc;

import java.io.IOException;

/**
 * A failed system call. The message is the C library's and names no file: the caller knows which one it was. Callers
 * expect many of these ("no such file"), so there is no stack trace.
 */
public final class ErrnoException extends IOException {
    private static final long serialVersionUID = 1L;

    private final int errno;

    public ErrnoException(int errno) {
        this.errno = errno;
    }

    /** The error number, to compare with {@link Errno}'s constants. */
    public int errno() {
        return errno;
    }

    @Override
    public String getMessage() {
        return Libc.strerror(errno);
    }

    @Override
    public synchronized Throwable fillInStackTrace() {
        return this;
    }
}
