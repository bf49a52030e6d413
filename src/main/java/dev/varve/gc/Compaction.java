package dev.varve.gc;

import dev.varve.commit.Committer;
import dev.varve.parity.Parity;
import dev.varve.storage.Action;
import dev.varve.storage.Compressor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongUnaryOperator;

/** Takes the packs of one survey through the {@link Compactor}, and the cold ones through the {@link Recompressor} first. */
final class Compaction implements AutoCloseable {
    /** Small packs are taken together up to this size, so that their segments share frames. */
    private static final long BATCH = 16 << 20;

    private final Compactor compactor;
    private final Recompressor recompressor;
    private final Recompression work;
    private final Map<Long, Long> due = new HashMap<>();
    private final List<PackUse> victims;
    private final Set<PackUse> mustGo;

    /** The packs that are due, and the victims that have recompressed frames; oldest first. */
    private final List<PackUse> cold = new ArrayList<>();

    private final List<PackUse> emptied = new ArrayList<>();
    private long withoutRoom;

    Compaction(
            Compactor compactor,
            List<PackUse> packs,
            List<PackUse> victims,
            Recompression work,
            Compressor decompressor,
            long memory)
            throws IOException {
        this.compactor = compactor;
        this.victims = victims;
        this.mustGo = new HashSet<>(victims);
        this.work = work;
        for (PackUse pack : packs) {
            compactor.maintenance.checkNotClosing();
            long bytes = work.dueBytes(pack, compactor.catalog);
            if (bytes > 0) {
                due.put(pack.pack(), bytes);
            }
            if (bytes > 0
                    || (mustGo.contains(pack)
                            && pack.keptBytes() > 0
                            && !compactor.catalog.levels(pack.pack()).isEmpty())) {
                cold.add(pack);
            }
        }
        work.expect(due.values().stream().mapToLong(Long::longValue).sum());
        this.recompressor = new Recompressor(compactor, decompressor, work, due, memory);
    }

    /** Changes nothing, but then answers as if it had run. */
    void plan() throws IOException {
        recompressor.estimate(cold);
        emptied.addAll(victims);
        if (totals().savedBytes() > 0) {
            cold.stream().filter(pack -> !mustGo.contains(pack)).forEach(emptied::add);
        }
    }

    /** {@code awaitUploads} comes before each rewrite. The collection began at {@code began}, by {@link System#nanoTime}. */
    void run(Committer committer, Parity parity, Action awaitUploads, Collector.Phases phases, long began)
            throws IOException {
        Set<PackUse> later = new HashSet<>(cold);
        for (PackUse pack : victims) {
            if (!later.contains(pack)) {
                awaitUploads.run();
                if (hasRoom(List.of(pack), bytes -> 0)) {
                    empty(pack);
                }
            }
        }
        compactor.deleteEmptied();
        if (cold.isEmpty()) {
            return;
        }
        phases.begin("recompressing");
        // A pack that had frames of both kinds would be rewritten again for the sake of the others.
        committer.commit(true);
        // Each collection marks anew, which must not come to take most of the time.
        long earliestPause = 2 * System.nanoTime() - began;
        for (int from = 0, to; from < cold.size(); from = to) {
            if (from > 0 && work.level() > 0 && compactor.maintenance.isWanted() && System.nanoTime() > earliestPause) {
                work.pause();
                return;
            }
            to = endOfBatch(from);
            awaitUploads.run();
            List<PackUse> batch = cold.subList(from, to);
            // Freeing space is worth going without parity for a while, but a higher level is not.
            if (hasRoom(batch, batch.stream().anyMatch(mustGo::contains) ? bytes -> 0 : parity::roomFor)) {
                rewrite(batch);
            }
        }
    }

    /** The packs that are gone. */
    List<PackUse> emptied() {
        return emptied.stream()
                .filter(pack -> !compactor.damaged().contains(pack.pack()))
                .toList();
    }

    Recompressor.Totals totals() {
        return recompressor.totals();
    }

    /** How many packs stay because the disk has no room to rewrite them. */
    long withoutRoom() {
        return withoutRoom;
    }

    @Override
    public void close() {
        recompressor.close();
    }

    private int endOfBatch(int from) {
        int to = from + 1;
        for (long bytes = cold.get(from).keptBytes();
                to < cold.size() && bytes < BATCH && !compactor.space.isTight();
                to++) {
            bytes += cold.get(to).keptBytes();
        }
        return to;
    }

    private void rewrite(List<PackUse> batch) throws IOException {
        Set<Long> touched = recompressor.rewrite(batch);
        for (PackUse pack : batch) {
            if ((mustGo.contains(pack) || touched.contains(pack.pack()))
                    && !compactor.damaged().contains(pack.pack())) {
                empty(pack);
            }
        }
        compactor.deleteEmptied();
    }

    private boolean hasRoom(List<PackUse> packs, LongUnaryOperator extra) throws IOException {
        long bytes = packs.stream().mapToLong(PackUse::keptBytes).sum();
        boolean room = compactor.makeRoom(bytes + extra.applyAsLong(bytes));
        withoutRoom += room ? 0 : packs.size();
        return room;
    }

    private void empty(PackUse pack) throws IOException {
        compactor.empty(pack);
        emptied.add(pack);
    }
}
