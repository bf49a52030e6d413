package dev.varve.crash;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.mount.Outcome;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import dev.varve.volume.VolumeKey;
import dev.varve.volume.VolumeOptions;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * An encrypted, versioned, unpacking volume with parity and retention is written, replicated, pruned, collected, scrubbed
 * and damaged, through power cuts. Its replica is on the same disk. {@code -Dvarve.crashRounds=300} makes a soak.
 */
@Timeout(value = 3, unit = TimeUnit.HOURS)
class TogetherIT {
    private static final String FEATURES =
            "--encrypt --versions 1d --grace 0 --unpack --parity 10% --retain 1d --lock-after 2s";
    private static final List<String> MAINTENANCE =
            List.of("gc ./disk/v", "gc ./disk/v --recompress zstd:7", "check ./disk/v --for 1s --repair");
    /** The documents of a folder are saved for so many rounds, and then filed. */
    private static final int CYCLE = 3;

    @Test
    void allFeaturesTogetherLoseNothingThatWasAcknowledged() throws Exception {
        Host.run(CYCLE, (host, first, end) -> new Office(host).work(first, end));
    }

    private static final class Office {
        private final Host host;
        private final Dumps dumps;
        private final VolumeOptions withKey;
        private final List<Document> open = new ArrayList<>();
        private final List<Document> filed = new ArrayList<>();
        private volatile String replicatedDump = "";

        Office(Host host) throws IOException {
            this.host = host;
            this.dumps = new Dumps(host);
            Path key = Files.writeString(host.box.folder().resolve("key"), TestVolume.KEY);
            host.box.export("VARVE_KEY_FILE", key.toString());
            host.box.sh("chmod 600 key; varve init disk/v " + FEATURES);
            this.withKey = VolumeOptions.defaults().withKey(VolumeKey.ofFile(key));
        }

        void work(int first, int end) throws Exception {
            host.mount();
            dumps.store();
            for (int round = first; round < end; round++) {
                try {
                    round(round, (round - first) % CYCLE, new Random(new SplittableRandom(round).nextLong()));
                } catch (Exception | AssertionError e) {
                    throw new AssertionError("in round " + round + "; the mount said: " + host.log(), e);
                }
            }
            for (String line : MAINTENANCE) {
                host.attempt(line);
            }
            replicate();
            host.box.sh("varve umount m; rm -r disk/v/index; varve promote disk/replica");
            for (String copy : List.of("v", "replica")) {
                try (Volume volume = Volume.open(disk(copy), withKey)) {
                    volume.gc();
                    assertClean(volume);
                    dumps.assertIn(volume, dumps.newest());
                    for (Document document : filed) {
                        assertFails(Reason.REFUSED, () -> volume.delete(document.path()));
                        assertFails(Reason.REFUSED, () -> volume.history().purge(document.path()));
                        document.assertWholeIn(volume);
                    }
                }
            }
        }

        private void round(int round, int step, Random random) throws Exception {
            if (step == 0) {
                begin("work-" + round, random);
                host.attempt(MAINTENANCE.get(round / CYCLE % 2));
            }
            replicate();
            if (step == 2) {
                // Half a pack is beyond its parity, unless it is very small.
                String pack = damageAPack(random, Integer.MAX_VALUE);
                Outcome repair = host.varve("check ./disk/v --repair --from ./disk/replica");
                assertThat(repair.status()).as("%s: %s", pack, repair).isEqualTo(3);
            }
            // This is within it, and whatever finds it mends it beside all else, unless the cut comes first.
            String damaged = step == 1 ? damageAPack(random, 1000) : null;
            workUntilTheCut(random, damaged != null);
            host.mount();
            try (Volume volume = connect();
                    Volume replica = Volume.open(disk("replica"), withKey)) {
                for (Document document : open) {
                    document.recover(volume);
                    document.assertPlausibleIn(replica);
                }
                dumps.assertIn(volume, dumps.newest());
                dumps.assertIn(replica, replicatedDump);
                if (damaged != null) {
                    volume.repair(damage -> assertThat(damage.message()).contains(damaged));
                }
                assertClean(volume);
                assertClean(replica);
            }
            if (step == CYCLE - 1) {
                file("work-" + (round - step), "filed-" + round);
            }
        }

