package dev.varve.storage;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.github.luben.zstd.util.Native;
import com.github.luben.zstd.util.ZstdVersion;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.jni.Unpacking;
import java.io.IOException;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.function.IntFunction;

/** Writes and reads compressed strings: a codec tag, the plain length, then the data. Thread-safe. */
public final class Compressor implements AutoCloseable {
    /** The level that stores bytes as they are. */
    public static final int NONE = 0;

    static final int PLAIN = 0;
    static final int ZSTD = 1;
    private static final int IDLE_CONTEXTS = 16;
    private static final int SCRATCH = 640 << 10;

    private volatile int level;
    private final BlockingQueue<Packer> packers = new ArrayBlockingQueue<>(IDLE_CONTEXTS);
    private final BlockingQueue<ZstdDecompressCtx> unpackers = new ArrayBlockingQueue<>(IDLE_CONTEXTS);
    private volatile boolean closed;

    private static final class Packer {
        final ZstdCompressCtx context = new ZstdCompressCtx();
        final byte[] scratch = new byte[SCRATCH];
    }

    public Compressor(int level) {
        this.level = level;
    }

    /** For the strings that are compressed from now on. */
    public void setLevel(int other) {
        level = other;
    }

    /** Call it before the first use, where a failure to load would be an {@link Error} for the rest of the JVM's life. */
    public static void loadLibrary() throws IOException {
        if (Native.isLoaded() || Unpacking.isInstalled("zstd-jni-" + ZstdVersion.VERSION)) {
            Native.load();
        } else {
            Unpacking.load("zstd", folder -> Native.load(folder.toFile()));
        }
    }

    /** Appends a compressed string, which must be the last thing in {@code out}. */
    public void compress(byte[] bytes, int length, Encoder out) {
        int wanted = level;
        if (wanted == NONE) {
            out.varint(PLAIN).varint(length).raw(bytes, 0, length);
            return;
        }
        Packer packer = packers.poll();
        if (packer == null) {
            packer = new Packer();
            packer.context.setContentSize(false);
        }
        try {
            packer.context.setLevel(wanted);
            int bound = length + (length >> 7) + 512;
            byte[] target = bound <= SCRATCH ? packer.scratch : new byte[bound];
            int size = packer.context.compressByteArray(target, 0, target.length, bytes, 0, length);
            // A gain under 1/64 does not pay for decompressing at every read.
            if (size < length - (length >> 6)) {
                out.varint(ZSTD).varint(length).raw(target, 0, size);
            } else {
                out.varint(PLAIN).varint(length).raw(bytes, 0, length);
            }
        } finally {
            if (!packers.offer(packer)) {
                packer.context.close();
            } else if (closed) {
                close();
            }
        }
    }

    /** Reads the compressed string that fills the rest of {@code in}, whose plain length may not exceed {@code max}. */
    public byte[] decompress(Decoder in, int max) throws VarveException {
        return decompress(in, max, byte[]::new);
    }

    /** Decompresses to the start of the array that {@code arrays} gives for the plain length; it may be longer. */
    public byte[] decompress(Decoder in, int max, IntFunction<byte[]> arrays) throws VarveException {
        long codec = in.varint();
        if (codec != PLAIN && codec != ZSTD) {
            throw Unknown.tag("codec " + codec);
        }
        int length = in.upTo(max);
        if (codec == PLAIN) {
            int start = in.skip(length);
            byte[] plain = arrays.apply(length);
            System.arraycopy(in.array(), start, plain, 0, length);
            return plain;
        }
        ZstdDecompressCtx idle = unpackers.poll();
        ZstdDecompressCtx context = idle == null ? new ZstdDecompressCtx() : idle;
        try {
            byte[] plain = arrays.apply(length);
            int size = in.remaining();
            if (context.decompressByteArray(plain, 0, length, in.array(), in.skip(size), size) != length) {
                throw Decoder.malformed("compressed data: wrong length");
            }
            return plain;
        } catch (ZstdException e) {
            if (e.getErrorCode() == Zstd.errMemoryAllocation()) {
                // This is not damage.
                throw new VarveException(Reason.UNAVAILABLE, "there is no memory left to decompress in", e);
            }
            throw new VarveException(Reason.DAMAGED, "malformed compressed data: " + e.getMessage(), e);
        } finally {
            if (!unpackers.offer(context)) {
                context.close();
            } else if (closed) {
                close();
            }
        }
    }

    /** Frees the native contexts. One that is in use is freed when that use ends. */
    @Override
    public void close() {
        closed = true;
        for (Packer packer = packers.poll(); packer != null; packer = packers.poll()) {
            packer.context.close();
        }
        for (ZstdDecompressCtx context = unpackers.poll(); context != null; context = unpackers.poll()) {
            context.close();
        }
    }
}
