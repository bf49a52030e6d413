package dev.varve.capacity;

import dev.varve.namespace.Holdings;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.ledger.Totals;
import dev.varve.storage.Action;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Relates places to the inodes that they are now, and reads their exact sizes from the totals that the engine keeps.
 */
final class Placement {
    private final Namespace namespace;
    private final Holdings holdings;
    private final Places places;
    private final Action poll;
    private final List<Node> nodes = new ArrayList<>();
    private final Map<Long, Integer> folders = new HashMap<>();
    /** The places that are not folders, by inode. */
    private final Map<Long, List<Integer>> files = new HashMap<>();

    Placement(Namespace namespace, Places places, Action poll) throws IOException {
        this.poll = poll;
        this.namespace = namespace;
        this.holdings = namespace.holdings();
        this.places = places;
        for (int place = 0; place < places.size(); place++) {
            Node node = namespace.lookup(places.path(place));
            nodes.add(node);
            if (node.type() == FileType.FOLDER) {
                folders.put(node.inode(), place);
            } else {
                files.computeIfAbsent(node.inode(), unused -> new ArrayList<>()).add(place);
            }
        }
    }

    /** The place that a folder belongs to. */
    int of(long folder) throws IOException {
        Set<Long> climbed = new HashSet<>();
        long at = places.size() == 1 ? 0 : folder;
        while (at != 0 && !folders.containsKey(at) && climbed.add(at)) {
            at = holdings.parent(at);
        }
        int place = folders.getOrDefault(at, 0);
        for (long passed : climbed) {
            folders.put(passed, place);
        }
        return place;
    }

    /** The places that are files, by their objects. */
    Map<Long, List<Integer>> filesByObject() throws IOException {
        Map<Long, List<Integer>> byObject = new HashMap<>();
        for (List<Integer> names : files.values()) {
            long object = namespace.stat(nodes.get(names.get(0))).object();
            byObject.computeIfAbsent(object, unused -> new ArrayList<>()).addAll(names);
        }
        return byObject;
    }

    /** Names are counted by folder. This moves a file that is a place of its own out of its folder's count. */
    void separate(Map<Integer, Long> names, List<Integer> filePlaces) {
        for (int place : filePlaces) {
            names.computeIfPresent(places.parent(place), (unused, count) -> count == 1 ? null : count - 1);
            names.put(place, 1L);
        }
    }

    /** Right for the places in {@code wanted}. */
    Sizes sizes(BitSet wanted) throws IOException {
        Sizes sizes = new Sizes(places.size());
        long linked = 0;
        for (int place = 0; place < places.size(); place++) {
            Totals totals = holdings.totals(nodes.get(place));
            sizes.add(place, totals.entries(), totals.bytes());
            if (place > 0) {
                sizes.add(places.parent(place), -totals.entries(), -totals.bytes());
            }
            linked += wanted.get(place) ? totals.linked() : 0;
        }
        if (linked > 1) {
            Links links = new Links(sizes);
            holdings.forEachLink(links);
            links.finishFile();
        }
        return sizes;
    }

    private final class Links implements Holdings.Visitor {
        private final Sizes sizes;
        private final Map<Integer, Long> names = new HashMap<>();
        private long inode;
        private long size;

        Links(Sizes sizes) {
            this.sizes = sizes;
        }

        @Override
        public void visit(long number, long folder, long count, long length) throws IOException {
            poll.run();
            if (number != inode) {
                finishFile();
            }
            inode = number;
            size = length;
            names.merge(of(folder), count, Long::sum);
        }

        void finishFile() {
            separate(names, files.getOrDefault(inode, List.of()));
            sizes.link(names, size);
            names.clear();
        }
    }
}
