package dev.varve.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.namespace.path.Name;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;

/**
 * Arguments as strings that lose no byte: UTF-8 is decoded, and each byte that is not UTF-8 becomes a lone surrogate,
 * U+DC80 to U+DCFF. Java's own decoding would turn such bytes into U+FFFD, and so into another file's name.
 */
public final class Arguments {
    private static final int ESCAPE = 0xDC00;

    private Arguments() {}

    /** This process's arguments, given Java's reading of them. */
    public static List<String> ofProcess(String[] decoded) {
        try (InputStream in = new FileInputStream("/proc/self/cmdline")) {
            byte[] line = in.readAllBytes();
            List<String> all = new ArrayList<>();
            int start = 0;
            for (int end = 0; end < line.length; end++) {
                if (line[end] == 0) {
                    all.add(decode(Arrays.copyOfRange(line, start, end)));
                    start = end + 1;
                }
            }
            return all.size() > decoded.length
                    ? all.subList(all.size() - decoded.length, all.size())
                    : List.of(decoded);
        } catch (IOException e) {
            return List.of(decoded);
        }
    }

    public static String decode(byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(bytes.length);
        CharsetDecoder decoder = UTF_8.newDecoder();
        while (decoder.decode(in, out, true).isError()) {
            out.put((char) (ESCAPE | (in.get() & 0xff)));
        }
        return out.flip().toString();
    }

    public static byte[] bytes(String argument) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        for (int at = 0; at < argument.length(); at = argument.offsetByCodePoints(at, 1)) {
            int point = argument.codePointAt(at);
            if ((point & ~0xff) == ESCAPE) {
                out.write(point);
            } else {
                out.writeBytes(Character.toString(point).getBytes(UTF_8));
            }
        }
        return out.toByteArray();
    }

    /** A message as one printable line. Backslashes stay as they are, so that escaped names are not escaped again. */
    public static String display(String message) {
        StringJoiner line = new StringJoiner("\\");
        for (String part : message.split("\\\\", -1)) {
            line.add(Name.display(bytes(part)));
        }
        return line.toString();
    }

    /** Whether the argument's bytes were all UTF-8. */
    public static boolean isText(String argument) {
        return Arrays.equals(bytes(argument), argument.getBytes(UTF_8));
    }
}
