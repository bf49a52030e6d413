package dev.varve;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A failure that Varve can name. The message is one line, fit to show to a user; a program goes by the reason. */
public final class VarveException extends IOException {
    private static final long serialVersionUID = 1L;

    /** The kind of failure. Later releases may add kinds, so a switch over them needs a default. */
    public enum Reason {
        /** No such file or folder. */
        NOT_FOUND,
        /** The name, attribute or volume exists already. */
        EXISTS,
        /** A folder was needed. */
        NOT_A_FOLDER,
        /** Something other than a folder was needed. */
        IS_A_FOLDER,
        /** The folder has entries. */
        NOT_EMPTY,
        /** A name or link target is too long. */
        NAME_TOO_LONG,
        /** No such extended attribute. */
        NO_ATTRIBUTE,
        /** A file or attribute would exceed its limit. */
        TOO_LARGE,
        /** The file has as many names as it may. */
        TOO_MANY_LINKS,
        /** As many files are open for writing as may be. */
        TOO_MANY_DRAFTS,
        /** An argument or setting makes no sense. */
        INVALID,
        /** A write-once rule forbids the change. */
        REFUSED,
        /** The volume is open read-only, or has stopped writing after a failure. */
        READ_ONLY,
        /** The disk that holds the volume is full. */
        NO_SPACE,
        /** The volume or file is in use. */
        BUSY,
        /** The folder holds no volume. */
        NOT_A_VOLUME,
        /** The volume needs a newer release. */
        UNSUPPORTED,
        /** Stored data is missing or fails its checksum. */
        DAMAGED,
        /** The volume or handle has been closed. */
        CLOSED,
        /** The volume's bucket cannot be reached or refuses. That says nothing about the data; try again. */
        UNAVAILABLE,
        /** The volume is encrypted, and no key was given or none that fits. Nothing has been changed. */
        NO_KEY,
        /**
         * The process that owned the volume went away during the call, or while a stream, batch or channel was open.
         * A change may or may not have been made. The volume can be used further.
         */
        DISCONNECTED,
        /** The content does not have the SHA-256 that was expected. Nothing was stored. */
        MISMATCH
    }

    private final Reason reason;

    public VarveException(Reason reason, String message) {
        this(reason, message, null);
    }

    public VarveException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    /** Whether a failure is a {@code VarveException} of this kind. */
    public static boolean is(Throwable failure, Reason reason) {
        return failure instanceof VarveException known && known.reason == reason;
    }

    public Reason reason() {
        return reason;
    }
}
