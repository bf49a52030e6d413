package dev.varve.dataset;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Invents paths for new files, in the folders of a tree and in new ones. */
final class PathGenerator {
    private final SplitMix random;
    private final int filesPerFolder;
    private final Set<String> taken = new HashSet<>();
    /** By the depth of the files in them. */
    private final Map<Integer, List<String>> folders = new HashMap<>();

    PathGenerator(ChunkTree tree, int filesPerFolder, SplitMix random) {
        this.random = random;
        this.filesPerFolder = filesPerFolder;
        tree.files().forEach(file -> taken.add(file.path()));
        taken.addAll(tree.deleted());
        for (String folder : tree.folders()) {
            taken.add(folder);
            // Names and folders beneath it must still fit.
            if (folder.length() < TreeFile.MAX_PATH / 2) {
                foldersFor(TreeFile.depth(folder) + 1).add(folder);
            }
        }
    }

    String path(int depth, String extension) {
        String folder = folder(depth, random.below(filesPerFolder) == 0);
        return unused(folder, "f", extension.equals(Extensions.NONE) ? "" : "." + extension);
    }

    private String folder(int depth, boolean fresh) {
        if (depth == 0) {
            return "";
        }
        List<String> known = foldersFor(depth);
        if (fresh || known.isEmpty()) {
            known.add(unused(folder(depth - 1, false), "d", ""));
            return known.get(known.size() - 1);
        }
        return known.get(random.below(known.size()));
    }

    private List<String> foldersFor(int depth) {
        return folders.computeIfAbsent(depth, unused -> new ArrayList<>());
    }

    private String unused(String folder, String prefix, String suffix) {
        String path;
        do {
            path = TreeFile.child(folder, prefix + HexFormat.of().toHexDigits((int) random.bits()) + suffix);
        } while (!taken.add(path));
        return path;
    }
}
