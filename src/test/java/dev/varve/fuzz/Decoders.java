package dev.varve.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentKeys;
import dev.varve.index.Delta;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalTail;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.VolumePath;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.storage.Compressor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;

/**
 * Feeds bytes to the decoders of packs, recipes and the journal, inside envelopes with valid checksums so that they get
 * past the framing. Anything but a result or a {@link VarveException} is a fault. It doubles as a Jazzer target; see
 * docs/reliability.md.
 */
public final class Decoders {
    /** The first byte of an input chooses among these. */
    static final int FRAME = 0;

    static final int TABLE = 1;
    static final int RECORD = 2;
    static final int ROWS = 3;
    static final int BODY = 4;

    private static final UUID VOLUME = new UUID(1, 2);
    private static final Compressor COMPRESSOR = new Compressor(1);
    private static final long PACK = 1L << 32 | 1;

    private Decoders() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        try {
            decode(input);
        } catch (VarveException e) {
            // A clear error.
        }
    }

    static void decode(byte[] input) throws IOException {
        byte[] payload = Arrays.copyOfRange(input, Math.min(1, input.length), input.length);
        switch (input.length == 0 ? -1 : input[0]) {
            case FRAME -> pack(file(Framing.PACK, "VFRM", payload));
            case TABLE ->
                pack(file(
                        Framing.PACK,
                        "VTAB",
                        new Encoder()
                                .raw(payload)
                                .fixed(payload.length + Framing.HEAD_SIZE + 4, 4)
                                .toBytes()));
            case RECORD -> {
                JournalTail tail = JournalTail.find(
                        new Envelopes(file(Framing.JOURNAL, "VREC", payload), VOLUME, null),
                        List.of(new JournalFile(1, 1, 1)));
                rows(tail.newest().content(COMPRESSOR));
            }
            case ROWS -> rows(payload);
            case BODY -> {
                Decoder in = new Decoder(payload);
                use(new Body(Location.decode(9, in.sized()).segment(), payload, in.skip(0)));
            }
            default -> {}
        }
    }

    private static void pack(Storage storage) throws IOException {
        Packs packs = new Packs(new Envelopes(storage, VOLUME, null), COMPRESSOR);
        for (Frame frame : packs.frames(PACK, Long.MAX_VALUE)) {
            for (int i = 0; i < frame.hints().size(); i++) {
                SegmentKeys.forEach(
                        1, frame.segments().get(i).fingerprint(), frame.hints().get(i), (hint, key, value) -> {});
            }
            byte[] bodies = packs.read(frame.ref());
            for (Location location : frame.locations()) {
                use(new Body(location.segment(), bodies, location.offset()));
            }
        }
    }

    private static void use(Body body) {
        body.recipe().encode(body.ownBytesInPlace(), 0, new Encoder());
        body.addCopies(body.ownStart(), body.ownEnd() - body.ownStart(), 0, new ArrayList<>());
    }

    private static void rows(byte[] content) throws IOException {
        Delta delta = Delta.decode(content);
        delta.encode();
        ObjectTable.project(delta);
        for (Row row : delta.puts(Table.PACK)) {
            PackState.decode(row.number(), row.value());
        }
        for (Row row : delta.puts(Table.INODE)) {
            Inode.decode(row.number(), row.value()).retainUntil();
        }
        for (Row row : delta.puts(Table.ENTRY)) {
            VolumePath.ROOT.child(Entry.decode(row).name()).toString();
        }
    }

    /** A storage in which every name is the same file, of one envelope. */
    private static Storage file(int kind, String tag, byte[] payload) {
        Framing framing = new Framing(VOLUME, kind, 1, 1);
        byte[] envelope = framing.stamp(
                Framing.envelope(payload.length).raw(payload).toBytes(),
                ByteBuffer.wrap(tag.getBytes(UTF_8)).getInt(),
                Framing.HEADER_SIZE);
        return new OneFile(new Encoder().raw(framing.header()).raw(envelope).toBytes());
    }

    private record OneFile(byte[] bytes) implements Storage {
        @Override
        public long size(String name) {
            return bytes.length;
        }

        @Override
        public int read(String name, long position, byte[] into, int offset, int length) {
            int count = (int) Math.max(0, Math.min(length, bytes.length - position));
            System.arraycopy(bytes, (int) Math.min(position, bytes.length), into, offset, count);
            return count;
        }

        @Override
        public void rename(String from, String to) {
            throw new UnsupportedOperationException();
        }

        @Override
        public List<String> list(String folder) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Appender create(String name) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void sync(String name) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void delete(String name) {
            throw new UnsupportedOperationException();
        }
    }
}
