package dev.varve.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.dedup.write.ByteSource;
import java.io.IOException;
import java.util.Arrays;

/** Notices how much of the content that passes into a sink is compressed, by the first bytes of each file. */
public final class CompressedInput implements TreeSink {
    private static final byte[] POSTGRES = "PGDMP".getBytes(UTF_8);

    private final TreeSink sink;
    private volatile long streamBytes;
    private volatile long postgresBytes;

    public CompressedInput(TreeSink sink) {
        this.sink = sink;
    }

    /** The bytes in formats that an import can decompress. */
    public long streamBytes() {
        return streamBytes;
    }

    /** The bytes in compressed archives of {@code pg_dump -Fc}. */
    public long postgresBytes() {
        return postgresBytes;
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        sink.enter(folder);
    }

    @Override
    public void leave() throws IOException {
        sink.leave();
    }

    @Override
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the sink's thread writes them.
    public void put(TreeEntry entry, Content content) throws IOException {
        sink.put(entry, out -> {
            Watching watching = new Watching(out);
            content.writeTo(watching);
            if (watching.length >= Compression.HEAD) {
                streamBytes += Compression.of(watching.head, Compression.HEAD) != null ? watching.length : 0;
                postgresBytes += isCompressedArchive(watching.head) ? watching.length : 0;
            }
        });
    }

    /** From version 1.15 of the format, byte 11 names the method. Before that, the level follows a sign there. */
    private static boolean isCompressedArchive(byte[] head) {
        return Arrays.equals(head, 0, POSTGRES.length, POSTGRES, 0, POSTGRES.length)
                && head[head[5] == 1 && head[6] < 15 ? 12 : 11] != 0;
    }

    private static final class Watching implements Content.Sink {
        private final Content.Sink out;
        private final byte[] head = new byte[Compression.HEAD];
        private long length;

        Watching(Content.Sink out) {
            this.out = out;
        }

        @Override
        public void bytes(byte[] array, int offset, int count) throws IOException {
            see(array, offset, count);
            out.bytes(array, offset, count);
        }

        @Override
        public void zeros(long count) throws IOException {
            length += count;
            out.zeros(count);
        }

        @Override
        public long pull(ByteSource source, long limit) throws IOException {
            return out.pull(
                    (into, offset, wanted) -> {
                        int count = source.read(into, offset, wanted);
                        see(into, offset, Math.max(0, count));
                        return count;
                    },
                    limit);
        }

        private void see(byte[] array, int offset, int count) {
            if (length < head.length) {
                System.arraycopy(array, offset, head, (int) length, Math.min(count, head.length - (int) length));
            }
            length += count;
        }
    }
}
