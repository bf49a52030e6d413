package dev.varve.dataset;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The files of one state, from which a step picks those to delete and to modify. None is picked twice. */
final class FilePicker {
    /** How many sizes above and below the wanted one are searched for the best match. */
    private static final int NEIGHBOURS = 8;

    private final NavigableMap<Integer, Map<Target, List<TreeFile>>> bySize = new TreeMap<>();
    private final Set<String> picked = new HashSet<>();
    private final List<TreeFile> files;
    /** By the least size asked for. These may still list files that have been picked. */
    private final Map<Integer, List<TreeFile>> eligible = new HashMap<>();

    private final Function<TreeFile, Target> describe;
    private final SplitMix random;
    private boolean indexed;

    FilePicker(List<TreeFile> files, Function<TreeFile, Target> describe, SplitMix random) {
        this.files = files;
        this.describe = describe;
        this.random = random;
    }

    /** Any file, with at least this many chunks if one is left. Some file must be left. */
    TreeFile any(int minSize) {
        List<TreeFile> left = eligible.computeIfAbsent(
                minSize,
                size -> files.stream()
                        .filter(file -> file.chunks().length >= size)
                        .collect(Collectors.toCollection(ArrayList::new)));
        while (!left.isEmpty()) {
            TreeFile file = random.take(left);
            if (picked.add(file.path())) {
                return file;
            }
        }
        return any(minSize - 1);
    }

    /** Any file of this kind, or else of the kind most like it. Some file must be left. */
    TreeFile like(Target wanted) {
        index();
        while (true) {
            Target kind = nearest(wanted);
            Map<Target, List<TreeFile>> kinds =
                    requireNonNull(bySize.get(kind.traits().size()));
            List<TreeFile> alike = requireNonNull(kinds.get(kind));
            TreeFile file = random.take(alike);
            if (alike.isEmpty()) {
                kinds.remove(kind);
            }
            if (kinds.isEmpty()) {
                bySize.remove(kind.traits().size());
            }
            if (picked.add(file.path())) {
                return file;
            }
        }
    }

    Stream<TreeFile> unpicked() {
        return files.stream().filter(file -> !picked.contains(file.path()));
    }

    private void index() {
        if (!indexed) {
            for (TreeFile file : files) {
                Target kind = describe.apply(file);
                bySize.computeIfAbsent(kind.traits().size(), size -> new LinkedHashMap<>())
                        .computeIfAbsent(kind, unused -> new ArrayList<>())
                        .add(file);
            }
            indexed = true;
        }
    }

    private Target nearest(Target wanted) {
        int size = wanted.traits().size();
        if (bySize.getOrDefault(size, Map.of()).containsKey(wanted)) {
            return wanted;
        }
        return Stream.of(bySize.tailMap(size, true), bySize.headMap(size, false).descendingMap())
                .flatMap(side -> side.values().stream().limit(NEIGHBOURS))
                .flatMap(kinds -> kinds.keySet().stream())
                .min(Comparator.comparingDouble(kind -> distance(kind, wanted)))
                .orElseThrow();
    }

    /** Size and duplicates weigh most, since they decide the chunk counts of the series. */
    private static double distance(Target kind, Target wanted) {
        Traits has = kind.traits();
        Traits want = wanted.traits();
        double size = Math.max(1, Math.max(has.size(), want.size()));
        int chunks = Math.abs(has.unique() - want.unique())
                + Math.abs(has.dup1() - want.dup1())
                + Math.abs(has.dup2() - want.dup2())
                + Math.abs(has.more() - want.more());
        return 16.0 * chunks / size
                + (kind.idle() == wanted.idle() ? 0 : 6)
                + (has.extension().equals(Extensions.known(want.extension())) ? 0 : 1)
                + Math.abs(has.depth() - want.depth()) / 4.0;
    }
}
