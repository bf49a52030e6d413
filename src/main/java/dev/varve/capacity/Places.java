package dev.varve.capacity;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.VolumePath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * The paths that a sketch tells apart, numbered depth-first from the root, 0. Every file belongs to the nearest place
 * at or above it, so a place with all beneath it is a range of numbers.
 */
final class Places {
    private final List<VolumePath> paths;
    private final Map<VolumePath, Integer> numbers = new HashMap<>();
    private final int[] parents;
    private final int[] ends;

    Places(Collection<VolumePath> chosen) {
        Set<VolumePath> sorted = new TreeSet<>(Places::depthFirst);
        sorted.add(VolumePath.ROOT);
        sorted.addAll(chosen);
        paths = List.copyOf(sorted);
        parents = new int[paths.size()];
        ends = new int[paths.size()];
        for (int place = 0; place < paths.size(); place++) {
            numbers.put(paths.get(place), place);
            int above = place - 1;
            while (above > 0 && !paths.get(place).startsWith(paths.get(above))) {
                above = parents[above];
            }
            parents[place] = above;
            for (int at = place; at >= 0; at = parents[at]) {
                ends[at] = place + 1;
            }
        }
    }

    int size() {
        return paths.size();
    }

    /** One further place, in no group of paths, stands for all former versions. */
    int former() {
        return size();
    }

    VolumePath path(int place) {
        return paths.get(place);
    }

    /** -1 for the root. */
    int parent(int place) {
        return parents[place];
    }

    /** The place at exactly this path, or -1. */
    int find(VolumePath path) {
        return numbers.getOrDefault(path, -1);
    }

    List<VolumePath> children(int place) {
        List<VolumePath> children = new ArrayList<>();
        for (int child = place + 1; child < ends[place]; child = ends[child]) {
            children.add(paths.get(child));
        }
        return children;
    }

    /** The places at and beneath some paths. */
    BitSet group(List<VolumePath> members) throws VarveException {
        BitSet group = new BitSet();
        for (VolumePath path : members) {
            int place = find(path);
            if (place < 0) {
                throw new VarveException(
                        Reason.NOT_FOUND, path + ": not in the sketch; `varve sketch --include PATH` adds a path");
            }
            group.set(place, ends[place]);
        }
        return group;
    }

    /** As by bytes, but with the slash first, so that nothing comes between a folder and its content. */
    private static int depthFirst(VolumePath one, VolumePath other) {
        byte[] a = one.bytes();
        byte[] b = other.bytes();
        int at = Arrays.mismatch(a, b);
        if (at < 0 || at == a.length || at == b.length) {
            return a.length - b.length;
        }
        return (a[at] == '/' ? 0 : a[at] & 0xff) - (b[at] == '/' ? 0 : b[at] & 0xff);
    }
}