        private void begin(String folder, Random random) throws IOException {
            Writers.sync(Files.createDirectory(host.mountPoint().resolve(folder)));
            for (String name : List.of("notes.txt", "table.gz", "letter.zip")) {
                // A few are longer than one stretch of unpacked text.
                int length = random.nextInt(16) == 0 ? 1_500_000 : 1000 + random.nextInt(1 << (12 + random.nextInt(7)));
                open.add(new Document(host.mountPoint(), folder, name, TestVolume.text(random.nextLong(), length)));
            }
        }

        private void file(String folder, String target) throws IOException {
            host.attempt("mv ./disk/v /" + folder + " /" + target);
            host.attempt("retain ./disk/v /" + target + " --for 1d");
            open.forEach(document -> document.movedTo(target));
            open.stream().filter(document -> document.versions() > 1).forEach(filed::add);
            open.clear();
        }

        private void workUntilTheCut(Random random, boolean damaged) throws Exception {
            List<FutureTask<Void>> tasks = new ArrayList<>();
            // Work is counted instead of time, so a round is the same on a busy machine.
            int saves = 3 + random.nextInt(8 << random.nextInt(3));
            // Now and then the cut waits until maintenance has run to its end beside all else.
            int runs = random.nextInt(5) == 0 ? 1 : 0;
            AtomicInteger finished = new AtomicInteger();
            try (Volume volume = connect()) {
                for (Document document : open) {
                    Random own = new Random(random.nextLong());
                    tasks.add(host.repeat(() -> document.save(own)));
                }
                tasks.add(host.repeat(this::replicate));
                tasks.add(host.repeat(() -> {
                    dumps.store();
                    dumps.prune(volume);
                }));
                Random order = new Random(random.nextLong());
                tasks.add(host.repeat(() -> {
                    Outcome outcome = host.varve(MAINTENANCE.get(order.nextInt(MAINTENANCE.size())));
                    if (outcome.status() != 0 && !(damaged && outcome.status() == 3)) {
                        throw new IOException(outcome.toString());
                    }
                    finished.incrementAndGet();
                }));
                Host.await(tasks, () -> finished.get() >= runs);
                int enough = saves() + saves;
                Host.await(tasks, () -> saves() >= enough);
                host.cutPower(tasks);
            }
        }

        private int saves() {
            return open.stream().mapToInt(Document::versions).sum();
        }

        private void replicate() throws IOException {
            int[] versions = open.stream().mapToInt(Document::versions).toArray();
            String dump = dumps.newest();
            host.attempt("replicate ./disk/v ./disk/replica");
            for (int i = 0; i < versions.length; i++) {
                open.get(i).replicated(versions[i]);
            }
            replicatedDump = dump;
        }

        /**
         * Overwrites up to half of a pack that has its parity, and returns its name without the ending. The replica tells
         * which packs count and how far, since a cut leaves others behind, and ends that were never committed.
         */
        private String damageAPack(Random random, int most) throws IOException {
            List<String> packs;
            try (Stream<Path> files = Files.list(disk("replica/parity"))) {
                packs = files.map(file -> file.getFileName().toString())
                        .filter(name -> name.endsWith(".parity"))
                        .map(name -> name.replace(".parity", ""))
                        .sorted()
                        .toList();
            }
            String pack = packs.get(random.nextInt(packs.size()));
            try (RandomAccessFile file =
                    new RandomAccessFile(disk("v/packs/" + pack + ".pack").toFile(), "rw")) {
                long size = Files.size(disk("replica/packs/" + pack + ".pack"));
                int length = (int) Math.min(most, size / 2);
                file.seek(random.nextLong(size - length + 1));
                file.write(TestVolume.random(random.nextLong(), length));
                file.getFD().sync();
            }
            return pack;
        }

        /** It has no key, so it cannot become the owner when the mount dies. */
        private Volume connect() throws IOException {
            return Volume.connect(disk("v"));
        }

        private Path disk(String path) {
            return host.box.folder().resolve("disk").resolve(path);
        }

        private static void assertClean(Volume volume) throws IOException {
            List<String> found = new ArrayList<>();
            volume.check(damage -> found.add(damage.message()));
            assertThat(found)
                    .as(volume.isReplica() ? "the replica" : "the volume")
                    .isEmpty();
        }
    }
}
