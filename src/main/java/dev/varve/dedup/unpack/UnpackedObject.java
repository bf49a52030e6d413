package dev.varve.dedup.unpack;

import dev.varve.dedup.object.CompositeObject;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.StoredObject;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A file whose deflate streams are stored as their text. It is a row of stretches, each of which is read by itself.
 *
 * @param opening a key for the file's first bytes, by which a second copy is noticed early; 0 for none
 * @param seal a digest of the fingerprint, the length and the parts, which the fingerprint itself does not name
 */
public record UnpackedObject(
        long number,
        Fingerprint fingerprint,
        long length,
        long opening,
        Fingerprint seal,
        Lists lists,
        boolean isProvisional)
        implements CompositeObject {

    /**
     * The parts.
     *
     * @param text the file, with the text of each unpacked span in place of its bytes
     * @param corrections what it takes to make each stretch from its text
     * @param points where each stretch but the first starts
     * @param rest the bytes after the last stretch, as they are; only a provisional object has any
     */
    public record Lists(PlainObject text, PlainObject corrections, PlainObject points, PlainObject rest) {
        Fingerprint seal(Fingerprint file, long length) {
            return ObjectHasher.ofParts(
                    List.of(
                            file,
                            text.fingerprint(),
                            corrections.fingerprint(),
                            points.fingerprint(),
                            rest.fingerprint()),
                    new Encoder().varint(length).toBytes());
        }
    }

    /** A {@link CompositeObject.RowDecoder}, for a row that {@link ObjectTable#hasOpening has an opening}. */
    public static @Nullable UnpackedObject decode(StoredObject head, Decoder in, ObjectTable table) throws IOException {
        in.varint();
        long opening = in.fixed(Long.BYTES);
        long length = in.varint();
        Fingerprint seal = Fingerprint.of(in.raw(Fingerprint.SIZE));
        PlainObject text = table.findPart(in.varint());
        PlainObject corrections = table.findPart(in.varint());
        PlainObject points = table.findPart(in.varint());
        PlainObject rest = table.findPart(in.varint());
        if (text == null || corrections == null || points == null || rest == null) {
            return null;
        }
        if (length < rest.length() || points.length() % Stretches.POINT != 0) {
            throw Decoder.malformed("unpacked object");
        }
        Lists lists = new Lists(text, corrections, points, rest);
        return new UnpackedObject(
                head.number(), head.fingerprint(), length, opening, seal, lists, head.isProvisional());
    }

    @Override
    public Unpacking kind() {
        return Unpacking.UNSPLIT;
    }

    /** Zeros in the text need not be zeros in the file, so none count as holes. */
    @Override
    public long zeroBytes() {
        return 0;
    }

    /** Only the last lies in the file as it says; {@link UnpackedReader#placement} knows about the others. */
    @Override
    public List<Part> parts() {
        return List.of(
                new Part("unpacked text", lists.text, 0, 1, 1, Math.max(0, lists.text.length() - restStart())),
                new Part("corrections", lists.corrections, 0, 1, 1, lists.corrections.length()),
                new Part("restart points", lists.points, 0, 1, 1, lists.points.length()),
                new Part("end", lists.rest, restStart(), 1, 1, 0));
    }

    @Override
    public byte[] parameters() {
        return new Encoder()
                .varint(0)
                .fixed(opening, Long.BYTES)
                .varint(length)
                .raw(seal.toBytes())
                .toBytes();
    }

    @Override
    public boolean matchesFingerprint() {
        return seal.equals(lists.seal(fingerprint, length));
    }

    /** The bytes of the corrections and the restart points. */
    public long overhead() {
        return lists.corrections.length() + lists.points.length();
    }

    /** The same object on the parts of an equal one. A plain twin becomes its text. */
    public UnpackedObject on(StoredObject twin) {
        Lists parts =
                twin instanceof UnpackedObject other ? other.lists : new Lists((PlainObject) twin, EMPTY, EMPTY, EMPTY);
        return new UnpackedObject(number, fingerprint, length, opening, parts.seal(fingerprint, length), parts, false);
    }

    long restStart() {
        return length - lists.rest.length();
    }
}
