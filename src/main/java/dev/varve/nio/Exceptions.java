package dev.varve.nio;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Work;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Gives a volume's failures the types that the JDK's own file system has for them. The cause keeps the reason. */
final class Exceptions {
    private Exceptions() {}

    /** Runs work on a path, or from one path to another. */
    static <T> T translating(Path path, @Nullable Path other, Work<T> work) throws IOException {
        try {
            return work.run();
        } catch (VarveException e) {
            if (e.reason() == Reason.CLOSED) {
                throw (ClosedFileSystemException) new ClosedFileSystemException().initCause(e);
            }
            String file = path.toString();
            String second = other == null ? null : other.toString();
            String target = second == null ? file : second;
            FileSystemException typed = switch (e.reason()) {
                case NOT_FOUND -> new NoSuchFileException(file, second, null);
                case EXISTS -> new FileAlreadyExistsException(target);
                case NOT_EMPTY -> new DirectoryNotEmptyException(target);
                case NOT_A_FOLDER -> new NotDirectoryException(file);
                case REFUSED -> new AccessDeniedException(file, second, reason(e, file));
                default -> new FileSystemException(file, second, reason(e, file));
            };
            throw (IOException) typed.initCause(e);
        }
    }

    private static String reason(VarveException failure, String file) {
        String message = String.valueOf(failure.getMessage());
        return message.startsWith(file + ": ") ? message.substring(file.length() + 2) : message;
    }
}
