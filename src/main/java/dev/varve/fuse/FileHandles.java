package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.engine.Engine;
import dev.varve.folder.VolumeFolder;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Failures;
import dev.varve.storage.LocalStorage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.LoggerFactory;

/**
 * The file handles that an NFS server gets: a node's number and a generation. An inode's number is used again only if a
 * crash has lost the inode. So all inodes share one generation, which is on disk only while no mount can give out a
 * number that is not durable. After a crash it is missing, and every handle is stale rather than another file's.
 *
 * @param generation 0 if the mount offers no handles
 * @param pastGeneration for {@link PastNodes}, whose numbers mean something else in each mount
 */
record FileHandles(int generation, int pastGeneration) {
    static final FileHandles NONE = new FileHandles(0, 0);

    private static final String NAME = "mount.generation";

    /** An NFS server keeps files open, so it gets handles only on a volume where such files seal. */
    static FileHandles take(Engine engine) throws IOException {
        if (engine.config().policy().sealIdle().amount() == 0) {
            return NONE;
        }
        Path file = engine.folder().resolve(NAME);
        String kept = Files.exists(file) ? Files.readString(file, ISO_8859_1).strip() : "";
        if (Files.isWritable(engine.folder()) && Files.deleteIfExists(file)) {
            LocalStorage.force(engine.folder());
        }
        return new FileHandles(kept.matches("[1-9][0-9]{0,8}") ? Integer.parseInt(kept) : fresh(), fresh());
    }

    boolean areOffered() {
        return generation != 0;
    }

    /** The kernel demands 0 for the root. */
    int generationOf(long node) {
        return node == Inode.ROOT ? 0 : PastNodes.covers(node) ? pastGeneration : generation;
    }

    /** Keeps the handles valid for the next mount. Call it when no request is served any more. */
    void putBack(Engine engine) {
        if (!areOffered() || !Files.isWritable(engine.folder())) {
            return;
        }
        try {
            if (!engine.isReadOnly()) {
                engine.namespace().sync();
            }
            VolumeFolder.replace(engine.folder().resolve(NAME), (generation + "\n").getBytes(ISO_8859_1));
        } catch (IOException e) {
            LoggerFactory.getLogger(FileHandles.class)
                    .warn("NFS clients will have to mount again: {}", Failures.describe(e));
        }
    }

    private static int fresh() {
        return ThreadLocalRandom.current().nextInt(1, 1_000_000_000);
    }
}
