package dev.varve.capacity;

import static java.util.Objects.requireNonNull;

import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.VolumePath;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** The parts of {@code it-tests/bench-capacity} that need Java. */
public final class CapacityBenchmark {
    private static final int FOLDERS = 768;
    private static final double TERABYTES = 63;
    private static final long THRESHOLD = 64 << 20;

    private CapacityBenchmark() {}

    /** With a folder, makes the volume of a million files there; without, times the simulated sketch. */
    public static void main(String[] arguments) throws IOException {
        if (arguments.length > 0) {
            fill(Path.of(arguments[0]));
        } else {
            simulate();
        }
    }

    /** Ten generations of 100,000 files in 10,000 folders; each has a tenth of its files to itself. */
    private static void fill(Path folder) throws IOException {
        EngineOptions options = EngineOptions.of(EngineOptions.Access.READ_WRITE);
        Engine.create(folder, VolumeConfig.defaults(), options);
        try (Engine engine = Engine.open(folder, options)) {
            for (int number = 0; number < 1_000_000; number++) {
                int generation = number / 100_000;
                int file = number % 100_000;
                int seed = file % 10 == generation ? -1 - number : file;
                byte[] content = new byte[100 + file * 31 % 8000];
                new SplittableRandom(seed).nextBytes(content);
                String path = "/" + generation + "/" + file / 1000 + "/" + file / 10 % 100 + "/file" + file % 10;
                put(engine.namespace(), VolumePath.of(path), content);
            }
        }
    }

    private static void put(Namespace namespace, VolumePath path, byte[] content) throws IOException {
        Caller caller = new Caller(0, 0);
        Metadata metadata =
                new Metadata(FileType.FILE, 0644, 0, 0, Instant.EPOCH, Instant.EPOCH, 0, new byte[0], Map.of());
        try (ObjectWriter writer = namespace.newContent()) {
            writer.write(content, 0, content.length);
            namespace.names().createFolders(path.parent(), caller);
            namespace.names().put(path, metadata, writer.finish(), false, caller);
        }
    }

    private static void simulate() throws IOException {
        Simulation simulation = new Simulation(1, FOLDERS, THRESHOLD);
        SplittableRandom random = new SplittableRandom(2);
        for (long references = 0; references < TERABYTES * 1e12 / THRESHOLD; ) {
            int[] holders =
                    random.ints(random.nextInt(4) == 0 ? 5 : 1, 0, FOLDERS).toArray();
            simulation.store(simulation.sampledSegment(), holders);
            references += holders.length;
        }
        byte[] file = simulation.file().encode();
        long start = System.nanoTime();
        Sketch sketch = SketchFile.read(new ByteArrayInputStream(file), "simulated").sketch;
        System.out.printf(
                "%d samples, a file of %d bytes, read in %d ms%n",
                sketch.units.size(), file.length, (System.nanoTime() - start) / 1_000_000);
        for (int size : new int[] {FOLDERS / 2, FOLDERS, 12}) {
            long[] millis = new long[21];
            for (int run = 0; run < millis.length; run++) {
                List<VolumePath> group = simulation.paths(
                        random.ints(0, FOLDERS).distinct().limit(size).toArray());
                start = System.nanoTime();
                requireNonNull(sketch.usage(sketch.places.group(group)));
                millis[run] = (System.nanoTime() - start) / 1_000_000;
            }
            long first = millis[0];
            Arrays.sort(millis);
            System.out.printf("a group of %d: first %d ms, median %d ms%n", size, first, millis[millis.length / 2]);
        }
    }
}
