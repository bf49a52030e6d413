package dev.varve.transfer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.XZInputStream;

/** The formats that an import can decompress. */
enum Compression {
    GZIP,
    ZSTD,
    XZ,
    BZIP2,
    LZ4;

    /** The first bytes of a stream that {@link #of} looks at. */
    static final int HEAD = 16;

    /** Each ending of a compressed file's name, and what takes its place. */
    private static final String[][] ENDINGS = {
        {".gz", ""},
        {".zst", ""},
        {".zstd", ""},
        {".xz", ""},
        {".bz2", ""},
        {".lz4", ""},
        {".tgz", ".tar"},
        {".tzst", ".tar"},
        {".txz", ".tar"},
        {".tbz2", ".tar"},
        {".tbz", ".tar"}
    };

    /** The format that a stream starts in, or null. One that ends within its signature counts, as a truncated one. */
    static @Nullable Compression of(byte[] head, int length) {
        if (length >= 2 && starts(head, length, 0, "\037\213\010")) {
            return GZIP;
        }
        if (length < 4) {
            return null;
        }
        // pzstd begins with a frame that is to be skipped.
        if (starts(head, length, 0, "(\265/\375") || ((head[0] & 0xf0) == 0x50 && starts(head, length, 1, "*M\030"))) {
            return ZSTD;
        }
        if (starts(head, length, 0, "\3757zXZ\0")) {
            return XZ;
        }
        if (starts(head, length, 0, "\004\"M\030")) {
            return LZ4;
        }
        boolean bzip2 = starts(head, length, 0, "BZh")
                && head[3] >= '1'
                && head[3] <= '9'
                && (starts(head, length, 4, "1AY&SY") || starts(head, length, 4, "\027rE8P\220"));
        return bzip2 ? BZIP2 : null;
    }

    /** A name without the ending of a compressed file; null if it has none, or is nothing more. */
    static byte @Nullable [] plainName(byte[] name) {
        String text = new String(name, ISO_8859_1);
        for (String[] ending : ENDINGS) {
            int stem = text.length() - ending[0].length();
            if (stem > 0 && text.endsWith(ending[0])) {
                String plain = text.substring(0, stem) + ending[1];
                return plain.equals(".") || plain.equals("..") ? null : plain.getBytes(ISO_8859_1);
            }
        }
        return null;
    }

    /** The names that have a better claim to a plain name than this one: that name itself, and some of its endings. */
    static List<byte[]> rivals(byte[] name, byte[] plainName) {
        String own = new String(name, ISO_8859_1);
        String plain = new String(plainName, ISO_8859_1);
        List<byte[]> rivals = new ArrayList<>(List.of(plainName));
        for (String[] ending : ENDINGS) {
            String stem = plain.endsWith(ending[1]) ? plain.substring(0, plain.length() - ending[1].length()) : null;
            if (stem != null && own.equals(stem + ending[0])) {
                break;
            }
            if (stem != null) {
                rivals.add((stem + ending[0]).getBytes(ISO_8859_1));
            }
        }
        return rivals;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Reads all members or frames of a stream. A dictionary may take half as much memory as the heap has. */
    InputStream open(InputStream in) throws IOException {
        long memory = Math.min(1 << 30, Runtime.getRuntime().maxMemory() * 11 / 20);
        return switch (this) {
            case GZIP ->
                GzipCompressorInputStream.builder()
                        .setInputStream(in)
                        .setDecompressConcatenated(true)
                        .get();
            case ZSTD -> new ZstdInputStreamNoFinalizer(in).setLongMax(63 - Long.numberOfLeadingZeros(memory));
            case XZ -> new XZInputStream(in, (int) (memory >> 10));
            case BZIP2 -> new BZip2CompressorInputStream(in, true);
            case LZ4 -> new FramedLZ4CompressorInputStream(in, true);
        };
    }

    private static boolean starts(byte[] head, int length, int offset, String signature) {
        for (int at = 0; at < signature.length() && offset + at < length; at++) {
            if (head[offset + at] != (byte) signature.charAt(at)) {
                return false;
            }
        }
        return true;
    }
}
