package dev.varve.folder;

import dev.varve.namespace.rules.Policy;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The volume on whose mount a host path lies, or would lie once it is made. */
public final class OuterVolume {
    /** Follows a path, and says what {@link #locksFiles} means for a volume there. */
    public static final String LOCKING =
            " lies on the mount of a volume with retention, which will lock the files that every change must replace";

    private OuterVolume() {}

    /** The real path of that volume's folder, or null if there is none. */
    public static @Nullable Path of(Path path) {
        Path existing = path.toAbsolutePath();
        while (!Files.exists(existing) && existing.getParent() != null) {
            existing = existing.getParent();
        }
        try {
            FileStore store = Files.getFileStore(existing);
            return store.type().equals("fuse.varve") ? Path.of(store.name()) : null;
        } catch (IOException e) {
            // Whoever uses the path will say what is wrong with it.
            return null;
        }
    }

    /** Whether files there soon can be neither replaced nor deleted. False if the settings are not this user's to read. */
    public static boolean locksFiles(Path path) {
        Path outer = of(path);
        try {
            Policy policy =
                    outer == null ? Policy.DEFAULT : VolumeFolder.read(outer).policy();
            return policy.retain().amount() > 0 && !policy.keepsVersions();
        } catch (IOException e) {
            return false;
        }
    }
}
