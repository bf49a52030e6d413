package dev.varve.volume;

import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Stores small files, beside writing each to the same disk and syncing it and its folder. The ways take turns, so that
 * a disk whose speed drifts treats them alike. It prints a line for each way: its name, a tab, and the median of its
 * files a second.
 */
public final class PutBenchmark {
    private static final int SIZE = 4096;
    private static final long NANOS = 1_000_000_000L;

    /** The first rounds only warm up the JVM. */
    private static final int WARM_UP = 2;

    private final AtomicLong serial = new AtomicLong();
    private final Map<String, List<Double>> rates = new LinkedHashMap<>();

    private PutBenchmark() {}

    private interface Put {
        void run(String path, byte[] content) throws IOException;
    }

    /** Takes an empty folder and the number of rounds. */
    public static void main(String[] arguments) throws Exception {
        PutBenchmark benchmark = new PutBenchmark();
        Path host = Path.of(arguments[0], "files");
        Path folder = Path.of(arguments[0], "volume");
        try (Volume volume = Volume.create(folder);
                Volume connected = Volume.connect(folder)) {
            for (int round = 0; round < WARM_UP + Integer.parseInt(arguments[1]); round++) {
                for (int threads : new int[] {1, 16}) {
                    benchmark.measure(
                            "host " + threads,
                            threads,
                            (path, content) -> write(Path.of(host + path), content),
                            () -> {});
                    benchmark.put("owner " + threads, threads, volume);
                    benchmark.put("connected " + threads, threads, connected);
                }
                benchmark.batch("owner batch", volume);
                benchmark.batch("connected batch", connected);
            }
        }
        benchmark.rates.forEach((way, all) -> {
            List<Double> sorted = all.stream().skip(WARM_UP).sorted().toList();
            System.out.println(way + "\t" + Math.round(sorted.get(sorted.size() / 2)));
        });
    }

    private void put(String way, int threads, Volume volume) throws Exception {
        measure(way, threads, (path, content) -> volume.put(path, new ByteArrayInputStream(content)), () -> {});
    }

    private void batch(String way, Volume volume) throws Exception {
        PutBatch batch = volume.newBatch();
        measure(way, 1, (path, content) -> batch.put(path, new ByteArrayInputStream(content)), batch);
    }

    /** The time includes closing {@code end}. */
    private void measure(String way, int threads, Put put, Closeable end) throws Exception {
        long first = serial.get();
        long start = System.nanoTime();
        Callable<Void> work = () -> {
            byte[] content = new byte[SIZE];
            while (System.nanoTime() - start < NANOS) {
                long number = serial.getAndIncrement();
                ThreadLocalRandom.current().nextBytes(content);
                put.run("/" + number / 1000 + "/" + number, content);
            }
            return null;
        };
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try (end) {
            for (Future<Void> done : pool.invokeAll(Collections.nCopies(threads, work))) {
                done.get();
            }
        } finally {
            pool.shutdown();
        }
        double rate = (serial.get() - first) * 1e9 / (System.nanoTime() - start);
        rates.computeIfAbsent(way, unused -> new ArrayList<>()).add(rate);
    }

    private static void write(Path file, byte[] content) throws IOException {
        if (!Files.isDirectory(file.getParent())) {
            Files.createDirectories(file.getParent());
        }
        try (FileChannel out = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            out.write(ByteBuffer.wrap(content));
            out.force(true);
        }
        try (FileChannel entries = FileChannel.open(file.getParent())) {
            entries.force(true);
        }
    }
}
