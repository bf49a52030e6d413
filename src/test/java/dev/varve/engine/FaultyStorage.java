package dev.varve.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Real files, with a record of what has been synced. It reports every step that changes the disk, can show what a
 * power cut at that step might leave, and can refuse writes or syncs.
 */
public final class FaultyStorage implements Storage {
    private static final int SECTOR = 512;

    private final Path folder;
    private final LocalStorage real;
    /** The synced length of each file that this storage created; -1 while not even its name is durable. */
    private final Map<String, Long> synced = new HashMap<>();

    private Map<String, byte[]> lastDeleted = Map.of();

    public volatile Step beforeStep = description -> {};
    public volatile Predicate<String> skipsSync = name -> false;
    volatile Predicate<String> failsSync = name -> false;
    volatile Predicate<String> failsRead = name -> false;
    public volatile Predicate<String> isFull = name -> false;

    /** An offset at which no pack can be read, until one is replaced. */
    volatile long badSector = -1;

    public interface Step {
        void take(String description) throws IOException;
    }

    public FaultyStorage(Path folder) {
        this.folder = folder;
        this.real = new LocalStorage(folder);
    }

    /** Copies the volume as a power cut might leave it: what was not synced is kept, dropped, torn or scrambled,
     * and the last delete may be undone. */
    public synchronized void powerCutImage(Path target, Random random) throws IOException {
        TestVolume.copyFolder(folder, target);
        for (Map.Entry<String, byte[]> file : lastDeleted.entrySet()) {
            Path undone = target.resolve(file.getKey());
            if (random.nextBoolean() && Files.isDirectory(undone.getParent())) {
                Files.write(undone, file.getValue());
            }
        }
        for (Map.Entry<String, Long> file : new TreeMap<>(synced).entrySet()) {
            Path copy = target.resolve(file.getKey());
            byte[] bytes = Files.readAllBytes(copy);
            int safe = (int) Math.max(0, file.getValue());
            int fate = random.nextInt(5);
            if (fate == 0 && file.getValue() < 0) {
                Files.delete(copy);
                continue;
            }
            for (int at = safe; fate == 1 && at < bytes.length; at = (at / SECTOR + 1) * SECTOR) {
                if (random.nextBoolean()) {
                    Arrays.fill(bytes, at, Math.min(bytes.length, (at / SECTOR + 1) * SECTOR), (byte)
                            (random.nextBoolean() ? 0 : random.nextInt()));
                }
            }
            int length = fate == 1 || fate == 2
                    ? bytes.length
                    : fate == 3 ? safe + random.nextInt(bytes.length - safe + 1) : safe;
            Files.write(copy, Arrays.copyOf(bytes, length));
        }
    }

    @Override
    public List<String> list(String name) throws IOException {
        return real.list(name);
    }

    @Override
    public long size(String name) throws IOException {
        return real.size(name);
    }

    @Override
    public int read(String name, long position, byte[] into, int offset, int length) throws IOException {
        if (failsRead.test(name)) {
            throw new IOException("Input/output error");
        }
        if (name.startsWith("packs/") && position <= badSector && badSector < position + length) {
            throw new IOException("Input/output error");
        }
        return real.read(name, position, into, offset, length);
    }

    @Override
    public synchronized void sync(String name) throws IOException {
        beforeStep.take("sync " + name);
        if (failsSync.test(name)) {
            throw new IOException("Input/output error");
        }
        if (!skipsSync.test(name)) {
            synced.put(name, real.size(name));
        }
    }

    @Override
    public synchronized void rename(String from, String to) throws IOException {
        beforeStep.take("rename " + from + " to " + to);
        real.rename(from, to);
        badSector = to.startsWith("packs/") ? -1 : badSector;
        synced.remove(to);
        Long length = synced.remove(from);
        if (length != null) {
            synced.put(to, Math.max(0, length));
        }
    }

    @Override
    public synchronized void delete(String name) throws IOException {
        beforeStep.take("delete " + name);
        lastDeleted =
                Files.exists(folder.resolve(name)) ? Map.of(name, Files.readAllBytes(folder.resolve(name))) : Map.of();
        real.delete(name);
        synced.remove(name);
    }

    @Override
    public synchronized Appender create(String name) throws IOException {
        beforeStep.take("create " + name);
        checkRoom(name);
        Appender file = real.create(name);
        synced.put(name, -1L);
        return new Appender() {
            @Override
            public void append(byte[] bytes) throws IOException {
                synchronized (FaultyStorage.this) {
                    beforeStep.take("append to " + name);
                    if (isFull.test(name)) {
                        // A full disk takes part of a write.
                        try (RandomAccessFile partial =
                                new RandomAccessFile(folder.resolve(name).toFile(), "rw")) {
                            partial.seek(file.length());
                            partial.write(bytes, 0, bytes.length / 2);
                        }
                    }
                    checkRoom(name);
                    file.append(bytes);
                }
            }

            @Override
            public long length() {
                return file.length();
            }

            @Override
            public void sync() throws IOException {
                FaultyStorage.this.sync(name);
            }

            @Override
            public void close() throws IOException {
                file.close();
            }
        };
    }

    private void checkRoom(String name) throws VarveException {
        if (isFull.test(name)) {
            throw new VarveException(Reason.NO_SPACE, "the disk is full");
        }
    }
}
