package dev.varve.dataset;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Trees and profiles for tests. */
final class Samples {
    static final String PROFILE = """
            format = 1
            files = 400
            files-per-folder = 8

            [inner chunks]
            1 2048 14336

            [last chunks]
            1 100 4000

            [copies]
            3 5
            1 20

            [files]
            # count depth extension size unique dup1 dup2
            4 1 txt 0 0 0 0
            40 2 txt 1 1 0 0
            10 2 c 2 0 2 0
            6 3 c 3 0 0 3
            10 0 none 5 3 0 0
            30 3 log 12 12 0 0

            [step 1]
            new = 5%
            new-modified = 30%
            new-deleted = 10%
            modified-modified = 50%
            modified-deleted = 5%
            unmodified-modified = 10%
            unmodified-deleted = 2.5%
            deleted-new = 20%

            [step 1 modified]
            5 B 0 1 1 0 0 0 0 0
            3 E 0 0 10% 0 0 0 0 0
            2 M 2 2 2 0 0 0 0 0 modified 0 3 log 12 12 0 0
            """;

    private Samples() {}

    static Profile profile(String text) throws IOException {
        return profile(text.getBytes(UTF_8));
    }

    static Profile profile(byte[] text) throws IOException {
        return Profile.read(new ByteArrayInputStream(text), "p");
    }

    static String profileOf(List<ChunkTree> snapshots) throws IOException {
        Profiler profiler = new Profiler();
        for (ChunkTree snapshot : snapshots) {
            profiler.add(snapshot, "snapshot");
        }
        return profiler.text();
    }

    /** A first tree and this many generations after it. */
    static List<ChunkTree> series(Profile profile, int files, int steps, long seed) throws IOException {
        List<ChunkTree> series = new ArrayList<>(List.of(Populator.populate(profile, files, seed)));
        for (int i = 0; i < steps; i++) {
            series.add(Mutator.mutate(series.get(i), profile, seed));
        }
        return series;
    }

    /** Files are written as {@code path:chunks}, with one letter for each chunk. */
    static ChunkTree tree(String... files) {
        return new ChunkTree(
                0,
                0,
                Stream.of(files)
                        .map(file -> file.split(":", -1))
                        .map(parts -> TreeFile.first(parts[0], chunks(parts[1])))
                        .toList(),
                List.of());
    }

    static long[] chunks(String letters) {
        return letters.chars()
                .mapToLong(c -> Chunk.of(SplitMix.mix(c), 3000 + c))
                .toArray();
    }

    static byte[] saved(ChunkTree tree) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        TreeFormat.write(tree, out);
        return out.toByteArray();
    }

    static byte[] content(long[] chunks, int compressibility) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        new Filler(compressibility, done -> {}).write(chunks, out::write);
        return out.toByteArray();
    }
}
