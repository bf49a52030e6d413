package dev.varve.transfer.stamp;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The tokens of one import, 8 bytes each, in sorted runs of a fixed length; the last may be shorter. A damaged or
 * unfinished file merely lacks some tokens, so it needs neither checksums nor syncing. For one thread.
 */
final class TokenFile implements Closeable {
    static final int RUN = 1 << 16;

    /** The tokens that one read fetches. */
    private static final int WINDOW = 256;

    private final Path path;
    private final ByteBuffer window = ByteBuffer.allocate(WINDOW * Long.BYTES);
    private @Nullable RandomAccessFile file;
    private long count = -1;
    private long lastRun;
    private long hits;

    /** The run of the last hit, once that has had enough in a row to repay reading it whole. */
    private long[] loaded = {};

    private long streak;

    TokenFile(Path path) {
        this.path = path;
    }

    /** Appends a run, which only as the last may be shorter than {@link #RUN}. */
    static void append(Path path, long[] tokens, int count) throws IOException {
        Arrays.sort(tokens, 0, count);
        ByteBuffer bytes = ByteBuffer.allocate(count * Long.BYTES);
        bytes.asLongBuffer().put(tokens, 0, count);
        Files.write(path, bytes.array(), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }

    Path path() {
        return path;
    }

    /** Whether most of its tokens were asked for, and so are in the asking import's own file. */
    boolean isSuperseded() {
        return hits > 0 && hits > count / 2;
    }

    /** An import meets files in the order of the one before, so the run of the last hit is tried first. */
    boolean contains(long token) {
        if (Arrays.binarySearch(loaded, token) >= 0) {
            hits++;
            return true;
        }
        try {
            if (count < 0) {
                file = new RandomAccessFile(path.toFile(), "r");
                count = file.length() / Long.BYTES;
            }
            long runs = (count + RUN - 1) / RUN;
            for (long step = 0; step < runs; step++) {
                long run = (lastRun + step) % runs;
                if (contains(token, run * RUN, Math.min(count, (run + 1) * RUN))) {
                    streak = run == lastRun ? streak + 1 : 0;
                    lastRun = run;
                    hits++;
                    if (streak == WINDOW) {
                        load(run * RUN, Math.min(count, (run + 1) * RUN));
                    }
                    return true;
                }
            }
        } catch (IOException e) {
            // It has been deleted, or cannot be read. The files that it stands for are then read.
            count = 0;
        }
        return false;
    }

    private void load(long start, long end) throws IOException {
        byte[] bytes = new byte[(int) (end - start) * Long.BYTES];
        requireNonNull(file).seek(start * Long.BYTES);
        file.readFully(bytes);
        loaded = new long[(int) (end - start)];
        ByteBuffer.wrap(bytes).asLongBuffer().get(loaded);
    }

    /** Tokens are spread evenly, so a token's value tells about where in a run it lies. */
    private boolean contains(long token, long start, long end) throws IOException {
        long low = start;
        long high = end;
        long at = start + ((((token ^ Long.MIN_VALUE) >>> 32) * (end - start)) >>> 32) - WINDOW / 2;
        while (low < high) {
            at = Math.max(low, Math.min(at, high - WINDOW));
            int size = (int) Math.min(WINDOW, high - at);
            requireNonNull(file).seek(at * Long.BYTES);
            file.readFully(window.array(), 0, size * Long.BYTES);
            if (token < window.getLong(0)) {
                high = at;
            } else if (token > window.getLong((size - 1) * Long.BYTES)) {
                low = at + size;
            } else {
                return windowContains(token, size);
            }
        }
        return false;
    }

    private boolean windowContains(long token, int size) {
        int low = 0;
        for (int high = size - 1; low < high; ) {
            int middle = (low + high) >>> 1;
            if (window.getLong(middle * Long.BYTES) < token) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return window.getLong(low * Long.BYTES) == token;
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }
}
