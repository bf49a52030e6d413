package dev.varve.dedup.unpack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Locale;
import java.util.Random;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Makes files with deflate streams in them. */
public final class Containers {
    private Containers() {}

    /** Words of which a few are common. */
    public static byte[] prose(long seed, int length) {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder();
        while (text.length() < length) {
            int word = random.nextInt(1 << random.nextInt(2, 14));
            text.append(Integer.toString((word * 0x9e3779b1) >>> (1 + word % 16), 36))
                    .append(word % 11 == 0 ? '\n' : ' ');
        }
        return Arrays.copyOf(latin(text.toString()), length);
    }

    /** Ends the deflater. */
    public static byte[] deflate(byte[] text, Deflater deflater) {
        deflater.setInput(text);
        deflater.finish();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        byte[] some = new byte[1 << 18];
        while (!deflater.finished()) {
            out.write(some, 0, deflater.deflate(some));
        }
        deflater.end();
        return out.toByteArray();
    }

    public static byte[] gzip(byte[] text) {
        return gzip(text, 6);
    }

    public static byte[] gzip(byte[] text, int level) {
        return gzipAround(deflate(text, new Deflater(level, true)), text);
    }

    /** The header has every optional field. */
    public static byte[] gzipAround(byte[] stream, byte[] text) {
        return join(
                latin("\37\213\10\36\0\0\0\0\0\3\2\0xyname\0comment\0cc"),
                stream,
                int32(crc(text)),
                int32(text.length));
    }

    public static byte[] zip(byte[]... members) {
        return zip(ZipEntry.DEFLATED, members);
    }

    public static byte[] zip(int method, byte[]... members) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(out)) {
            for (int i = 0; i < members.length; i++) {
                ZipEntry entry = new ZipEntry("member" + i);
                entry.setTime(0);
                entry.setMethod(method);
                if (method == ZipEntry.STORED) {
                    entry.setSize(members[i].length);
                    entry.setCrc(Integer.toUnsignedLong(crc(members[i])));
                }
                zip.putNextEntry(entry);
                zip.write(members[i]);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    public static byte[] pdf(byte[]... streams) {
        byte[] file = latin("%PDF-1.7\n");
        for (int i = 0; i < streams.length; i++) {
            byte[] head = latin(i + " 0 obj\n<</Filter/FlateDecode>>\nstream" + (i % 2 == 0 ? "\r\n" : "\n"));
            file = join(file, head, deflate(streams[i], new Deflater()), latin("\nendstream\nendobj\n"));
        }
        return join(file, latin("%%EOF\n"));
    }

    /** The data of PostgreSQL's custom format. */
    public static byte[] dump(byte[]... tables) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(latin("PGDMP\1\16\0\4\10\1"));
        for (int i = 0; i < tables.length; i++) {
            out.writeBytes(join(latin("\1\0"), int32(3000 + i)));
            byte[] stream = deflate(tables[i], new Deflater());
            for (int at = 0; at < stream.length; at += 4096) {
                int count = Math.min(4096, stream.length - at);
                out.writeBytes(join(new byte[1], int32(count)));
                out.write(stream, at, count);
            }
            out.writeBytes(new byte[5]);
        }
        return out.toByteArray();
    }

    public static byte[] tar(byte[]... members) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        for (byte[] member : members) {
            out.writeBytes(join(tarHeader('0', member.length), member, new byte[-member.length & 511]));
        }
        return join(out.toByteArray(), new byte[1024]);
    }

    static byte[] tarHeader(char type, int size) {
        return ByteBuffer.allocate(512)
                .put(latin("member"))
                .put(124, latin(String.format(Locale.ROOT, "%011o", size)))
                .put(156, (byte) type)
                .put(257, latin("ustar"))
                .array();
    }

    public static byte[] join(byte[]... parts) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Arrays.stream(parts).forEach(out::writeBytes);
        return out.toByteArray();
    }

    static byte[] latin(String text) {
        return text.getBytes(ISO_8859_1);
    }

    private static int crc(byte[] bytes) {
        CRC32 crc = new CRC32();
        crc.update(bytes);
        return (int) crc.getValue();
    }

    private static byte[] int32(int value) {
        return ByteBuffer.allocate(4)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(value)
                .array();
    }
}
