package dev.varve.engine;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.gc.ColdCollector;
import dev.varve.gc.GcReport;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Tasks;
import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.apache.commons.codec.digest.DigestUtils;

/** A mixed workload that knows, at every moment, which contents each path may have after a crash. */
final class CrashWorkload {
    static final String ABSENT = "absent";
    /** A file that was made but not closed or synced must be absent, not empty or partial. */
    private static final List<String> PATHS = List.of("/a", "/b", "/c", "/d", "/draft", "/unsynced", "/temporary");

    private final TestVolume volume;
    private final Random random;
    private final Map<String, String> current = new HashMap<>();
    private final Map<String, Set<String>> allowed = new HashMap<>();

    CrashWorkload(TestVolume volume, Random random) {
        this.volume = volume;
        this.random = random;
        PATHS.forEach(path -> current.put(path, ABSENT));
        acknowledge();
    }

    static String digest(byte[] content) {
        return DigestUtils.sha1Hex(content);
    }

    synchronized Map<String, Set<String>> allowed() {
        Map<String, Set<String>> copy = new TreeMap<>();
        allowed.forEach((path, states) -> copy.put(path, Set.copyOf(states)));
        return copy;
    }

    void run() throws IOException {
        byte[] first = TestVolume.text(random.nextLong(), 900_000);
        put("/a", first);
        put("/b", TestVolume.random(random.nextLong(), 300_000));
        sync();
        OpenFile unsynced = volume.create("/unsynced");
        byte[] pending = TestVolume.random(random.nextLong(), 1_200_000);
        TestVolume.write(unsynced, 0, pending);
        byte[] second = generation(first);
        put("/c", second);
        writeDraft(Arrays.copyOf(first, 200_000));
        volume.engine().committer().flush(false);
        acknowledge();
        put("/d", generation(second));
        replaceByRename("/b", TestVolume.text(random.nextLong(), 50_000));
        delete("/a");
        sync();
        assertThat(volume.gc().dissolvedBases()).as("dead bases dissolved").isPositive();
        expect("/unsynced", digest(pending));
        unsynced.close();
        volume.reopen();
        acknowledge();
        delete("/unsynced");
        put("/a", first);
        delete("/c");
        volume.gc();
        sync();
    }

    /** Recompresses beside a writer, and then collects frames that are whole, partly dead and incompressible. */
    void runCold() throws IOException {
        byte[] first = TestVolume.text(random.nextLong(), 1_100_000);
        put("/a", first);
        byte[] second = TestVolume.text(random.nextLong(), 900_000);
        put("/b", second);
        put("/c", TestVolume.random(random.nextLong(), 600_000));
        sync();
        boolean[] written = {false};
        GcReport report = ColdCollector.run(volume.engine(), false, 7, 0, phase -> {}, (done, total) -> {
            if (done > 0 && !written[0]) {
                written[0] = true;
                put("/d", TestVolume.edited(1, first, 9000));
                sync();
            }
        });
        assertThat(report.recompressionSavedBytes()).isPositive();
        // This leaves a pack with well over the 5% of garbage that has it rewritten, wherever its frames end.
        put("/b", everyOtherSegment(second));
        assertThat(volume.gc().packsRewritten()).isPositive();
        sync();
    }

    /** Three streams of related data, each of which syncs while the others are publishing, beside a collection. */
    void runStreams() throws IOException {
        byte[] first = TestVolume.text(random.nextLong(), 1_300_000);
        put("/d", first);
        delete("/d");
        sync();
        ExecutorService pool = Tasks.pool("stream", 3);
        List<Future<?>> streams = new ArrayList<>();
        for (String path : List.of("/a", "/b", "/c")) {
            List<byte[]> contents =
                    List.of(path.equals("/a") ? first : generation(first), TestVolume.random(1, 600_000));
            streams.add(pool.submit(() -> {
                for (byte[] content : contents) {
                    put(path, content);
                    volume.namespace().sync();
                    acknowledge(path);
                }
                return null;
            }));
        }
        volume.gc();
        for (Future<?> stream : streams) {
            Tasks.await(stream);
        }
        Tasks.stop(pool);
    }

    private static byte[] everyOtherSegment(byte[] content) {
        Segmenter segmenter = new Segmenter(Kernel.best(), 1);
        ByteArrayOutputStream kept = new ByteArrayOutputStream();
        for (int at = 0, count = 0, length; (length = segmenter.cut(content, at, content.length)) > 0; at += length) {
            kept.write(content, at, count++ % 2 == 0 ? length : 0);
        }
        return kept.toByteArray();
    }

    /** Small edits, and a fifth of each stretch replaced, so that the older generation becomes a wasteful base. */
    private byte[] generation(byte[] previous) {
        byte[] next = TestVolume.edited(random.nextLong(), previous, 6000);
        for (int at = random.nextInt(9000); at + 5000 < next.length; at += 20_000) {
            System.arraycopy(TestVolume.text(random.nextLong(), 5000), 0, next, at, 5000);
        }
        return next;
    }

    private void writeDraft(byte[] content) throws IOException {
        try (OpenFile draft = volume.create("/draft")) {
            for (int end : List.of(70_000, 71_000, content.length)) {
                int start = (int) volume.stat("/draft").size();
                TestVolume.write(draft, start, Arrays.copyOfRange(content, start, end));
                expect("/draft", digest(Arrays.copyOf(content, end)));
                draft.sync();
                acknowledge();
            }
            content[5]++;
            TestVolume.write(draft, 5, new byte[] {content[5]});
            expect("/draft", digest(content));
        }
    }

    private void replaceByRename(String target, byte[] content) throws IOException {
        expect("/temporary", digest(content));
        try (OpenFile file = volume.create("/temporary")) {
            TestVolume.write(file, 0, content);
            expect(target, digest(content));
            expect("/temporary", ABSENT);
            volume.namespace().names().rename(path("/temporary"), path(target), CALLER);
            sync();
        }
    }

    private void put(String path, byte[] content) throws IOException {
        expect(path, digest(content));
        volume.put(path, content);
    }

    private void delete(String path) throws IOException {
        expect(path, ABSENT);
        volume.delete(path);
    }

    private void sync() throws IOException {
        volume.namespace().sync();
        acknowledge();
    }

    private synchronized void expect(String path, String state) {
        current.put(path, state);
        allowed.get(path).add(state);
    }

    private synchronized void acknowledge() {
        PATHS.forEach(this::acknowledge);
    }

    private synchronized void acknowledge(String path) {
        allowed.put(path, new HashSet<>(Set.of(current.get(path))));
    }
}
