package dev.varve.storage;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.SplittableRandom;

/** Writes a host file that appears whole or not at all, even after a power cut. */
public final class AtomicFile {
    private static final int BUFFER = 64 << 10;

    /** Gives a file's content. */
    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    private AtomicFile() {}

    /** Without {@code replace}, it fails if the file exists. After a failure or a signal the folder is as it was. */
    public static void write(Path file, boolean replace, Content content) throws IOException {
        Path temporary = file.resolveSibling(".varve-" + Long.toHexString(new SplittableRandom().nextLong()));
        try (Unfinished unfinished = new Unfinished(() -> Files.deleteIfExists(temporary))) {
            try (FileChannel channel = unfinished.begin(
                    () -> FileChannel.open(temporary, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE))) {
                OutputStream out = new BufferedOutputStream(Channels.newOutputStream(channel), BUFFER);
                content.writeTo(out);
                out.flush();
                channel.force(false);
            }
            Files.move(
                    temporary, file, replace ? new CopyOption[] {StandardCopyOption.ATOMIC_MOVE} : new CopyOption[0]);
        }
    }
}
