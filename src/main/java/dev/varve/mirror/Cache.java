package dev.varve.mirror;

import static java.util.Objects.requireNonNull;

import dev.varve.storage.LocalStorage;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Local copies of what the bucket has: whole packs after their upload, and chunks of the packs that were read. Those
 * used least recently go first. Nothing here is synced or trusted, and a failure here is only a miss. Thread-safe.
 */
final class Cache {
    /** The cache gives way before a disk gets so full that the volume slows down or refuses data. */
    private static final long MIN_FREE = 384 << 20;

    private static final String PARTIAL = ".part";

    private final Path folder;
    private final LocalStorage files;
    private final LongSupplier capacity;
    private final Map<String, Long> sizes = new LinkedHashMap<>(256, 0.75f, true);
    private final AtomicLong serial = new AtomicLong();
    private long used;

    Cache(Path parent, LongSupplier capacity) throws IOException {
        this.folder = parent.resolve("cache");
        this.files = new LocalStorage(parent);
        this.capacity = capacity;
        record Found(String key, long size, long time) {}
        List<Found> found = new ArrayList<>();
        for (String name : files.list("cache")) {
            File file = parent.resolve(name).toFile();
            if (name.endsWith(PARTIAL)) {
                file.delete();
            } else {
                found.add(new Found(file.getName(), file.length(), file.lastModified()));
            }
        }
        found.sort(Comparator.comparingLong(Found::time));
        found.forEach(entry -> enter(entry.key(), entry.size()));
    }

    synchronized long usedBytes() {
        return used;
    }

    synchronized boolean has(String key) {
        return sizes.containsKey(key);
    }

    /** Whether all the bytes were there. */
    boolean read(String key, long position, byte[] into, int offset, int length) {
        synchronized (this) {
            if (sizes.get(key) == null) {
                return false;
            }
        }
        try {
            return files.read("cache/" + key, position, into, offset, length) == length;
        } catch (IOException e) {
            return false;
        }
    }

    void put(String key, byte[] bytes, int offset, int length) {
        File partial = folder.resolve(serial.incrementAndGet() + PARTIAL).toFile();
        try {
            Files.createDirectories(folder);
            try (OutputStream out = new FileOutputStream(partial)) {
                out.write(bytes, offset, length);
            }
            adopt(key, partial.toPath());
        } catch (IOException e) {
            partial.delete();
        }
    }

    /** Moves a file in. */
    synchronized void adopt(String key, Path file) throws IOException {
        long size = Files.size(file);
        Files.createDirectories(folder);
        Files.move(file, folder.resolve(key), StandardCopyOption.ATOMIC_MOVE);
        enter(key, size);
        trim();
    }

    /** Drops the entries whose keys start with a prefix. */
    synchronized void drop(String prefix) {
        sizes.keySet().stream().filter(key -> key.startsWith(prefix)).toList().forEach(this::remove);
    }

    synchronized void trim() {
        long limit = Math.min(capacity.getAsLong(), used + folder.toFile().getUsableSpace() - MIN_FREE);
        while (used > limit && !sizes.isEmpty()) {
            remove(sizes.keySet().iterator().next());
        }
    }

    private synchronized void enter(String key, long size) {
        Long old = sizes.put(key, size);
        used += size - (old == null ? 0 : old);
    }

    private void remove(String key) {
        used -= requireNonNull(sizes.remove(key));
        folder.resolve(key).toFile().delete();
    }
}
