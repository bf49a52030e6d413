package dev.varve.namespace.draft;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.DataKeys;
import dev.varve.storage.LocalStorage;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A sparse file of pages that has no name, and so vanishes with its process. For an encrypted volume each page is sealed,
 * under a key that exists only in this object. Not thread-safe.
 */
final class SpoolFile implements Closeable {
    private static final int SEALED = DataKeys.sealedLength(Spool.PAGE);

    private final Path folder;
    private final RandomAccessFile file;
    private final @Nullable DataKeys key;

    SpoolFile(Spools spools) throws IOException {
        folder = spools.folder();
        key = spools.encrypted() ? DataKeys.random() : null;
        Path path = folder.resolve(
                "spool-" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
        try {
            file = new RandomAccessFile(path.toFile(), "rw");
            Files.delete(path);
        } catch (IOException e) {
            throw LocalStorage.explain(e, folder);
        }
    }

    /** Writes whole pages. */
    void write(long position, byte[] pages, int offset, int length) throws IOException {
        try {
            if (key == null) {
                file.seek(position);
                file.write(pages, offset, length);
                return;
            }
            byte[] sealed = new byte[length / Spool.PAGE * SEALED];
            for (int i = 0; i < length / Spool.PAGE; i++) {
                key.seal(
                        place(position / Spool.PAGE + i),
                        pages,
                        offset + i * Spool.PAGE,
                        Spool.PAGE,
                        sealed,
                        i * SEALED);
            }
            file.seek(position / Spool.PAGE * SEALED);
            file.write(sealed);
        } catch (IOException e) {
            throw LocalStorage.explain(e, folder);
        }
    }

    /** Reads any range of the pages that were written. */
    void read(long position, byte[] into, int offset, int length) throws IOException {
        if (key == null) {
            file.seek(position);
            file.readFully(into, offset, length);
            return;
        }
        byte[] sealed = new byte[SEALED];
        file.seek(position / Spool.PAGE * SEALED);
        for (int done = 0; done < length; ) {
            file.readFully(sealed);
            if (key.open(place((position + done) / Spool.PAGE), sealed, 0, SEALED) != Spool.PAGE) {
                throw new VarveException(Reason.DAMAGED, "the spool file of a draft has been changed on the disk");
            }
            int skipped = (int) ((position + done) % Spool.PAGE);
            int count = Math.min(length - done, Spool.PAGE - skipped);
            System.arraycopy(sealed, DataKeys.CONTENT + skipped, into, offset + done, count);
            done += count;
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private static byte[] place(long page) {
        return ByteBuffer.allocate(Long.BYTES).putLong(page).array();
    }
}
