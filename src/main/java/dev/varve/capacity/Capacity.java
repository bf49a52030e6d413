package dev.varve.capacity;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.sample.Sampling;
import dev.varve.engine.Engine;
import dev.varve.engine.VolumeStats;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Counter;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.ledger.Totals;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Failures;
import dev.varve.storage.Gauge;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.Stream;

/** The capacity questions to an open volume. Writers are not held up, so answers blur what changes meanwhile. */
public final class Capacity {
    /** In entries and segment references: up to here, a walk takes seconds. */
    private static final long WALKABLE = 500_000;

    private static final double TIGHT = 0.1;
    private static final int SEGMENT = 64 << 10;
    /** What a walk keeps in memory for one entry or reference, with its sources. */
    private static final int WORK_MEMORY = 400;

    private static final int ENTRY_WEIGHT = 1024;
    private static final long BYTES_PER_FILED_SAMPLE = 64 << 20;

    private static final int ATTEMPTS = 5;

    private final Engine engine;
    private final Gauge gauge;

    private interface Question<T> {
        T ask(List<VolumePath> paths) throws IOException;
    }

    public Capacity(Engine engine, Gauge gauge) {
        this.engine = engine;
        this.gauge = gauge;
    }

    public Answer usage(List<VolumePath> paths, Effort effort) throws IOException {
        return usage(paths, effort, isSketchSound());
    }

    private Answer usage(List<VolumePath> paths, Effort effort, boolean trustSketch) throws IOException {
        List<Node> nodes = new ArrayList<>();
        for (VolumePath path : new LinkedHashSet<>(paths)) {
            nodes.add(engine.namespace().lookup(path));
        }
        return usage(paths, nodes, effort, trustSketch);
    }

    /** What deleting all these paths and collecting would free. Unlike {@link #usage}, it suits thousands of paths. */
    public Bounded reclaimable(List<VolumePath> paths) throws IOException {
        return usage(paths, List.of(), new Effort(Effort.Method.AUTOMATIC, Effort.QUICK), isSketchSound())
                .group()
                .reclaimable();
    }

    /** The usage of the paths together, and of each of the nodes among them. */
    private Answer usage(List<VolumePath> paths, List<Node> nodes, Effort effort, boolean trustSketch)
            throws IOException {
        Places places = new Places(paths);
        List<BitSet> groups = new ArrayList<>();
        for (Node node : nodes) {
            groups.add(places.group(List.of(node.path())));
        }
        BitSet all = places.group(paths);
        groups.add(all);
        BitSet wanted = (BitSet) all.clone();
        if (engine.namespace().versions().areKept()) {
            BitSet former = new BitSet();
            former.set(places.former());
            groups.add(former);
            wanted.or(former);
        }
        if (effort.method() != Effort.Method.EXACT && trustSketch) {
            Sketch sketch = SampleReader.sketch(engine, places, wanted, effort.samples());
            List<Usage> usages = groups.stream().map(sketch::usage).toList();
            if (effort.method() == Effort.Method.SKETCH
                    || work() > WALKABLE
                    || usages.stream().allMatch(usage -> usage.reclaimable().isWithin(TIGHT))) {
                return answer(sketch.threshold, nodes, usages);
            }
        }
        return answer(Sampling.ALL, nodes, exact(places, groups));
    }

    /** The volume's totals, with the bytes that only former versions keep. Those are estimated unless it is small. */
    public VolumeStats stats() throws IOException {
        if (engine.index().count(Counter.FORMER_VERSIONS) == 0) {
            return engine.stats();
        }
        Effort.Method method = work() <= Effort.QUICK ? Effort.Method.EXACT : Effort.Method.SKETCH;
        // A stale sketch is still better than a walk of a large volume at every look at its totals.
        Answer answer = Failures.unlessDamaged(() -> usage(List.of(), new Effort(method, Effort.QUICK), true));
        return engine.stats(answer == null ? 0 : answer.keptByFormerVersions());
    }

    /** The usage of the root and of the largest folders and files; each comes after the folder that holds it. */
    public Answer overview(Effort effort) throws IOException {
        return withLargestPaths(paths -> usage(paths, effort));
    }

