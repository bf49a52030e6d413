package dev.varve.transfer.stamp;

import dev.varve.engine.Engine;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Leaves the tokens of the files that an import stores. It gives up quietly if it cannot write. For one thread. */
public final class TokenWriter {
    private final TokenFolder folder;
    private final Tokens tokens;
    private long[] run = new long[16];
    private int count;
    private long generation;
    private @Nullable Path file;
    private boolean failed;

    public TokenWriter(Engine engine) {
        this.folder = new TokenFolder(engine);
        this.tokens = new Tokens(engine);
    }

    /** Notes what was stored of a file that had this stamp. {@code top} is the inode at the top of the import. */
    public void add(long top, byte[] stamp, Fingerprint content, Map<Name, byte[]> xattrs) {
        if (stamp.length == 0) {
            return;
        }
        generation = top;
        run = count < run.length ? run : Arrays.copyOf(run, 2 * count);
        run[count++] = tokens.of(stamp, content, xattrs);
        if (count == TokenFile.RUN) {
            flush();
        }
    }

    /** Writes the rest, and returns whether all is written. */
    public boolean finish() {
        flush();
        return !failed;
    }

    private void flush() {
        try {
            if (count > 0 && !failed) {
                file = file == null ? folder.create(generation) : file;
                TokenFile.append(file, run, count);
            }
        } catch (IOException e) {
            failed = true;
        }
        count = 0;
    }
}
