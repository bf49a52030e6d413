package dev.varve.transfer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.Arrays;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * The header of one member of a pax archive: a ustar block, and before it an extended header with all that does not fit.
 * Commons Compress cannot be used, since it takes names and attribute values only as text.
 */
final class TarHeader {
    static final int BLOCK = 512;
    static final char HARD_LINK = '1';

    private static final int NAME = 100;

    private final byte[] block = new byte[BLOCK];
    private final ByteArrayOutputStream records = new ByteArrayOutputStream();

    private TarHeader() {}

    /** The type flag for an entry; 0 for a socket, which an archive cannot hold. */
    static char flagOf(FileType type) {
        return switch (type) {
            case FILE -> '0';
            case SYMLINK -> '2';
            case CHARACTER_DEVICE -> '3';
            case BLOCK_DEVICE -> '4';
            case FOLDER -> '5';
            case FIFO -> '6';
            case SOCKET -> 0;
        };
    }

    /** Whole blocks that describe a member. */
    static byte[] of(byte[] path, char flag, Metadata metadata, long size, byte[] link) {
        TarHeader header = new TarHeader();
        header.text(0, "path", path);
        header.octal(100, 8, metadata.permissions());
        header.number(108, 8, "uid", Integer.toUnsignedLong(metadata.uid()));
        header.number(116, 8, "gid", Integer.toUnsignedLong(metadata.gid()));
        header.number(124, 12, "size", size);
        header.octal(
                136,
                12,
                Math.max(0, Math.min((1L << 33) - 1, metadata.modified().getEpochSecond())));
        header.time("mtime", metadata.modified());
        header.time("atime", metadata.accessed());
        header.text(157, "linkpath", link);
        long device = metadata.device();
        header.octal(329, 8, (device >>> 8) & 0xfff);
        header.octal(337, 8, (device & 0xff) | ((device >>> 12) & 0xfff00));
        if (flag != HARD_LINK) {
            new TreeMap<>(metadata.xattrs()).forEach(header::xattr);
        }
        int length = header.records.size();
        byte[] all = Arrays.copyOf(extended(length), BLOCK + length + padding(length) + BLOCK);
        System.arraycopy(header.records.toByteArray(), 0, all, BLOCK, length);
        System.arraycopy(header.finish(flag), 0, all, all.length - BLOCK, BLOCK);
        return all;
    }

    /** The block that announces an extended header of this length. */
    static byte[] extended(int length) {
        TarHeader header = new TarHeader();
        header.text(0, "path", "./PaxHeader".getBytes(UTF_8));
        header.octal(100, 8, 0644);
        header.octal(108, 8, 0);
        header.octal(116, 8, 0);
        header.octal(124, 12, length);
        header.octal(136, 12, 0);
        return header.finish('x');
    }

    /** The zeros that fill the last block of so many bytes. */
    static int padding(long length) {
        return (int) (-length & (BLOCK - 1));
    }

    private byte[] finish(char flag) {
        block[156] = (byte) flag;
        System.arraycopy(("ustar\0" + "00").getBytes(UTF_8), 0, block, 257, 8);
        Arrays.fill(block, 148, 156, (byte) ' ');
        long sum = 0;
        for (byte b : block) {
            sum += b & 0xff;
        }
        octal(148, 7, sum);
        return block;
    }

    private void text(int offset, String key, byte[] value) {
        System.arraycopy(value, 0, block, offset, Math.min(NAME, value.length));
        if (value.length > NAME) {
            record(key, value);
        }
    }

    private void number(int offset, int width, String key, long value) {
        boolean fits = value >>> (3 * (width - 1)) == 0;
        octal(offset, width, fits ? value : 0);
        if (!fits) {
            record(key, Long.toString(value).getBytes(UTF_8));
        }
    }

    private void octal(int offset, int width, long value) {
        for (int digit = 0; digit < width - 1; digit++) {
            block[offset + width - 2 - digit] = (byte) ('0' + (value >>> (3 * digit) & 7));
        }
        block[offset + width - 1] = 0;
    }

    private void time(String key, Instant time) {
        BigDecimal seconds = BigDecimal.valueOf(time.getEpochSecond()).add(BigDecimal.valueOf(time.getNano(), 9));
        record(key, seconds.toPlainString().getBytes(UTF_8));
    }

    /** An ACL is given in both forms, since tar restores one with --xattrs and the other with --acls. */
    private void xattr(Name name, byte[] value) {
        String key = new String(name.bytes(), ISO_8859_1);
        record("SCHILY.xattr." + key.replace("%", "%25").replace("=", "%3D"), value);
        if (key.equals("system.posix_acl_access") || key.equals("system.posix_acl_default")) {
            record(
                    "SCHILY.acl." + key.substring(key.lastIndexOf('_') + 1),
                    aclText(value).getBytes(UTF_8));
        }
    }

    /** From the kernel's form: a version, then for each entry a tag, its permissions and an id. */
    private static String aclText(byte[] acl) {
        StringJoiner text = new StringJoiner(",");
        ByteBuffer in = ByteBuffer.wrap(acl).order(ByteOrder.LITTLE_ENDIAN);
        for (int at = 4; at + 8 <= acl.length; at += 8) {
            int tag = in.getShort(at);
            int bits = in.getShort(at + 2);
            String kind = tag <= 0x02 ? "user" : tag <= 0x08 ? "group" : tag == 0x10 ? "mask" : "other";
            String id = tag == 0x02 || tag == 0x08 ? Integer.toUnsignedString(in.getInt(at + 4)) : "";
            text.add(kind + ":" + id + ":" + ((bits & 4) != 0 ? 'r' : '-') + ((bits & 2) != 0 ? 'w' : '-')
                    + ((bits & 1) != 0 ? 'x' : '-'));
        }
        return text.toString();
    }

    /** A record begins with its own length, the digits of that included. */
    private void record(String key, byte[] value) {
        int rest = key.length() + value.length + 3;
        int length =
                rest + Integer.toString(rest + Integer.toString(rest).length()).length();
        records.writeBytes((length + " " + key + "=").getBytes(ISO_8859_1));
        records.writeBytes(value);
        records.write('\n');
    }
}
