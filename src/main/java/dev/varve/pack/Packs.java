package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.Secrets;
import dev.varve.storage.Compressor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Reads a volume's packs. A pack's id is its writer's epoch in the upper 32 bits and a serial number in the lower, so
 * later packs have greater ids. Thread-safe.
 */
public final class Packs {
    private static final String FOLDER = "packs";

    private final Envelopes envelopes;
    private final Storage storage;
    private final Compressor compressor;
    final Redundancy redundancy;

    /** The {@link Frame#mark} of the frames that are written through this. */
    final long mark;

    public Packs(Envelopes envelopes, Compressor compressor) {
        this(envelopes, compressor, Redundancy.NONE);
    }

    /** A frame or a table that is damaged is read from the redundancy instead. */
    public Packs(Envelopes envelopes, Compressor compressor, Redundancy redundancy) {
        this.redundancy = redundancy;
        this.mark = envelopes.encryption() == null
                ? 0
                : ByteBuffer.wrap(Secrets.bytes(Long.BYTES)).getLong() | 1;
        this.envelopes = envelopes;
        this.storage = envelopes.storage();
        this.compressor = compressor;
    }

    public Envelopes envelopes() {
        return envelopes;
    }

    public static String name(long pack) {
        return FOLDER + "/" + stem(pack) + ".pack";
    }

    /** A pack's id as it stands in the names of files. */
    public static String stem(long pack) {
        HexFormat hex = HexFormat.of();
        return hex.toHexDigits((int) (pack >>> 32)) + "-" + hex.toHexDigits((int) pack);
    }

    /** A pack's file, which need not exist. */
    public static EnvelopeFile file(Envelopes envelopes, long pack) {
        return envelopes.file(name(pack), Framing.PACK, (int) (pack >>> 32), pack & 0xffff_ffffL);
    }

    /** The ids of the pack files that exist, ascending. */
    public List<Long> list() throws IOException {
        return ids(storage.list(FOLDER));
    }

    /** The packs that exist on this host only. The journal already names all that are in the bucket. */
    public List<Long> listLocal() throws IOException {
        return ids(storage.listLocal(FOLDER));
    }

