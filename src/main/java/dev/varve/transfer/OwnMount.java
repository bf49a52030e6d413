package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Recognises host paths that lead back into a volume through its mount. A tree copied into itself would never end. */
public final class OwnMount {
    private OwnMount() {}

    /** The path in the volume that a host path shows, or would once it is made; null if it is on no mount of it. */
    public static @Nullable VolumePath pathOf(byte[] hostPath, Path volumeFolder) {
        try {
            Path given = HostPaths.toPath(hostPath).toAbsolutePath();
            Path existing = Files.exists(given) ? given : Objects.requireNonNullElse(given.getParent(), given);
            Path real = existing.toRealPath();
            long device = HostEntry.of(real).stat().dev();
            if (device == HostEntry.of(volumeFolder).statTarget().dev()) {
                return null;
            }
            FileStore store = Files.getFileStore(real);
            if (!store.type().equals("fuse.varve")
                    || !store.name().equals(volumeFolder.toRealPath().toString())) {
                return null;
            }
            Path root = real;
            while (root.getParent() != null
                    && HostEntry.of(root.getParent()).stat().dev() == device) {
                root = root.getParent();
            }
            Path inside = Path.of("/").resolve(root.relativize(real)).resolve(existing.relativize(given));
            return VolumePath.of(HostPaths.toBytes(inside));
        } catch (IOException e) {
            // Whoever uses the path will say what is wrong with it.
            return null;
        }
    }

    /** Refuses a copy that lies inside its own original. */
    public static void checkApart(@Nullable VolumePath original, @Nullable VolumePath copy) throws VarveException {
        if (original != null && copy != null && copy.startsWith(original)) {
            throw new VarveException(
                    Reason.INVALID, original + " cannot be copied into itself through the volume's own mount");
        }
    }
}
