package dev.varve.index;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.Libc;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The name under which RocksDB finds its folder. JNI hands it strings in modified UTF-8, which is not the host's
 * spelling of every path, so one that is not ASCII is reached through a descriptor of its parent.
 */
record RocksFolder(String name, @Nullable HostFile parent) {
    static RocksFolder of(Path folder) throws ErrnoException {
        if (US_ASCII.newEncoder().canEncode(folder.toString())) {
            return new RocksFolder(folder.toString(), null);
        }
        HostFile parent = HostEntry.of(folder.resolveSibling(".")).open(Libc.O_PATH | Libc.O_DIRECTORY);
        byte[] last = String.valueOf(folder.getFileName()).getBytes(US_ASCII);
        return new RocksFolder(new String(parent.entry(last).path(), US_ASCII), parent);
    }

    /** Only after RocksDB is closed. */
    void close() {
        try {
            if (parent != null) {
                parent.close();
            }
        } catch (ErrnoException ignored) {
            // Nothing was written through it.
        }
    }
}
