package dev.varve.dedup;

import com.sun.management.OperatingSystemMXBean;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.VolumeConfig;
import dev.varve.storage.Tasks;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** {@code it-tests/bench-streams}: the share of an import's processor time that is spent under the store's lock. */
public final class StreamsBenchmark {
    private static final int PARTS = 4;
    private static final int PART_BYTES = 64 << 20;
    private static final int SMALL_FILE = 8 << 10;

    private StreamsBenchmark() {}

    /** Four parts, imported in files of a size, into a volume that holds the {@code earlier} parts. */
    private record Workload(String name, List<byte[]> earlier, List<byte[]> parts, int fileSize) {}

    /** Takes a scratch folder. */
    public static void main(String[] arguments) throws Exception {
        Path folder = Path.of(arguments[0], "volume");
        List<byte[]> text = parts(part -> TestVolume.text(part, PART_BYTES));
        List<byte[]> edited = parts(part -> TestVolume.edited(part, text.get(part), 3000));
        List<Workload> workloads = List.of(
                new Workload("new text", List.of(), text, PART_BYTES),
                new Workload(
                        "new random bytes", List.of(), parts(part -> TestVolume.random(part, PART_BYTES)), PART_BYTES),
                new Workload("second generation", text, edited, PART_BYTES),
                new Workload("stored before", text, text, PART_BYTES),
                new Workload("files of 8 KiB", List.of(), text, SMALL_FILE),
                new Workload("four equal parts", List.of(), parts(part -> text.get(0)), PART_BYTES),
                new Workload(
                        "four similar parts",
                        List.of(),
                        parts(part -> TestVolume.edited(part, text.get(0), 3000)),
                        PART_BYTES));
        // The compiler's time is not the import's.
        measure(folder, workloads.get(2), PARTS);
        System.out.println("| Data | Streams | Under the lock | Processor seconds | MB/s | Added to packs, MB |");
        System.out.println("|---|--:|--:|--:|--:|--:|");
        for (Workload workload : workloads) {
            System.out.println(measure(folder, workload, 1));
            System.out.println(measure(folder, workload, PARTS));
        }
    }

    private static List<byte[]> parts(IntFunction<byte[]> part) {
        return IntStream.range(0, PARTS).mapToObj(part).toList();
    }

    private static String measure(Path folder, Workload workload, int streams) throws Exception {
        OperatingSystemMXBean system = (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        EngineOptions options = EngineOptions.of(EngineOptions.Access.READ_WRITE);
        Engine.create(folder, VolumeConfig.defaults(), options);
        try (Engine engine = Engine.open(folder, options)) {
            importAll(engine, "earlier", workload.earlier(), PART_BYTES, 1);
        }
        try (Engine engine = Engine.open(folder, options)) {
            LongAdder locked = new LongAdder();
            engine.store()
                    .segments()
                    .lock()
                    .measure(ManagementFactory.getThreadMXBean()::getCurrentThreadCpuTime, locked);
            long packed = packBytes(folder);
            long processor = system.getProcessCpuTime();
            long start = System.nanoTime();
            importAll(engine, "new", workload.parts(), workload.fileSize(), streams);
            long nanos = System.nanoTime() - start;
            processor = system.getProcessCpuTime() - processor;
            return String.format(
                    Locale.ROOT,
                    "| %s | %d | %.1f%% | %.2f | %.0f | %.2f |",
                    workload.name(),
                    streams,
                    100.0 * locked.sum() / processor,
                    processor / 1e9,
                    1e3 * PARTS * PART_BYTES / nanos,
                    (packBytes(folder) - packed) / 1e6);
        } finally {
            TestVolume.deleteFolder(folder);
        }
    }

    private static void importAll(Engine engine, String name, List<byte[]> parts, int fileSize, int streams)
            throws IOException {
        ExecutorService pool = Tasks.pool("stream", streams);
        List<Future<?>> imports = new ArrayList<>();
        for (byte[] part : parts) {
            String prefix = "/" + name + imports.size() + "-";
            imports.add(pool.submit(() -> {
                for (int at = 0; at < part.length; at += fileSize) {
                    try (ObjectWriter writer = engine.namespace().newContent()) {
                        writer.write(part, at, fileSize);
                        engine.namespace()
                                .names()
                                .put(
                                        TestVolume.path(prefix + at),
                                        TestVolume.plainFile(),
                                        writer.finish(),
                                        true,
                                        TestVolume.CALLER);
                    }
                }
                return null;
            }));
        }
        for (Future<?> one : imports) {
            Tasks.await(one);
        }
        Tasks.stop(pool);
        engine.namespace().sync();
    }

    private static long packBytes(Path folder) throws IOException {
        try (Stream<Path> packs = Files.walk(folder, 2)) {
            return packs.filter(file -> file.toString().endsWith(".pack"))
                    .mapToLong(pack -> pack.toFile().length())
                    .sum();
        }
    }
}
