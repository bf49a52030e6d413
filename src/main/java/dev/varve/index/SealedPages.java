package dev.varve.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.crypto.Ciphers;
import dev.varve.crypto.DataKeys;
import dev.varve.crypto.Encryption;
import dev.varve.storage.Compressor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;

/**
 * The pages of an encrypted index: compressed, sealed, and kept in RocksDB under serial numbers. A reference to a page
 * is its number and its authentication tag, so no other page and no older one can stand in for it. Thread-safe.
 */
final class SealedPages implements AutoCloseable {
    /** The reference to the page of a tree that has no rows. */
    static final byte[] NONE = {};

    private static final int LEVEL = 1;
    private static final int MAX_PAGE = 64 << 20;
    private static final byte[] PLACE = "index page".getBytes(UTF_8);

    private final Encryption encryption;
    private final Compressor compressor = new Compressor(LEVEL);
    private final long cacheLimit;

    @GuardedBy("this")
    private final Map<Long, Cached> cache = new LinkedHashMap<>(256, 0.75f, true);

    @GuardedBy("this")
    private long cached;

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Cached(byte[] reference, TreePage page) {}

    /** Gives what RocksDB has under a key. */
    interface Source {
        byte @Nullable [] get(byte[] key) throws RocksDBException;
    }

    /** A page is not what its reference says. Either a write has replaced it meanwhile, or the index is damaged. */
    static final class MissingException extends RocksDBException {
        private static final long serialVersionUID = 1L;

        MissingException() {
            super("a page is missing or not authentic", new Status(Status.Code.Corruption, Status.SubCode.None, ""));
        }
    }

    SealedPages(Encryption encryption, long cacheLimit) {
        this.encryption = encryption;
        this.cacheLimit = cacheLimit;
    }

    static byte[] keyOf(byte[] reference) {
        return Arrays.copyOf(reference, Long.BYTES);
    }

    TreePage load(byte[] reference, Source source) throws RocksDBException {
        TreePage page = reference.length == 0 ? TreePage.EMPTY : find(reference);
        if (page != null) {
            return page;
        }
        byte[] sealed = source.get(keyOf(reference));
        int length = sealed == null
                        || sealed.length < DataKeys.OVERHEAD
                        || !Arrays.equals(reference, reference(numberOf(reference), sealed))
                ? -1
                : encryption.keys().open(PLACE, sealed, 0, sealed.length);
        if (sealed == null || length < 0) {
            throw new MissingException();
        }
        try {
            return keep(reference, compressor.decompress(new Decoder(sealed, DataKeys.CONTENT, length), MAX_PAGE));
        } catch (VarveException e) {
            throw new RocksDBException(e.getMessage());
        }
    }

    /** The row to store for a new page, with the page's reference in place of the key. */
    Row seal(long number, byte[] page) throws RocksDBException {
        Encoder packed = new Encoder(page.length + 16);
        compressor.compress(page, page.length, packed);
        byte[] sealed = new byte[DataKeys.sealedLength(packed.size())];
        encryption.keys().seal(PLACE, packed.array(), 0, packed.size(), sealed, 0);
        byte[] reference = reference(number, sealed);
        try {
            keep(reference, page);
        } catch (VarveException e) {
            throw new RocksDBException(e.getMessage());
        }
        return new Row(reference, sealed);
    }

    /** Gives the room of a page that has been replaced to others. */
    synchronized void forget(byte[] reference) {
        Cached old = cache.remove(numberOf(reference));
        cached -= old == null ? 0 : old.page.weight();
    }

    @Override
    public void close() {
        compressor.close();
    }

    private static long numberOf(byte[] reference) {
        long number = 0;
        for (int i = 0; i < Long.BYTES; i++) {
            number = number << 8 | (reference[i] & 0xff);
        }
        return number;
    }

    private static byte[] reference(long number, byte[] sealed) {
        return new Encoder(Long.BYTES + Ciphers.BLOCK)
                .fixed(number, Long.BYTES)
                .raw(sealed, sealed.length - Ciphers.BLOCK, Ciphers.BLOCK)
                .array();
    }

    private synchronized @Nullable TreePage find(byte[] reference) {
        Cached found = cache.get(numberOf(reference));
        return found != null && Arrays.equals(found.reference, reference) ? found.page : null;
    }

    private TreePage keep(byte[] reference, byte[] bytes) throws VarveException {
        TreePage page = TreePage.decode(bytes);
        synchronized (this) {
            forget(reference);
            cache.put(numberOf(reference), new Cached(reference, page));
            cached += page.weight();
            while (cached > cacheLimit) {
                forget(cache.values().iterator().next().reference);
            }
        }
        return page;
    }
}
