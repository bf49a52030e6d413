package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Compressor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a volume's packs. A pack's id is its writer's epoch in the upper 32 bits and a serial number in the lower, so
 * later packs have greater ids. Thread-safe.
 */
public final class Packs {
    private static final String FOLDER = "packs";
    private static final Pattern NAME = Pattern.compile("packs/([0-7][0-9a-f]{7})-([0-9a-f]{8})\\.pack");

    private final Storage storage;
    private final UUID volume;
    private final Compressor compressor;

    public Packs(Storage storage, UUID volume, Compressor compressor) {
        this.storage = storage;
        this.volume = volume;
        this.compressor = compressor;
    }

    public static String name(long pack) {
        HexFormat hex = HexFormat.of();
        return FOLDER + "/" + hex.toHexDigits((int) (pack >>> 32)) + "-" + hex.toHexDigits((int) pack) + ".pack";
    }

    /** The ids of the pack files that exist, ascending. */
    public List<Long> list() throws IOException {
        return ids(storage.list(FOLDER));
    }

    /** The same without those that are in a bucket, all of which the journal has named. */
    public List<Long> listLocal() throws IOException {
        return ids(storage.listLocal(FOLDER));
    }

    /** The id in a pack's name, or -1 if it is not one. */
    public static long id(String name) {
        Matcher parts = NAME.matcher(name);
        return parts.matches() ? Long.parseLong(parts.group(1) + parts.group(2), 16) : -1;
    }

    private static List<Long> ids(List<String> names) {
        List<Long> ids = new ArrayList<>();
        for (String name : names) {
            long id = id(name);
            if (id >= 0) {
                ids.add(id);
            }
        }
        return ids;
    }

    /** Announces that a pack's table is about to be read. */
    public void prefetchTable(long pack) {
        storage.prefetchEnd(name(pack));
    }

    /** A pack file's size, or -1 if it is missing. */
    public long size(long pack) throws IOException {
        try {
            return storage.size(name(pack));
        } catch (NoSuchFileException e) {
            return -1;
        }
    }

    public void delete(long pack) throws IOException {
        storage.delete(name(pack));
    }

    public boolean hasIntactHeader(long pack) throws IOException {
        return framing(pack).equals(Framing.ofHeader(storage, name(pack)));
    }

    /** Reads a frame and checks its checksum, without decompressing it. */
    public void confirm(FrameRef frame) throws IOException {
        payload(frame);
    }

    /** The decompressed bodies of a frame. */
    public byte[] read(FrameRef frame) throws IOException {
        return read(frame, byte[]::new);
    }

    /** The decompressed bodies of a frame, at the start of the array that {@code arrays} gives for their length. */
    public byte[] read(FrameRef frame, IntFunction<byte[]> arrays) throws IOException {
        Decoder in = payload(frame);
        in.skip(in.count());
        return compressor.decompress(in, Frame.MAX_BODY, arrays);
    }

    /** The frames that a pack's table lists, or null if the pack or its table is missing or damaged. */
    public @Nullable List<Frame> table(long pack) throws IOException {
        List<Frame> frames = readTable(pack);
        return frames == null && storage.forget(name(pack)) ? readTable(pack) : frames;
    }

    private @Nullable List<Frame> readTable(long pack) throws IOException {
        long size = size(pack);
        if (size < Framing.HEADER_SIZE + Framing.HEAD_SIZE + PackTable.TRAILER) {
            return null;
        }
        try {
            int length = ByteBuffer.wrap(bytes(pack, size - PackTable.TRAILER, PackTable.TRAILER))
                    .getInt();
            if (length < 0 || length > Math.min(size, Framing.MAX_PAYLOAD)) {
                return null;
            }
            Decoder in = framing(pack).open(bytes(pack, size - length, length), PackTable.TAG, size - length);
            return in == null ? null : PackTable.decode(pack, in);
        } catch (VarveException e) {
            Failures.passUnlessDamage(e);
            return null;
        }
    }

    /** The frames in a pack's first {@code length} bytes: from its table, or else the intact ones that a scan finds. */
    public List<Frame> frames(long pack, long length) throws IOException {
        List<Frame> listed = table(pack);
        List<Frame> frames = listed == null ? scan(pack) : listed;
        frames.removeIf(frame -> frame.ref().offset() + frame.ref().length() > length);
        return frames;
    }

    /** The length of a pack that holds these frames and no table. */
    public static long lengthOf(List<Frame> frames) {
        return Framing.HEADER_SIZE
                + frames.stream().mapToLong(frame -> frame.ref().length()).sum();
    }

    private List<Frame> scan(long pack) throws IOException {
        List<Frame> frames = new ArrayList<>();
        if (size(pack) < 0) {
            return frames;
        }
        EnvelopeScanner scanner = new EnvelopeScanner(storage, name(pack), framing(pack));
        for (EnvelopeScanner.Envelope next = scanner.next(); next != null; next = scanner.next()) {
            if (next.tag() != PackTable.TAG) {
                List<SegmentInfo> segments = Frame.decodeDirectory(
                        new Decoder(next.payload(Frame.TAG).sized()));
                frames.add(new Frame(new FrameRef(pack, next.offset(), next.length()), segments, List.of()));
            }
        }
        return frames;
    }

    /** An envelope, still to be sealed. */
    byte[] encodeFrame(List<SegmentInfo> segments, byte[] bodies, int length) {
        Encoder directory = new Encoder(48 * segments.size());
        Frame.encodeDirectory(segments, directory);
        Encoder out = Framing.envelope(directory.size() + 32).sized(directory.toBytes());
        compressor.compress(bodies, length, out);
        return out.size() == out.array().length ? out.array() : out.toBytes();
    }

    Storage.Appender create(long pack) throws IOException {
        return storage.create(name(pack));
    }

    Framing framing(long pack) {
        return new Framing(volume, Framing.PACK, (int) (pack >>> 32), pack & 0xffff_ffffL);
    }

    private Decoder payload(FrameRef frame) throws IOException {
        try {
            return readPayload(frame);
        } catch (VarveException e) {
            // Damage to a cached copy is none to the pack.
            if (e.reason() == Reason.DAMAGED && storage.forget(name(frame.pack()))) {
                return readPayload(frame);
            }
            throw e;
        }
    }

    private Decoder readPayload(FrameRef frame) throws IOException {
        Decoder in = framing(frame.pack())
                .open(bytes(frame.pack(), frame.offset(), frame.length()), Frame.TAG, frame.offset());
        if (in == null) {
            throw new VarveException(Reason.DAMAGED, frame + " fails its checksum");
        }
        return in;
    }

    private byte[] bytes(long pack, long offset, int length) throws IOException {
        byte[] bytes = new byte[length];
        int count;
        try {
            count = storage.read(name(pack), offset, bytes, 0, length);
        } catch (NoSuchFileException e) {
            throw new VarveException(Reason.DAMAGED, name(pack) + " is missing", e);
        } catch (FileNotFoundException e) {
            // No permission, or no descriptor left: that says nothing about the data.
            throw e;
        } catch (IOException e) {
            Failures.passUnlessDamage(e);
            throw new VarveException(
                    Reason.DAMAGED, name(pack) + " cannot be read at " + offset + ": " + e.getMessage(), e);
        }
        if (count < length) {
            throw new VarveException(Reason.DAMAGED, name(pack) + " is truncated");
        }
        return bytes;
    }
}
