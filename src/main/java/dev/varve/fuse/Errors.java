package dev.varve.fuse;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.storage.Action;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one place where failures become error numbers. jnr-fuse would report an exception that escapes as success. */
final class Errors {

    /** A callback that returns a count. */
    interface Counting {
        int run() throws IOException;
    }

    private Errors() {}

    /** Returns 0 or a negated errno. */
    static int status(Action action) {
        try {
            action.run();
            return 0;
        } catch (Throwable failure) {
            return -report(failure);
        }
    }

    /** Returns the callback's result or a negated errno. */
    static int result(Counting callback) {
        try {
            return callback.run();
        } catch (Throwable failure) {
            return -report(failure);
        }
    }

    /** Logs what the number alone would not explain. */
    private static int report(Throwable thrown) {
        int errno = Errno.EIO;
        try {
            Throwable failure = thrown instanceof UncheckedIOException wrapped ? wrapped.getCause() : thrown;
            errno = errno(failure);
            if (failure instanceof VarveException known) {
                if (errno == Errno.EPERM || errno == Errno.EROFS || errno == Errno.ENOSPC) {
                    log().warn("refused: {}", known.getMessage());
                } else if (errno == Errno.EIO) {
                    log().error("{}", known.getMessage());
                }
            } else if (!(failure instanceof Rejection)) {
                log().error("{}", Failures.describe(thrown), thrown);
            }
        } catch (Throwable ignored) {
            // Without memory even logging fails; the caller must still get its error.
        }
        return errno;
    }

    private static int errno(@Nullable Throwable failure) {
        if (failure instanceof VarveException known) {
            return errno(known.reason());
        }
        if (failure instanceof Rejection rejection) {
            return rejection.errno;
        }
        if (failure instanceof IOException) {
            // Java has no type for a full disk. Other host errors become EIO, as they do not concern the caller's file.
            String message = String.valueOf(failure.getMessage());
            boolean full = message.contains("No space left on device") || message.contains("Disk quota exceeded");
            return full ? Errno.ENOSPC : Errno.EIO;
        }
        return failure instanceof OutOfMemoryError ? Errno.ENOMEM : Errno.EIO;
    }

    private static int errno(Reason reason) {
        return switch (reason) {
            case NOT_FOUND -> Errno.ENOENT;
            case EXISTS -> Errno.EEXIST;
            case NOT_A_FOLDER -> Errno.ENOTDIR;
            case IS_A_FOLDER -> Errno.EISDIR;
            case NOT_EMPTY -> Errno.ENOTEMPTY;
            case NAME_TOO_LONG -> Errno.ENAMETOOLONG;
            case NO_ATTRIBUTE -> Errno.ENODATA;
            case TOO_LARGE -> Errno.EFBIG;
            case TOO_MANY_LINKS -> Errno.EMLINK;
            case TOO_MANY_DRAFTS -> Errno.ENFILE;
            case INVALID -> Errno.EINVAL;
            case REFUSED -> Errno.EPERM;
            case READ_ONLY -> Errno.EROFS;
            case NO_SPACE -> Errno.ENOSPC;
            case BUSY -> Errno.EBUSY;
            case NOT_A_VOLUME, UNSUPPORTED, DAMAGED, CLOSED, UNAVAILABLE, NO_KEY, DISCONNECTED, MISMATCH -> Errno.EIO;
        };
    }

    private static Logger log() {
        return LoggerFactory.getLogger(Errors.class);
    }

    /** A failure that is answered with an error number and not logged. ESTALE makes the kernel look up and retry. */
    static final class Rejection extends IOException {
        private static final long serialVersionUID = 1L;

        private final int errno;

        Rejection(int errno) {
            this.errno = errno;
        }

        @Override
        public synchronized Throwable fillInStackTrace() {
            return this;
        }
    }
}
