package dev.varve.capacity;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Sampling;
import dev.varve.dedup.sample.Use;
import dev.varve.dedup.sample.Uses;
import dev.varve.engine.Engine;
import dev.varve.index.Table;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import dev.varve.storage.Gauge;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/** Makes a sketch by visiting every file, without the rows that the engine keeps for sketches. */
final class Walker implements Uses.Visitor {
    private final Engine engine;
    private final Places places;
    private final long threshold;
    private final Pass pass;
    private final Sizes sizes;
    private final SketchBuilder builder;
    private final Uses uses;
    /** The files with several names, until the last has been met. */
    private final Map<Long, Linked> linked = new HashMap<>();

    private int place;
    private long done;

    /** One of {@code count} walks, each of which takes its own share of the units. */
    record Pass(int number, int count) {
        static final Pass ONLY = new Pass(0, 1);
    }

    private static final class Linked {
        final Map<Integer, Long> names = new HashMap<>();
        long size;
        long met;
    }

    private Walker(Engine engine, Places places, long threshold, Pass pass) {
        this.engine = engine;
        this.places = places;
        this.threshold = threshold;
        this.pass = pass;
        this.sizes = new Sizes(places.size());
        this.builder = new SketchBuilder(engine.store());
        this.uses = engine.store().newUses();
    }

    static Sketch sketch(Engine engine, Places places, long threshold, Pass pass, boolean withFormer, Gauge gauge)
            throws IOException {
        return new Walker(engine, places, threshold, pass).run(withFormer, gauge);
    }

    private Sketch run(boolean withFormer, Gauge gauge) throws IOException {
        Node root = engine.namespace().lookup(VolumePath.ROOT);
        long total = engine.namespace().holdings().totals(root).bytes();
        Walk walk = engine.namespace().walk(root);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            engine.maintenance().checkNotClosing();
            Node node = step.node();
            int own = places.find(node.path());
            place = own < 0 ? place : own;
            if (!step.leaving() && !node.path().isRoot()) {
                count(node);
                gauge.progress((pass.number * total + done) / pass.count, total);
            }
            if (own > 0 && (step.leaving() || node.type() != FileType.FOLDER)) {
                place = places.parent(own);
            }
        }
        if (withFormer) {
            place = places.former();
            engine.index().forEach(Table.FORMER_INODE.prefix(), row -> {
                engine.maintenance().checkNotClosing();
                Inode former = State.inodeIn(row);
                sizes.add(place, 1, former.fileSize());
                countContent(former);
            });
        }
        linked.values().forEach(file -> sizes.link(file.names, file.size));
        return builder.build(threshold, places, sizes);
    }

    private void count(Node node) throws IOException {
        byte[] row = node.type() == FileType.FILE ? engine.index().get(Table.INODE.key(node.inode())) : null;
        Inode inode = row == null ? null : Inode.decode(node.inode(), row);
        sizes.add(place, 1, inode == null ? 0 : inode.size());
        if (inode == null) {
            return;
        }
        done += inode.size();
        if (inode.links() > 1) {
            Linked file = linked.computeIfAbsent(inode.number(), unused -> new Linked());
            file.size = inode.size();
            file.names.merge(place, 1L, Long::sum);
            if (++file.met == inode.links()) {
                sizes.link(file.names, file.size);
                linked.remove(inode.number());
            }
        }
        countContent(inode);
    }

    private void countContent(Inode inode) throws IOException {
        StoredObject object = engine.store().objects().find(inode.object());
        if (object != null) {
            uses.forEach(object, this);
        }
    }

    @Override
    public boolean wants(long key, long weight) {
        return Math.floorMod(key, pass.count) == pass.number && Sampling.includes(key, weight, threshold);
    }

    @Override
    public void visit(Use use, long key, long weight) throws IOException {
        engine.maintenance().checkNotClosing();
        builder.add(use, place, 1);
    }
}
