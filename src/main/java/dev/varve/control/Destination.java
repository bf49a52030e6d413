package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Where {@code mv} and {@code cp} put their sources: in the folder at a path, or else at that path.
 *
 * @param folderMeant whether it was written with a trailing slash
 */
public record Destination(VolumePath path, boolean folderMeant) {
    /** Does something with a source, given the path that it or its copy is to have. */
    interface Step {
        void run(Node source, VolumePath target) throws IOException;
    }

    /** A source that fails is reported, and the others go on. */
    void forEach(Namespace namespace, List<VolumePath> sources, Problem.Listener problems, Step step)
            throws IOException {
        Node there = namespace.find(path);
        boolean into = there != null && there.type() == FileType.FOLDER;
        if (!into && sources.size() > 1) {
            throw noFolder();
        }
        // Both commands would otherwise make the folders of a mistyped path.
        namespace.lookup(path.parent());
        Set<VolumePath> targets = new HashSet<>();
        for (VolumePath source : sources) {
            try {
                Node node = namespace.lookup(source);
                if (!into && folderMeant && node.type() != FileType.FOLDER) {
                    throw noFolder();
                }
                VolumePath target = into && !source.isRoot() ? path.child(source.name()) : path;
                if (target.startsWith(source)) {
                    throw source.failure(Reason.INVALID, target + " is this very entry, or lies inside it");
                }
                if (!targets.add(target)) {
                    throw source.failure(Reason.EXISTS, "an earlier source has the same name");
                }
                step.run(node, target);
            } catch (VarveException e) {
                problems.problem(Problem.of(e));
            }
        }
    }

    private VarveException noFolder() {
        return path.failure(Reason.NOT_A_FOLDER, "no folder is there to put anything into");
    }
}
