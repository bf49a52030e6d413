package dev.varve.dedup.split;

import dev.varve.dedup.object.CompositeObject;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.StoredObject;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Decoder;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An object under generalized deduplication.
 *
 * @param rest the bytes after the last whole group, as they are; mostly empty
 */
public record SplitObject(
        long number,
        Fingerprint fingerprint,
        Split kind,
        PlainObject high,
        PlainObject low,
        PlainObject rest,
        boolean isProvisional)
        implements CompositeObject {

    /** A {@link CompositeObject.RowDecoder}. */
    public static @Nullable SplitObject decode(StoredObject head, Decoder in, ObjectTable table) throws IOException {
        Split kind = Split.decode(in);
        PlainObject high = table.findPart(in.varint());
        PlainObject low = table.findPart(in.varint());
        PlainObject rest = table.findPart(in.varint());
        if (high == null || low == null || rest == null) {
            return null;
        }
        if (high.length() != low.length() / kind.lowBytes() * kind.highBytes()) {
            throw Decoder.malformed("split");
        }
        return new SplitObject(head.number(), head.fingerprint(), kind, high, low, rest, head.isProvisional());
    }

    @Override
    public long length() {
        return restStart() + rest.length();
    }

    /** A hole is zeros in both parts. Their zeros are assumed to coincide, so that no list has to be read. */
    @Override
    public long zeroBytes() {
        long groups = Math.min(high.zeroBytes() / kind.highBytes(), low.zeroBytes() / kind.lowBytes());
        return groups * kind.groupBytes() + rest.zeroBytes();
    }

    @Override
    public List<Part> parts() {
        return List.of(
                new Part("bases", high, 0, kind.highBytes(), kind.groupBytes(), padding()),
                new Part("low bits", low, 0, kind.lowBytes(), kind.groupBytes(), 0),
                new Part("end", rest, restStart(), 1, 1, 0));
    }

    @Override
    public byte[] parameters() {
        return kind.encode();
    }

    long restStart() {
        return low.length() / kind.lowBytes() * kind.groupBytes();
    }

    long padding() {
        return high.length() + low.length() - restStart();
    }
}
