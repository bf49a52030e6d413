package dev.varve.storage;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.ZstdCompressCtx;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Makes the same strings as a {@link Compressor}, at levels that take seconds. So it works outside the heap, where it
 * does not hold up Java's garbage collector and with it every other thread, and in pieces, between which it can be ended.
 */
public final class SlowCompressor {
    public static final int MAX_LEVEL = 22;

    private static final int PIECE = 64 << 10;

    /** From this level on, zstd's own tables would take up to 64 MiB, for a thousandth less output. */
    private static final int LARGE_TABLES = 10;

    private static final int HASH_LOG = 20;
    private static final int MAX_CHAIN_LOG = 22;

    private final int chainLog;
    private final Action between;

    /** Each call takes about 8 MiB and five times {@code usualLength}, and runs {@code between} before every piece. */
    public SlowCompressor(int usualLength, Action between) {
        this.chainLog = Math.min(MAX_CHAIN_LOG, Integer.SIZE - Integer.numberOfLeadingZeros(usualLength));
        this.between = between;
    }

    /** A compressed string. Thread-safe. */
    public byte[] compress(byte[] bytes, int level) throws IOException {
        Encoder out = new Encoder(bytes.length / 2 + 64).varint(Compressor.ZSTD).varint(bytes.length);
        ByteBuffer input = ByteBuffer.allocateDirect(PIECE);
        ByteBuffer output = ByteBuffer.allocateDirect(PIECE);
        byte[] piece = new byte[PIECE];
        try (ZstdCompressCtx context = new ZstdCompressCtx()) {
            context.setContentSize(false).setLevel(level);
            if (level >= LARGE_TABLES) {
                context.setChainLog(chainLog).setHashLog(HASH_LOG);
            }
            context.setPledgedSrcSize(bytes.length);
            boolean last = false;
            for (int at = 0; !last; at += PIECE) {
                between.run();
                last = bytes.length - at <= PIECE;
                input.clear().put(bytes, at, Math.min(PIECE, bytes.length - at)).flip();
                for (boolean more = true; more; ) {
                    boolean flushed = context.compressDirectByteBufferStream(
                            output.clear(), input, last ? EndDirective.END : EndDirective.CONTINUE);
                    int count = output.flip().remaining();
                    output.get(piece, 0, count);
                    out.raw(piece, 0, count);
                    more = last ? !flushed : input.hasRemaining();
                }
            }
        }
        return out.size() < bytes.length - (bytes.length >> 6) ? out.toBytes() : plain(bytes);
    }

    /** The string that holds the bytes as they are. */
    public static byte[] plain(byte[] bytes) {
        return new Encoder(bytes.length + 8)
                .varint(Compressor.PLAIN)
                .varint(bytes.length)
                .raw(bytes)
                .toBytes();
    }
}
