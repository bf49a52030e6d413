package dev.varve.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.crypto.DataKeys;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;

/**
 * The one entry of an encrypted index from which all its pages are reached. Immutable.
 *
 * @param generation that of the data key under which the index was begun, and which hides its hints
 * @param lastPage the greatest number of a page so far
 */
record SealedRoot(long position, int generation, long lastPage, Tree rows, Tree locations) {
    private static final byte[] PLACE = "index root".getBytes(UTF_8);

    /** {@code deleted} counts the entries that have gone since the family was last compacted. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Tree(byte[] root, long entries, long deleted) {
        static final Tree EMPTY = new Tree(SealedPages.NONE, 0, 0);
    }

    /** With null, that of an empty index. */
    static SealedRoot open(byte @Nullable [] sealed, DataKeys keys) throws RocksDBException {
        if (sealed == null) {
            return new SealedRoot(0, keys.generation(), 0, Tree.EMPTY, Tree.EMPTY);
        }
        byte[] plain = keys.open(PLACE, sealed);
        try {
            Decoder in = new Decoder(plain == null ? new byte[0] : plain);
            return new SealedRoot(in.varint(), in.upTo(keys.generation()), in.varint(), tree(in), tree(in));
        } catch (VarveException e) {
            throw new SealedPages.MissingException();
        }
    }

    byte[] seal(DataKeys keys) {
        Encoder out = new Encoder().varint(position).varint(generation).varint(lastPage);
        for (Tree tree : List.of(rows, locations)) {
            out.sized(tree.root).varint(tree.entries).varint(tree.deleted);
        }
        return keys.seal(PLACE, out.toBytes());
    }

    Tree of(String family) {
        return family.equals(RocksOptions.ROWS) ? rows : locations;
    }

    /** The same after the family has been compacted. */
    SealedRoot compacted(String family) {
        Tree clean = new Tree(of(family).root, of(family).entries, 0);
        boolean isRows = family.equals(RocksOptions.ROWS);
        return new SealedRoot(position, generation, lastPage, isRows ? clean : rows, isRows ? locations : clean);
    }

    private static Tree tree(Decoder in) throws VarveException {
        return new Tree(in.sized(), in.varint(), in.varint());
    }
}
