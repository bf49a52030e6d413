package dev.varve.transfer.stamp;

import dev.varve.VarveException.Reason;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Cursor;
import dev.varve.transfer.generation.DatedName;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Which entry is the previous generation of an import.
 *
 * @param path null for the latest sibling of the target
 * @param folder whether the import's source is a folder
 */
public record ParentChoice(@Nullable VolumePath path, boolean folder) {
    /** Null if the latest is asked for, and there is none yet. */
    @Nullable
    Node resolve(Namespace namespace, VolumePath target, List<TokenFolder.Listed> tokenFiles) throws IOException {
        if (path != null) {
            Node named = namespace.find(path);
            if (named == null) {
                throw path.failure(Reason.NOT_FOUND, "no such file or folder to be the --parent");
            }
            if (named.type() != (folder ? FileType.FOLDER : FileType.FILE)) {
                throw path.failure(
                        Reason.INVALID,
                        "the --parent of a " + (folder ? "folder must be a folder" : "file must be a file"));
            }
            return named;
        }
        Node holder = target.isRoot() ? null : namespace.find(target.parent());
        return holder == null ? null : latest(namespace, holder, target, tokenFiles);
    }

    /**
     * Imports keep the source's times, so the newest is the one that was made last. One of the target's own series is
     * preferred, and then one that an import has left tokens for.
     */
    private @Nullable Node latest(
            Namespace namespace, Node holder, VolumePath target, List<TokenFolder.Listed> tokenFiles)
            throws IOException {
        Set<Long> withTokens = new HashSet<>();
        tokenFiles.forEach(file -> withTokens.add(file.generation()));
        String series = DatedName.seriesOf(target.name());
        Entry best = null;
        int bestRank = -1;
        Cursor<Entry> entries = namespace.entries(holder);
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            if (entry.type() == (folder ? FileType.FOLDER : FileType.FILE)) {
                int rank = (DatedName.seriesOf(entry.name()).equals(series) ? 2 : 0)
                        + (withTokens.contains(entry.inode()) ? 1 : 0);
                if (best == null || rank > bestRank || (rank == bestRank && entry.inode() > best.inode())) {
                    best = entry;
                    bestRank = rank;
                }
            }
        }
        return best == null ? null : holder.child(best);
    }
}
