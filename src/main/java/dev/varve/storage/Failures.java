package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import org.jspecify.annotations.Nullable;

/** Describes and classifies failures. An exception's own message may be empty or a bare path. */
public final class Failures {
    private Failures() {}

    public static String describe(Throwable failure) {
        if (failure instanceof UncheckedIOException && failure.getCause() != null) {
            return describe(failure.getCause());
        }
        if (failure instanceof FileSystemException host && host.getReason() == null) {
            return host.getMessage() + ": " + reason(host);
        }
        if (failure instanceof OutOfMemoryError) {
            return "out of memory (" + failure.getMessage() + "); raise VARVE_MEMORY";
        }
        if (failure instanceof IOException) {
            return failure.getMessage() == null ? failure.toString() : failure.getMessage();
        }
        return "internal error: " + failure + "; VARVE_LOG=debug shows where";
    }

    /** For code that treats failures as damage. It rethrows an outage, a newer format or a wrong key, since those are not damage. */
    public static void passUnlessDamage(IOException failure) throws IOException {
        if (VarveException.is(failure, Reason.UNAVAILABLE)
                || VarveException.is(failure, Reason.UNSUPPORTED)
                || VarveException.is(failure, Reason.NO_KEY)) {
            throw failure;
        }
    }

    /**
     * A new exception for a failure that was kept. Throwing one twice breaks try-with-resources, which cannot add an
     * exception to itself.
     */
    public static IOException again(IOException kept) {
        return kept instanceof VarveException known
                ? new VarveException(known.reason(), describe(kept), kept)
                : new IOException(describe(kept), kept);
    }

    /** Whether work on many entries should end, because the next would fail alike. */
    public static boolean concernsWholeVolume(VarveException failure) {
        return switch (failure.reason()) {
            case READ_ONLY, NO_SPACE, CLOSED, UNAVAILABLE, NO_KEY -> true;
            default -> false;
        };
    }

    private static String reason(FileSystemException failure) {
        if (failure instanceof NoSuchFileException) {
            return "no such file or folder";
        }
        if (failure instanceof AccessDeniedException) {
            return "permission denied";
        }
        if (failure instanceof FileAlreadyExistsException) {
            return "exists already";
        }
        return failure instanceof NotDirectoryException
                ? "not a folder"
                : failure.getClass().getSimpleName();
    }

    /** Runs work, and returns false if it met damage. Any other failure is passed on. */
    public static boolean isUndamaged(Action work) throws IOException {
        Work<Boolean> attempt = () -> {
            work.run();
            return true;
        };
        return unlessDamaged(attempt) != null;
    }

    /** Returns the result of work, or null if it met damage. Any other failure is passed on. */
    public static <T> @Nullable T unlessDamaged(Work<T> work) throws IOException {
        return unless(Reason.DAMAGED, work);
    }

    /** Returns the result of work, or null if it failed for this reason. Any other failure is passed on. */
    public static <T> @Nullable T unless(Reason reason, Work<T> work) throws IOException {
        try {
            return work.run();
        } catch (VarveException e) {
            if (e.reason() != reason) {
                throw e;
            }
            return null;
        }
    }
}
