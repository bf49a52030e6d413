package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.Sha256Table;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Gauge;
import java.io.IOException;
import java.security.MessageDigest;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * The plain SHA-256 of files, as {@code sha256sum} gives it. It is kept with the immutable content and not with the
 * file, so it cannot go stale, and copies and former versions have it too. Thread-safe.
 */
public final class Checksums {
    private static final long STEP = 16 << 20;

    private final Namespace namespace;
    private final Tree tree;
    private final Sha256Table table;

    private interface Content {
        long transfer(long position, long count, ObjectReader.Sink sink) throws IOException;
    }

    Checksums(Namespace namespace, Tree tree) {
        this.namespace = namespace;
        this.tree = tree;
        this.table = new Sha256Table(tree.index);
    }

    /** The value that is kept for an inode whose content has this fingerprint; null if either is unknown. */
    public @Nullable Fingerprint known(Inode inode, @Nullable Fingerprint fingerprint) throws IOException {
        return fingerprint == null ? null : table.find(inode.object(), fingerprint);
    }

    /** Keeps a value that was computed from the bytes that an object was written from. */
    public void keep(StoredObject content, Fingerprint sha256) throws IOException {
        table.put(content, sha256);
    }

    /** Reads a file unless its value is known, or in any case with {@code reread}. A volume that can keep it does. */
    public Fingerprint of(Node file, boolean reread, Gauge gauge) throws IOException {
        try (PinnedContent pinned = namespace.share(file)) {
            if (pinned == null) {
                // A draft may change while it is read, so nothing is kept. Any other entry fails to open.
                try (OpenFile open = namespace.files().open(file, false)) {
                    return compute(open::transfer, namespace.stat(file).size(), gauge);
                }
            }
            Fingerprint known = known(pinned.inode(), pinned.content().fingerprint());
            if (known != null && !reread) {
                return known;
            }
            Fingerprint computed = compute(file.path(), pinned.content(), gauge);
            if (known == null) {
                keepIfWritable(pinned.content(), computed);
            } else if (!known.equals(computed)) {
                throw file.path()
                        .failure(Reason.DAMAGED, "its SHA-256 is " + computed + ", but " + known + " was kept");
            }
            return computed;
        }
    }

    private void keepIfWritable(StoredObject content, Fingerprint sha256) throws IOException {
        try {
            tree.admission.admit(0);
        } catch (VarveException e) {
            // The answer is right without being kept.
            return;
        }
        keep(content, sha256);
    }

    private Fingerprint compute(VolumePath path, StoredObject content, Gauge gauge) throws IOException {
        try (ObjectReader reader = tree.store.newReader(content)) {
            return compute(reader::transfer, content.length(), gauge);
        } catch (VarveException e) {
            throw e.reason() == Reason.DAMAGED ? new VarveException(e.reason(), path + ": " + e.getMessage(), e) : e;
        }
    }

    private static Fingerprint compute(Content content, long size, Gauge gauge) throws IOException {
        MessageDigest digest = DigestUtils.getSha256Digest();
        ObjectReader.Sink sink = ObjectReader.Sink.dense(digest::update);
        for (long done = 0; done < size; done += STEP) {
            gauge.progress(done, size);
            content.transfer(done, Math.min(STEP, size - done), sink);
        }
        return Fingerprint.of(digest.digest());
    }
}
