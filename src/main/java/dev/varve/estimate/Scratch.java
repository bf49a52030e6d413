package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Failures;
import dev.varve.storage.LongMap;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * Room for working data. Its files lose their names at once, so nothing is left behind however the process ends.
 *
 * @param memory the most that one table or sorter takes of the heap, in bytes
 */
public record Scratch(Path folder, long memory) {
    private static final int MAX_LONGS = Integer.MAX_VALUE / Long.BYTES;

    /** In {@code $TMPDIR}, or else in {@code /var/tmp}, which unlike {@code /tmp} is seldom held in memory. */
    public static Scratch standard() {
        String folder = System.getenv("TMPDIR");
        return in(Path.of(folder == null || folder.isEmpty() ? "/var/tmp" : folder));
    }

    public static Scratch in(Path folder) {
        return new Scratch(folder, Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 16));
    }

    FileChannel file() throws IOException {
        try {
            return FileChannel.open(
                    Files.createTempFile(folder, "varve-", ".tmp"),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        } catch (IOException e) {
            throw failed(e);
        }
    }

    /** Writes what remains of a buffer at the end of a scratch file. */
    void append(FileChannel file, ByteBuffer bytes) throws IOException {
        try {
            while (bytes.hasRemaining()) {
                file.write(bytes);
            }
        } catch (IOException e) {
            throw failed(e);
        }
    }

    /** A map that moves to disk when it outgrows its memory. If that fails, it throws {@link UncheckedIOException}. */
    LongMap newMap() {
        return new LongMap(count -> {
            try {
                return longs(count);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    /** An array of zeros: on the heap if it is small enough, and otherwise a mapped file. */
    LongBuffer longs(long count) throws IOException {
        if (count > MAX_LONGS) {
            throw new VarveException(Reason.TOO_LARGE, "the sources are too large for one run; take them in parts");
        }
        long bytes = count * Long.BYTES;
        if (bytes <= memory) {
            return LongBuffer.allocate((int) count);
        }
        try (FileChannel file = file()) {
            // Written out, because a full disk must fail here and not at a store into the mapping.
            ByteBuffer zeros = ByteBuffer.allocate(64 << 10);
            while (file.position() < bytes) {
                append(file, zeros.clear());
            }
            return file.map(FileChannel.MapMode.READ_WRITE, 0, bytes)
                    .order(ByteOrder.nativeOrder())
                    .asLongBuffer();
        }
    }

    private IOException failed(IOException cause) {
        return new IOException("cannot write temporary files in " + folder + ": " + Failures.describe(cause), cause);
    }
}
