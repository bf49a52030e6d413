package dev.varve.libc;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The metadata of a host file, reached by its name ({@link HostEntry}) or its descriptor ({@link HostFile}). */
public interface HostNode {
    /** An id of -1 stays as it is. The kernel clears set-id bits and capabilities, so set those afterwards. */
    void chown(int uid, int gid) throws ErrnoException;

    void chmod(int mode) throws ErrnoException;

    /** A null time stays as it is. */
    void setTimes(@Nullable Instant accessed, @Nullable Instant modified) throws ErrnoException;

    HostXattrs xattrs();
}
