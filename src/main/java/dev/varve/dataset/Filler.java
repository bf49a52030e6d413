package dev.varve.dataset;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Objects;
import java.util.function.LongConsumer;

/**
 * Makes the bytes that chunks stand for. Each 256 bytes begin with random ones, which the rest repeats: a compressor
 * removes the repeats, while different chunks have nothing in common that a store could share. For one thread.
 */
public final class Filler {
    /** Leaves each piece enough random bytes to tell its chunk from every other. */
    public static final int MAX_COMPRESSIBILITY = 95;

    private static final int PIECE = 256;
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private final byte[] buffer = new byte[4 * Chunk.MAX_LENGTH + 2 * PIECE];
    private final int random;
    private final LongConsumer progress;
    private long done;

    interface Sink {
        void write(byte[] bytes, int offset, int length) throws IOException;
    }

    /**
     * Makes content.
     *
     * @param compressibility the percentage of the bytes that compression is to remove
     * @param progress is told the bytes written so far
     */
    public Filler(int compressibility, LongConsumer progress) {
        Objects.checkIndex(compressibility, MAX_COMPRESSIBILITY + 1);
        this.random = (PIECE * (100 - compressibility) + 50) / 100;
        this.progress = progress;
    }

    void write(long[] chunks, Sink sink) throws IOException {
        int filled = 0;
        for (int i = 0; i < chunks.length; i++) {
            fill(chunks[i], filled);
            filled += Chunk.length(chunks[i]);
            if (i == chunks.length - 1 || filled > 3 * Chunk.MAX_LENGTH) {
                sink.write(buffer, 0, filled);
                done += filled;
                progress.accept(done);
                filled = 0;
            }
        }
    }

    /** Runs past the chunk's end, by less than two pieces. */
    private void fill(long chunk, int offset) {
        long state = SplitMix.mix(chunk);
        for (int piece = offset; piece < offset + Chunk.length(chunk); piece += PIECE) {
            for (int at = 0; at < random; at += Long.BYTES) {
                state += SplitMix.GAMMA;
                LONGS.set(buffer, piece + at, SplitMix.mix(state));
            }
            for (int have = random; have < PIECE; have *= 2) {
                System.arraycopy(buffer, piece, buffer, piece + have, Math.min(have, PIECE - have));
            }
        }
    }
}
