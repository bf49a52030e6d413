package dev.varve.capacity;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.sample.Sampling;
import dev.varve.dedup.sample.Use;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Compressor;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Unknown;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;

/** A volume's sketch as a file: paths, sizes, and 8 bytes of each sampled fingerprint, but no content. */
public final class SketchFile {
    private static final byte[] MAGIC = "VARVE SKETCH\n".getBytes(UTF_8);
    private static final int VERSION = 1;
    private static final int CHECKSUM = Integer.BYTES;
    private static final int MAX_SIZE = 1 << 30;
    private static final int ZSTD_LEVEL = 5;

    final UUID volume;
    final Sketch sketch;
    private final int level;
    private final boolean deviations;

    SketchFile(UUID volume, int level, boolean deviations, Sketch sketch) {
        this.volume = volume;
        this.level = level;
        this.deviations = deviations;
        this.sketch = sketch;
    }

    /** Reads a stream to its end, unless it starts like no sketch; {@code name} is for messages. */
    public static SketchFile read(InputStream source, String name) throws IOException {
        if (!Arrays.equals(source.readNBytes(MAGIC.length), MAGIC)) {
            throw new VarveException(Reason.INVALID, name + " is not a sketch; `varve sketch` writes one");
        }
        int version = source.read();
        if (version > VERSION) {
            throw Unknown.format(name + ": the sketch", version, VERSION);
        }
        byte[] rest = source.readNBytes(MAX_SIZE);
        try (Compressor compressor = new Compressor(ZSTD_LEVEL)) {
            int length = rest.length - CHECKSUM;
            if (version < VERSION || length < 0 || ByteBuffer.wrap(rest).getInt(length) != Crc32c.of(rest, 0, length)) {
                throw Decoder.malformed("checksum");
            }
            return decode(new Decoder(compressor.decompress(new Decoder(rest, 0, length), MAX_SIZE)));
        } catch (VarveException e) {
            throw e.reason() == Reason.UNSUPPORTED
                    ? new VarveException(e.reason(), name + ": " + e.getMessage(), e)
                    : new VarveException(Reason.INVALID, name + " is damaged; write it again with `varve sketch`", e);
        }
    }

    /** Whether this volume stores data at least as tightly as another, so that the other's costs are a ceiling. */
    boolean packsAsWellAs(SketchFile other) {
        return level >= other.level && (deviations || !other.deviations);
    }

    byte[] encode() {
        Encoder out = new Encoder().fixed(volume.getMostSignificantBits(), Long.BYTES);
        out.fixed(volume.getLeastSignificantBits(), Long.BYTES);
        out.varint(level).varint(deviations ? 1 : 0).varint(sketch.threshold).varint(sketch.places.size());
        for (int place = 0; place < sketch.places.size(); place++) {
            out.sized(sketch.places.path(place).bytes());
        }
        sketch.sizes.encode(out);
        out.varint(sketch.units.size());
        for (int number = 0; number < sketch.units.size(); number++) {
            Unit unit = sketch.units.get(number);
            out.fixed(unit.key(), Long.BYTES).varint(unit.length());
            if (unit.length() == 0) {
                out.varint(unit.weight());
            } else {
                out.varint(unit.body()).varint(Math.round(unit.data()));
            }
            encodeReferences(number, out);
        }
        Encoder packed = new Encoder();
        try (Compressor compressor = new Compressor(ZSTD_LEVEL)) {
            compressor.compress(out.array(), out.size(), packed);
        }
        packed.fixed(Crc32c.of(packed.array(), 0, packed.size()), CHECKSUM);
        return new Encoder().raw(MAGIC).fixed(VERSION, 1).raw(packed.toBytes()).toBytes();
    }

    private void encodeReferences(int unit, Encoder out) {
        References all = sketch.references;
        for (int at = all.first(unit); at != References.END; at = all.next(at)) {
            out.varint(Math.round(all.count(at))).varint(all.place(at)).varint(all.runs(at));
            if (!all.isWhole(at)) {
                out.fixed(all.slices(at), Long.BYTES);
            }
        }
        out.varint(0);
    }

    private static SketchFile decode(Decoder in) throws VarveException {
        UUID volume = new UUID(in.fixed(Long.BYTES), in.fixed(Long.BYTES));
        int level = in.upTo(Byte.MAX_VALUE);
        boolean deviations = in.upTo(1) == 1;
        long threshold = in.varint();
        List<VolumePath> paths = new ArrayList<>();
        for (int left = in.count(); left > 0; left--) {
            paths.add(VolumePath.ofStored(in.sized()));
        }
        Places places = new Places(paths);
        if (places.size() != paths.size() || threshold < 0) {
            throw Decoder.malformed("sketch");
        }
        Sizes sizes = Sizes.decode(in, places.size());
        List<Unit> units = new ArrayList<>();
        References references = new References();
        for (int left = in.count(); left > 0; left--) {
            Unit unit = decodeUnit(in);
            long count = in.varint();
            if (count == 0 || unit.weight() <= 0) {
                throw Decoder.malformed("sample");
            }
            for (; count != 0; count = in.varint()) {
                int place = in.upTo(places.size() - 1);
                int runs = in.upTo(Integer.MAX_VALUE);
                references.add(
                        units.size(), place, (double) count, runs, runs == Use.WHOLE ? -1 : in.fixed(Long.BYTES));
            }
            units.add(unit);
        }
        return new SketchFile(volume, level, deviations, new Sketch(threshold, places, sizes, units, references));
    }

    private static Unit decodeUnit(Decoder in) throws VarveException {
        long key = in.fixed(Long.BYTES);
        int length = in.upTo(Integer.MAX_VALUE);
        return length == 0
                ? new Unit(key, in.varint(), 0, 0, 0, 0)
                : new Unit(key, Sampling.segmentWeight(length), length, in.upTo(MAX_SIZE), in.upTo(MAX_SIZE), 0);
    }
}
