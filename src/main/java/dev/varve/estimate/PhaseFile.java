package dev.varve.estimate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.storage.AtomicFile;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** The files that pass between phases: eight bytes of magic, a version byte, the content, and a CRC-32C of it all. */
enum PhaseFile {
    SAMPLE("VARVESMP", "a sample"),
    COUNTS("VARVECNT", "a shard's counts");

    private static final int VERSION = 1;
    private static final int HEAD = 9;

    private final String magic;
    private final String description;

    interface Parser<T> {
        T parse(Decoder in) throws VarveException;
    }

    PhaseFile(String magic, String description) {
        this.magic = magic;
        this.description = description;
    }

    static String display(Path file) {
        return Name.display(HostPaths.toBytes(file));
    }

    /** Fails unless {@link #write} may go to this place: a file there must be an earlier one of the same kind. */
    void checkTarget(Path file) throws IOException {
        if (Files.exists(file)) {
            if (!Files.isRegularFile(file) || (Files.size(file) > 0 && !hasMagic(head(file)))) {
                throw new VarveException(
                        Reason.EXISTS, display(file) + ": exists and is not " + description + ", so it was left alone");
            }
        } else if (!Files.isWritable(requireNonNull(file.toAbsolutePath().getParent()))) {
            throw new VarveException(Reason.NOT_FOUND, display(file) + ": its folder is missing or cannot be written");
        }
    }

    /** The file appears whole or not at all, so a scheduler may take its presence for success. */
    void write(Path file, Encoder content) throws IOException {
        checkTarget(file);
        Encoder out = new Encoder(HEAD + content.size() + Integer.BYTES)
                .raw(magic.getBytes(UTF_8))
                .fixed(VERSION, 1)
                .raw(content.array(), 0, content.size());
        out.fixed(Crc32c.of(out.array(), 0, out.size()), Integer.BYTES);
        try {
            AtomicFile.write(file, true, stream -> stream.write(out.array(), 0, out.size()));
        } catch (IOException e) {
            throw new IOException(display(file) + ": cannot write: " + Failures.describe(e), e);
        }
    }

    <T> T read(Path file, Parser<T> parser) throws IOException {
        if (Files.exists(file) && !(Files.isRegularFile(file) && hasMagic(head(file)))) {
            throw new VarveException(Reason.INVALID, display(file) + ": not " + description + " from `varve estimate`");
        }
        byte[] bytes = Files.readAllBytes(file);
        int end = bytes.length - Integer.BYTES;
        if (end >= HEAD && bytes[HEAD - 1] != VERSION) {
            throw new VarveException(
                    Reason.UNSUPPORTED,
                    display(file) + ": has format " + (bytes[HEAD - 1] & 0xff) + ", and this release reads " + VERSION
                            + "; run all phases with one release");
        }
        try {
            if (end < HEAD || ByteBuffer.wrap(bytes).getInt(end) != Crc32c.of(bytes, 0, end)) {
                throw Decoder.malformed("checksum");
            }
            return parser.parse(new Decoder(bytes, HEAD, end - HEAD));
        } catch (VarveException e) {
            throw new VarveException(Reason.DAMAGED, display(file) + ": damaged or cut short; run its phase again", e);
        }
    }

    private boolean hasMagic(byte[] head) {
        return Arrays.equals(head, magic.getBytes(UTF_8));
    }

    private static byte[] head(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return in.readNBytes(HEAD - 1);
        }
    }
}
