package dev.varve.dataset;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Unknown;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * A saved tree. Numbers are big-endian; a path is the length it shares with the one before (2 bytes), the length of
 * the rest (2) and the rest.
 *
 * <pre>
 * "VARVTREE", version (4), generation (4), lineage (8)
 * number of files (4); for each: path, state (1), generation of last change (4), number of chunks (4), chunks (8 each)
 * number of deleted paths (4); the paths
 * CRC-32C of all the above (4)
 * </pre>
 */
public final class TreeFormat {
    private static final long MAGIC = 0x5641_5256_5452_4545L;
    private static final int VERSION = 1;

    private final DataInputStream in;
    private final CRC32C checksum = new CRC32C();
    private final String origin;

    private TreeFormat(InputStream source, String origin) {
        this.in = new DataInputStream(new CheckedInputStream(new BufferedInputStream(source), checksum));
        this.origin = origin;
    }

    public static void write(ChunkTree tree, OutputStream target) throws IOException {
        CRC32C checksum = new CRC32C();
        DataOutputStream out = new DataOutputStream(new CheckedOutputStream(target, checksum));
        out.writeLong(MAGIC);
        out.writeInt(VERSION);
        out.writeInt(tree.generation());
        out.writeLong(tree.lineage());
        out.writeInt(tree.fileCount());
        String previous = "";
        for (TreeFile file : tree.files()) {
            previous = writePath(file.path(), previous, out);
            out.writeByte(file.state().tag());
            out.writeInt(file.changed());
            out.writeInt(file.chunks().length);
            for (long chunk : file.chunks()) {
                out.writeLong(chunk);
            }
        }
        out.writeInt(tree.deleted().size());
        previous = "";
        for (String path : tree.deleted()) {
            previous = writePath(path, previous, out);
        }
        out.writeInt((int) checksum.getValue());
    }

    /** Reads to the end of the stream. {@code origin} names it in a failure. */
    public static ChunkTree read(InputStream source, String origin) throws IOException {
        TreeFormat reader = new TreeFormat(source, origin);
        try {
            reader.readHeader();
            return reader.readTree();
        } catch (EOFException e) {
            throw reader.damaged("it ends early");
        }
    }

    private static String writePath(String path, String previous, DataOutputStream out) throws IOException {
        int shared = Math.max(0, Arrays.mismatch(path.toCharArray(), previous.toCharArray()));
        out.writeShort(shared);
        out.writeShort(path.length() - shared);
        out.write(TreeFile.bytes(path.substring(shared)));
        return path;
    }

    private void readHeader() throws IOException {
        byte[] magic = in.readNBytes(Long.BYTES);
        if (magic.length < Long.BYTES || ByteBuffer.wrap(magic).getLong() != MAGIC) {
            throw new VarveException(
                    Reason.INVALID, origin + " is not a saved tree; `varve dataset scan` and `populate` make one");
        }
        int version = in.readInt();
        if (version != VERSION) {
            throw version > VERSION
                    ? Unknown.format(origin + ": the tree", version, VERSION)
                    : damaged("it holds an impossible version");
        }
    }

    private ChunkTree readTree() throws IOException {
        int generation = upTo(Integer.MAX_VALUE - 1);
        long lineage = in.readLong();
        List<TreeFile> files = new ArrayList<>();
        String path = "";
        for (int left = upTo(Integer.MAX_VALUE); left > 0; left--) {
            path = readPath(path);
            files.add(new TreeFile(path, readState(), upTo(generation), readChunks()));
        }
        List<String> deleted = new ArrayList<>();
        path = "";
        for (int left = upTo(Integer.MAX_VALUE); left > 0; left--) {
            path = readPath(path);
            deleted.add(path);
        }
        if ((int) checksum.getValue() != in.readInt() || in.read() >= 0) {
            throw damaged("its checksum is wrong");
        }
        return new ChunkTree(generation, lineage, files, deleted);
    }

    /** Trees are passed around, so a path that would lead out of the target folder must never get through. */
    private String readPath(String previous) throws IOException {
        int shared = in.readUnsignedShort();
        byte[] rest = new byte[in.readUnsignedShort()];
        in.readFully(rest);
        if (shared <= previous.length()) {
            String path = previous.substring(0, shared) + new String(rest, StandardCharsets.ISO_8859_1);
            if (path.compareTo(previous) > 0
                    && Stream.of("//", "/./", "/../", "\0").noneMatch(("/" + path + "/")::contains)) {
                return path;
            }
        }
        throw damaged("it holds an impossible path");
    }

    private State readState() throws IOException {
        int tag = in.readByte();
        for (State state : State.values()) {
            if (state.tag() == tag) {
                return state;
            }
        }
        throw damaged("it holds an unknown state");
    }

    private long[] readChunks() throws IOException {
        int count = upTo(Chunk.MAX_PER_FILE);
        // This allocates as bytes arrive, so a damaged count costs no more memory than the file's length.
        byte[] bytes = in.readNBytes(count * Long.BYTES);
        if (bytes.length < count * Long.BYTES) {
            throw new EOFException();
        }
        long[] chunks = new long[count];
        ByteBuffer.wrap(bytes).asLongBuffer().get(chunks);
        return chunks;
    }

    private int upTo(int max) throws IOException {
        int number = in.readInt();
        if (number < 0 || number > max) {
            throw damaged("it holds an impossible number");
        }
        return number;
    }

    private VarveException damaged(String why) {
        return new VarveException(Reason.DAMAGED, origin + " is damaged: " + why);
    }
}