    /** The id in a pack's name, or -1 if it is not one. */
    public static long id(String name) {
        try {
            long id = HexFormat.fromHexDigitsToLong(name, 6, 14) << 32 | HexFormat.fromHexDigitsToLong(name, 15, 23);
            return id >= 0 && name(id).equals(name) ? id : -1;
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            return -1;
        }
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

    /** The pack as its redundancy restores it, or null if it has none. */
    public @Nullable EnvelopeFile restored(long pack) throws IOException {
        return redundancy.restored(pack);
    }

    /** Announces that a pack's table is about to be read. */
    public void prefetchTable(long pack) {
        storage.prefetchEnd(name(pack));
    }

    /** Drops the cached copies of a pack's file, so that the next read comes from the disk or the bucket. */
    public void forget(long pack) {
        storage.forget(name(pack));
        redundancy.forget(pack);
    }

    /** A pack file's size, or -1 if it is missing. */
    public long size(long pack) throws IOException {
        return size(file(pack));
    }

    private static long size(EnvelopeFile file) throws IOException {
        try {
            return file.storage().size(file.name());
        } catch (NoSuchFileException e) {
            return -1;
        }
    }

    /** When a pack's file was last written, or {@link Instant#MAX} if it is missing. */
    public Instant written(long pack) throws IOException {
        try {
            return storage.written(name(pack));
        } catch (NoSuchFileException e) {
            return Instant.MAX;
        }
    }

    public void delete(long pack) throws IOException {
        redundancy.delete(pack);
        storage.delete(name(pack));
    }

    public boolean hasIntactHeader(long pack) throws IOException {
        return file(pack).hasIntactHeader();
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

    /** The bodies of a frame, as the compressed string that it holds. */
    public byte[] readCompressed(FrameRef frame) throws IOException {
        Decoder in = payload(frame);
        in.skip(in.count());
        return Arrays.copyOfRange(in.array(), in.skip(0), in.skip(0) + in.remaining());
    }

    /** The frames that a pack's table lists, or null if the pack or its table is missing or damaged. */
    public @Nullable List<Frame> table(long pack) throws IOException {
        EnvelopeFile file = file(pack);
        List<Frame> frames = readTable(pack, file);
        if (frames == null && file.recover()) {
            frames = readTable(pack, file);
        }
        EnvelopeFile restored = frames == null ? redundancy.restored(pack) : null;
        return restored == null ? frames : readTable(pack, restored);
    }

    private static @Nullable List<Frame> readTable(long pack, EnvelopeFile file) throws IOException {
        long size = size(file);
        if (size < Framing.HEADER_SIZE + Framing.HEAD_SIZE + PackTable.TRAILER) {
            return null;
        }
        try {
            int length = ByteBuffer.wrap(file.readRaw(size - PackTable.TRAILER, PackTable.TRAILER))
                    .getInt();
            if (length < 0 || length > Math.min(size, Framing.MAX_PAYLOAD)) {
                return null;
            }
            Decoder in = file.unwrap(file.readRaw(size - length, length), PackTable.TAG, size - length);
            return in == null ? null : PackTable.decode(pack, in, file.encryption() != null);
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

    /** How many bytes a pack's frames take, by its trailer alone and so unchecked; -1 if that cannot be read. */
    public long framesLength(long pack) throws IOException {
        long size = size(pack);
        byte[] trailer = Failures.unlessDamaged(() -> file(pack).readRaw(size - PackTable.TRAILER, PackTable.TRAILER));
        return trailer == null
                ? -1
                : size - Framing.HEADER_SIZE - ByteBuffer.wrap(trailer).getInt();
    }

    /** The length of a pack that holds these frames and no table. */
    public static long lengthOf(List<Frame> frames) {
        return Framing.HEADER_SIZE
                + frames.stream().mapToLong(frame -> frame.ref().length()).sum();
    }

    private List<Frame> scan(long pack) throws IOException {
        List<Frame> frames = scan(pack, file(pack));
        EnvelopeFile restored = redundancy.restored(pack);
        if (restored == null) {
            return frames;
        }
        // A crash can leave frames beyond what the redundancy covers, and they make up for none that is damaged.
        long covered = size(restored);
        List<Frame> within =
                frames.stream().filter(frame -> frame.ref().offset() < covered).toList();
        List<Frame> more = lengthOf(within) >= covered ? within : scan(pack, restored);
        if (more.size() <= within.size()) {
            return frames;
        }
        more.addAll(frames.subList(within.size(), frames.size()));
        return more;
    }

    private static List<Frame> scan(long pack, EnvelopeFile file) throws IOException {
        List<Frame> frames = new ArrayList<>();
        if (size(file) < 0) {
            return frames;
        }
        EnvelopeScanner scanner = file.scan();
        for (EnvelopeScanner.Envelope next = scanner.next(); next != null; next = scanner.next()) {
            if (next.tag() != PackTable.TAG) {
                Decoder directory = new Decoder(next.payload(Frame.TAG).sized());
                List<SegmentInfo> segments = Frame.decodeDirectory(directory);
                long mark = file.encryption() == null ? 0 : directory.fixed(Long.BYTES);
                frames.add(new Frame(new FrameRef(pack, next.offset(), next.length()), segments, List.of(), mark));
            }
        }
        return frames;
    }

    /** An envelope, still to be wrapped. */
    byte[] encodeFrame(List<SegmentInfo> segments, byte[] bodies, int length) {
        Encoder out = beginFrame(segments);
        compressor.compress(bodies, length, out);
        return out.size() == out.array().length ? out.array() : out.toBytes();
    }

    /** An envelope up to the compressed bodies. */
    Encoder beginFrame(List<SegmentInfo> segments) {
        Encoder directory = new Encoder(48 * segments.size());
        Frame.encodeDirectory(segments, directory);
        if (mark != 0) {
            directory.fixed(mark, Long.BYTES);
        }
        return Framing.envelope(directory.size() + 32).sized(directory.toBytes());
    }

    public EnvelopeFile file(long pack) {
        return file(envelopes, pack);
    }

    private Decoder payload(FrameRef frame) throws IOException {
        EnvelopeFile file = file(frame.pack());
        try {
            return readPayload(frame, file);
        } catch (VarveException e) {
            if (e.reason() != Reason.DAMAGED) {
                throw e;
            }
            Decoder again = file.recover() ? Failures.unlessDamaged(() -> readPayload(frame, file)) : null;
            EnvelopeFile restored = again == null ? redundancy.restored(frame.pack()) : null;
            again = restored == null ? again : Failures.unlessDamaged(() -> readPayload(frame, restored));
            if (again == null) {
                throw e;
            }
            return again;
        }
    }

    private static Decoder readPayload(FrameRef frame, EnvelopeFile file) throws IOException {
        Decoder in = file.unwrap(file.readRaw(frame.offset(), frame.length()), Frame.TAG, frame.offset());
        if (in == null) {
            throw new VarveException(
                    Reason.DAMAGED,
                    frame
                            + (file.encryption() == null
                                    ? " fails its checksum"
                                    : " fails its checksum or its authentication"));
        }
        return in;
    }
}