    /**
     * The content of a sketch file.
     *
     * @param included paths to tell apart, beside the largest
     * @param samples about how many to keep, or 0 for a number that suits the volume
     */
    public byte[] sketchFile(List<VolumePath> included, long samples) throws IOException {
        for (VolumePath path : included) {
            engine.namespace().lookup(path);
        }
        return withLargestPaths(paths -> sketchFile(
                new Places(Stream.concat(included.stream(), paths.stream()).toList()), samples));
    }

    /** Chooses again if one of the paths is deleted or renamed meanwhile. */
    private <T> T withLargestPaths(Question<T> question) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                return question.ask(LargestPaths.choose(engine.namespace(), engine.maintenance()::checkNotClosing));
            } catch (VarveException e) {
                if (e.reason() != Reason.NOT_FOUND || attempt == ATTEMPTS) {
                    throw e;
                }
            }
        }
    }

    private byte[] sketchFile(Places places, long samples) throws IOException {
        Totals totals = totals();
        long budget = samples > 0 ? samples : Math.max(Effort.QUICK, totals.dataBytes() / BYTES_PER_FILED_SAMPLE);
        // A walk can sample more finely than the engine does.
        long weight = totals.dataBytes() + totals.entries() * ENTRY_WEIGHT;
        long threshold = work() <= budget ? Sampling.ALL : 2 * Long.highestOneBit(weight / budget);
        Sketch sketch = work() <= WALKABLE || !isSketchSound()
                ? Walker.sketch(engine, places, threshold, Walker.Pass.ONLY, false, gauge)
                : SampleReader.sketch(engine, places, places.group(List.of(VolumePath.ROOT)), budget);
        VolumeConfig config = engine.config();
        return new SketchFile(config.id(), config.level(), config.deviations(), sketch).encode();
    }

    private List<Usage> exact(Places places, List<BitSet> groups) throws IOException {
        return exact(places, groups, (int) (1 + work() / (engine.memory() / 5 / WORK_MEMORY)));
    }

    /** Each pass walks everything, and keeps only its share of the units in memory. */
    List<Usage> exact(Places places, List<BitSet> groups, int passes) throws IOException {
        List<Tally> tallies = groups.stream().map(group -> new Tally()).toList();
        Sizes sizes = new Sizes(places.size());
        for (int pass = 0; pass < passes; pass++) {
            Sketch part = Walker.sketch(engine, places, Sampling.ALL, new Walker.Pass(pass, passes), true, gauge);
            sizes = part.sizes;
            for (int i = 0; i < groups.size(); i++) {
                part.tally(groups.get(i), tallies.get(i));
            }
        }
        List<Usage> usages = new ArrayList<>();
        for (int i = 0; i < groups.size(); i++) {
            Tally tally = tallies.get(i);
            usages.add(tally.usage(
                    Sampling.ALL,
                    sizes,
                    groups.get(i),
                    tally.stranded(engine.disk().packs())));
        }
        return usages;
    }

    private static Answer answer(long threshold, List<Node> nodes, List<Usage> usages) {
        List<Answer.Line> lines = new ArrayList<>();
        for (int i = 0; i < nodes.size(); i++) {
            lines.add(new Answer.Line(nodes.get(i).path(), nodes.get(i).type() == FileType.FOLDER, usages.get(i)));
        }
        Usage former = usages.size() > nodes.size() + 1 ? usages.get(nodes.size() + 1) : null;
        return new Answer(threshold, lines, usages.get(nodes.size()), former);
    }

    private boolean isSketchSound() throws IOException {
        return engine.loss() == null && engine.index().count(Counter.STALE_SAMPLES) == 0;
    }

    private long work() throws IOException {
        Totals totals = totals();
        return Math.max(0, totals.entries() + totals.dataBytes() / SEGMENT)
                + engine.index().count(Counter.FORMER_VERSIONS)
                + engine.index().count(Counter.FORMER_BYTES) / SEGMENT;
    }

    private Totals totals() throws IOException {
        return engine.namespace().holdings().totals(engine.namespace().lookup(VolumePath.ROOT));
    }
}
