package dev.varve.crash;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Threads that write, sync, replace and delete files on a mount until it dies, and note what it acknowledged. */
final class Writers {
    private static final int THREADS = 4;
    private static final long ABSENT = -1;
    /** A closed file is durable within about a second; this leaves room for a busy machine. */
    private static final long SURELY_DURABLE_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final Path mount;
    /** For each name, the contents that it may have after a crash: a seed above bit 32, and a length. */
    private final Map<String, Set<Long>> allowed = new ConcurrentHashMap<>();

    private final Map<String, Long> closedAt = new ConcurrentHashMap<>();
    private final AtomicInteger acknowledged = new AtomicInteger();

    Writers(Path mount) {
        this.mount = mount;
    }

    /** Starts the threads. Each round has some content of the last rounds, and some that is new. */
    List<FutureTask<Void>> start(Host host, int round) {
        acknowledged.set(0);
        List<FutureTask<Void>> running = new ArrayList<>();
        for (int thread = 0; thread < THREADS; thread++) {
            Random random = new Random(round * 7919L + thread);
            String prefix = round + "-" + thread + "-";
            AtomicInteger files = new AtomicInteger();
            running.add(host.repeat(() -> step(random, 2L * round, prefix, prefix + files.incrementAndGet())));
        }
        return running;
    }

    /** The syncs of files that have returned in this round. */
    int acknowledged() {
        return acknowledged.get();
    }

    /** Notes when the crash began. The threads must have ended. */
    void crashed(long crashNanos) {
        closedAt.forEach((name, nanos) -> {
            if (crashNanos - nanos > SURELY_DURABLE_NANOS) {
                allowed.get(name).remove(ABSENT);
            }
        });
        closedAt.clear();
    }

    /** Compares every file, and from then on expects what it found. Some are deleted, to give gc work. */
    void verify(Random random) throws IOException {
        try (Stream<Path> files = Files.list(mount)) {
            assertThat(files.map(file -> file.getFileName().toString())).allMatch(allowed::containsKey);
        }
        for (String name : new TreeSet<>(allowed.keySet())) {
            Path file = mount.resolve(name);
            byte[] found = Files.exists(file) ? Files.readAllBytes(file) : null;
            Optional<Long> state = allowed.get(name).stream()
                    .filter(candidate -> Arrays.equals(content(candidate), found))
                    .findAny();
            assertThat(state)
                    .as("%s has %s bytes, and may be %s", name, found == null ? "no" : found.length, allowed.get(name))
                    .isPresent();
            allowed.put(name, new HashSet<>(Set.of(state.get())));
            if (found == null || random.nextInt(3) > 0) {
                Files.deleteIfExists(file);
                allowed.remove(name);
            }
        }
        sync(mount);
    }

    private void step(Random random, long firstSeed, String prefix, String name) throws IOException {
        long state = (firstSeed + random.nextInt(6)) << 32 | (1 + random.nextInt(1 << (8 + random.nextInt(14))));
        switch (random.nextInt(4)) {
            case 0 -> write(name, state, 1);
            case 1 -> write(name, state, 4);
            case 2 -> {
                write(name, state, 0);
                closedAt.put(name, System.nanoTime());
            }
            default -> replace(name, prefix + "current", state);
        }
    }

    /** Writes a file with so many syncs; without any, it must be whole or absent. */
    private void write(String name, long state, int syncs) throws IOException {
        byte[] bytes = content(state);
        allowed.put(name, new HashSet<>(Set.of(ABSENT, state)));
        try (FileChannel file =
                FileChannel.open(mount.resolve(name), StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            int parts = Math.max(1, syncs);
            for (int part = 1; part <= parts; part++) {
                int end = (int) ((long) bytes.length * part / parts);
                long reached = state >>> 32 << 32 | end;
                ByteBuffer piece = ByteBuffer.wrap(bytes, (int) file.position(), end - (int) file.position());
                while (piece.hasRemaining()) {
                    file.write(piece);
                }
                if (syncs > 0) {
                    allowed.get(name).add(reached);
                    file.force(true);
                    allowed.put(name, new HashSet<>(List.of(reached, state)));
                    acknowledged.incrementAndGet();
                }
            }
        }
    }

    private void replace(String temporary, String name, long state) throws IOException {
        write(temporary, state, 0);
        allowed.computeIfAbsent(name, unused -> new HashSet<>(Set.of(ABSENT))).add(state);
        Files.move(mount.resolve(temporary), mount.resolve(name), StandardCopyOption.ATOMIC_MOVE);
        sync(mount);
        allowed.put(name, new HashSet<>(Set.of(state)));
        allowed.remove(temporary);
    }

    static void sync(Path path) throws IOException {
        try (FileChannel folder = FileChannel.open(path)) {
            folder.force(true);
        }
    }

    /** Contents of one seed share a prefix, and those of different seeds differ a little. */
    private static byte[] content(long state) {
        if (state == ABSENT) {
            return null;
        }
        byte[] bytes = new byte[(int) state];
        new SplittableRandom(state >>> 33).nextBytes(bytes);
        for (int at = 100; at < bytes.length; at += 5000) {
            bytes[at] += (byte) (state >>> 32);
        }
        return bytes;
    }
}
