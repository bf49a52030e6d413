package dev.varve.mirror;

import dev.varve.pack.Packs;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.Bucket;
import dev.varve.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The files of a volume with a remote. The journal is always local. A pack is written locally, and stays in {@code
 * packs/} until {@link #upload} has been confirmed; from then on the bucket's is the one that counts. A parity
 * file takes the same way, and so does a mended pack, which replaces the bucket's.
 */
final class RemoteStorage implements Storage, Closeable {
    private static final String PACKS = "packs";

    private final Path folder;
    private final Storage local;
    private final Bucket bucket;
    private final Cache cache;
    private final Fetcher fetcher;
    private final Tombstones tombstones;

    /** The sizes of the packs in the folder that the bucket is to get. */
    private final Map<String, Long> waiting = new ConcurrentHashMap<>();

    private final Set<String> createdHere = ConcurrentHashMap.newKeySet();

    /** A name leaves early if its file is replaced during the upload, which then does not count. */
    private final Set<String> uploading = ConcurrentHashMap.newKeySet();

    private volatile boolean replaced;

    RemoteStorage(Path folder, Storage local, Bucket bucket, Heads heads, long cacheSize) throws IOException {
        this.folder = folder;
        this.local = local;
        this.bucket = bucket;
        this.cache = new Cache(folder.resolve(BucketMirror.FOLDER), () -> cacheSize - waitingBytes());
        this.fetcher = new Fetcher(bucket, heads, cache, cacheSize);
        this.tombstones = new Tombstones(folder.resolve(BucketMirror.FOLDER));
    }

    @Override
    public List<String> list(String name) throws IOException {
        Set<String> names = new TreeSet<>(local.list(name));
        if (name.equals(PACKS) || name.equals(ParityFiles.FOLDER)) {
            for (Bucket.Item item : bucket.list(name + "/")) {
                if (!tombstones.has(item.name())) {
                    names.add(item.name());
                    fetcher.noteSize(item.name(), item.size());
                }
            }
        }
        return List.copyOf(names);
    }

    @Override
    public List<String> listLocal(String name) throws IOException {
        return local.list(name);
    }

    @Override
    public Appender create(String name) throws IOException {
        Appender file = local.create(name);
        if (!isForBucket(name)) {
            return file;
        }
        createdHere.add(name);
        waiting.put(name, 0L);
        tombstones.remove(name);
        fetcher.forget(name);
        return new Counted(name, file);
    }

    @Override
    public long size(String name) throws IOException {
        try {
            return local.size(name);
        } catch (NoSuchFileException e) {
            checkInBucket(name, e);
            return fetcher.size(name);
        }
    }

    @Override
    public Instant written(String name) throws IOException {
        try {
            return local.written(name);
        } catch (NoSuchFileException e) {
            checkInBucket(name, e);
            return bucket.written(name);
        }
    }

    @Override
    public int read(String name, long position, byte[] into, int offset, int length) throws IOException {
        try {
            return local.read(name, position, into, offset, length);
        } catch (NoSuchFileException e) {
            checkInBucket(name, e);
            return fetcher.read(name, position, into, offset, length);
        }
    }

    @Override
    public void prefetchEnd(String name) {
        if (Files.notExists(folder.resolve(name))) {
            fetcher.prefetchEnd(name);
        }
    }

    @Override
    public boolean forget(String name) {
        local.forget(name);
        fetcher.forget(name);
        return Files.notExists(folder.resolve(name));
    }

    @Override
    public void sync(String name) throws IOException {
        local.sync(name);
    }

    @Override
    public synchronized void rename(String from, String to) throws IOException {
        local.rename(from, to);
        if (isForBucket(to)) {
            waiting.put(to, local.size(to));
            createdHere.remove(to);
            uploading.remove(to);
            tombstones.remove(to);
            fetcher.forget(to);
            replaced = true;
        }
    }

    /** The bucket's copy goes later; see {@link Uploader}. */
    @Override
    public synchronized void delete(String name) throws IOException {
        if (isForBucket(name) && Files.notExists(folder.resolve(name))) {
            tombstones.add(name);
            fetcher.forget(name);
        }
        local.delete(name);
        waiting.remove(name);
        createdHere.remove(name);
    }

    @Override
    public void close() {
        fetcher.close();
    }

    /** Counts a pack that an earlier process left to upload. */
    void expect(String name) throws IOException {
        waiting.put(name, local.size(name));
    }

    Set<String> waiting() {
        return new TreeSet<>(waiting.keySet());
    }

    long waitingBytes() {
        return waiting.values().stream().mapToLong(Long::longValue).sum();
    }

    /** If not, the pack will never grow, whether or not it was closed. */
    boolean wasCreatedHere(String name) {
        return createdHere.contains(name);
    }

    /** Uploads the part of a pack that counts, and only then hands the file to the cache. */
    void upload(String name, long length) throws IOException {
        Path file = folder.resolve(name);
        uploading.add(name);
        long size = Files.size(file);
        bucket.put(name, file, Math.min(length, size));
        synchronized (this) {
            if (!uploading.remove(name)) {
                return;
            }
            fetcher.noteSize(name, Math.min(length, size));
            waiting.remove(name);
            createdHere.remove(name);
            if (Files.notExists(file)) {
                tombstones.add(name);
            } else if (size > length || ParityFiles.packOf(name) >= 0) {
                local.delete(name);
            } else {
                cache.adopt(Fetcher.key(name), file);
            }
        }
    }

    /** Whether this process has mended a pack or written parity, which is to be uploaded even if it only reads. */
    boolean hasReplaced() {
        return replaced;
    }

    /** Gives up a file that has vanished before its upload, and that nothing depends on. */
    synchronized void abandon(String name) {
        if (Files.notExists(folder.resolve(name))) {
            waiting.remove(name);
            uploading.remove(name);
        }
    }

    Cache cache() {
        return cache;
    }

    Tombstones tombstones() {
        return tombstones;
    }

    void forgetAll() {
        fetcher.forget("");
    }

    private void checkInBucket(String name, NoSuchFileException missing) throws NoSuchFileException {
        if (!isForBucket(name) || tombstones.has(name)) {
            throw missing;
        }
    }

    /** The pack that a file is, or whose parity it is; -1 for any other. */
    static long packOf(String name) {
        return Math.max(Packs.id(name), ParityFiles.packOf(name));
    }

    private static boolean isForBucket(String name) {
        return name.startsWith(PACKS + "/") || ParityFiles.packOf(name) >= 0;
    }

    private final class Counted implements Appender {
        private final String name;
        private final Appender file;

        Counted(String name, Appender file) {
            this.name = name;
            this.file = file;
        }

        @Override
        public void append(byte[] bytes) throws IOException {
            file.append(bytes);
            waiting.put(name, file.length());
            cache.trim();
        }

        @Override
        public long length() {
            return file.length();
        }

        @Override
        public void sync() throws IOException {
            file.sync();
        }

        @Override
        public void close() throws IOException {
            file.close();
        }
    }
}
