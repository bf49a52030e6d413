package dev.varve.dataset;

import dev.varve.libc.HostFile;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/** Cuts files into chunks of 8 KiB on average, by content, and names each by its SHA-256. For one thread. */
final class Chunker {
    static final int MIN_LENGTH = 2 << 10;
    static final int MEAN_LENGTH = 8 << 10;

    private static final int LIMIT = (int) ((1L << 32) / (MEAN_LENGTH - MIN_LENGTH));
    private static final int DIGEST = 32;

    private final Kernel kernel = Kernel.best();
    private final byte[] buffer = new byte[1 << 20];
    private final int[] offsets = new int[buffer.length / MIN_LENGTH + 1];
    private final int[] lengths = new int[offsets.length];
    private final byte[] digests = new byte[DIGEST * offsets.length];
    private final int[] mark = new int[1];

    /** {@code progress} is told each number of bytes that has been read. */
    long[] chunks(HostFile file, LongConsumer progress) throws IOException {
        LongStream.Builder chunks = LongStream.builder();
        long position = 0;
        for (boolean last = false; !last; ) {
            int end = file.pread(buffer, 0, buffer.length, position);
            last = end < buffer.length;
            int start = 0;
            int count = 0;
            // What may be the front of a longer chunk is read again with the next buffer.
            while (last ? start < end : end - start >= Chunk.MAX_LENGTH) {
                offsets[count] = start;
                lengths[count] = cut(start, end);
                start += lengths[count++];
            }
            kernel.sha256(buffer, offsets, lengths, count, (byte) 0, digests);
            for (int i = 0; i < count; i++) {
                chunks.add(Chunk.of(ByteBuffer.wrap(digests).getLong(DIGEST * i), lengths[i]));
            }
            position += start;
            progress.accept(start);
        }
        return chunks.build().toArray();
    }

    private int cut(int start, int end) {
        int available = Math.min(end - start, Chunk.MAX_LENGTH);
        return available > MIN_LENGTH && kernel.marks(buffer, start + MIN_LENGTH, start + available, LIMIT, mark) > 0
                ? mark[0] - start
                : available;
    }
}
