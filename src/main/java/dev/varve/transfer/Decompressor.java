package dev.varve.transfer;

import static java.util.Objects.requireNonNull;

import dev.varve.dedup.write.ByteSource;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * Gives what is inside a compressed stream, and any other stream as it is. It fails with a {@link SourceException}
 * unless the stream is whole and nothing follows it.
 */
final class Decompressor implements ByteSource, Closeable {
    private static final int BUFFER = 64 << 10;

    private final ByteSource source;
    private final String label;
    private final byte[] head = new byte[Compression.HEAD];
    private int headLength;
    private int headGiven;
    private boolean ended;
    private @Nullable SourceException sourceFailure;
    private @Nullable Compression format;
    private @Nullable InputStream input;
    private @Nullable InputStream decoded;

    /** The source must fail with a {@link SourceException}. {@code label} names it in messages. */
    Decompressor(ByteSource source, String label) {
        this.source = source;
        this.label = label;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws SourceException {
        try {
            decoded = decoded != null ? decoded : open();
            int count = decoded.read(into, offset, length);
            // The lz4 decoder reports an end where a block is cut off, and notices that only when it is asked again.
            count = count < 0 ? decoded.read(into, offset, length) : count;
            if (count < 0 && (sourceFailure != null || requireNonNull(input).read() >= 0)) {
                throw new IOException("other data follows its end");
            }
            return count;
        } catch (IOException | RuntimeException e) {
            // A decoder may wrap or swallow the source's own failure, and throws all kinds at bytes that make no sense.
            throw sourceFailure != null ? sourceFailure : new SourceException(label + ": " + explain(e));
        }
    }

    @Override
    public void close() throws IOException {
        if (decoded != null) {
            decoded.close();
        }
    }

    private String explain(Exception failure) {
        String kind = format == null ? "" : format.label() + " ";
        String said = failure instanceof EOFException || failure.getMessage() == null
                ? ""
                : " (" + failure.getMessage() + ")";
        return said.contains("memory")
                ? "the " + kind + "stream needs a larger VARVE_MEMORY" + said + ", and was not stored"
                : "the " + kind + "stream is truncated or corrupt" + said + ", and was not stored";
    }

    private InputStream open() throws IOException {
        while (headLength < head.length && !ended) {
            headLength += Math.max(0, readSource(head, headLength, head.length - headLength));
        }
        InputStream raw = new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                return length == 0 ? 0 : readRaw(into, offset, length);
            }
        };
        format = Compression.of(head, headLength);
        input = format == null ? raw : new BufferedInputStream(raw, BUFFER);
        return format == null ? input : format.open(input);
    }

    private int readRaw(byte[] into, int offset, int length) throws IOException {
        if (headGiven == headLength) {
            return readSource(into, offset, length);
        }
        int count = Math.min(length, headLength - headGiven);
        System.arraycopy(head, headGiven, into, offset, count);
        headGiven += count;
        return count;
    }

    private int readSource(byte[] into, int offset, int length) throws IOException {
        try {
            int count = ended ? -1 : source.read(into, offset, length);
            ended = count <= 0;
            return ended ? -1 : count;
        } catch (SourceException e) {
            sourceFailure = e;
            throw e;
        }
    }
}
