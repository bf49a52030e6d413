package dev.varve.volume;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.control.Session;
import dev.varve.namespace.path.Name;
import dev.varve.nio.PathOperations;
import dev.varve.nio.VolumeFileSystem;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.Path;
import java.nio.file.spi.FileSystemProvider;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Gives a volume its file system, and holds the provider that opens one for a {@code varve:} URI. */
final class VolumeUris {
    private static final String OPTIONS = "options";
    private static final String CREATE = "create";

    private final Session session;

    @GuardedBy("this")
    private @Nullable VolumeFileSystem fileSystem;

    VolumeUris(Session session) {
        this.session = session;
    }

    /** It is made on demand, so that an application that has no use for it loads no providers. */
    synchronized FileSystem fileSystem() {
        if (fileSystem == null) {
            fileSystem = new VolumeFileSystem(provider(), session);
        }
        return fileSystem.register();
    }

    /** The provider that the JDK has installed, so that it copies without reading; or one like it, if Varve is not on its path. */
    private static PathOperations provider() {
        for (FileSystemProvider installed : FileSystemProvider.installedProviders()) {
            if (installed instanceof Provider ours) {
                return ours;
            }
        }
        return Provider.UNINSTALLED;
    }

    /** {@link java.util.ServiceLoader} makes it in every program that asks for any provider, so it must load nothing. */
    public static final class Provider extends PathOperations {
        private static final Provider UNINSTALLED = new Provider();

        /**
         * Connects to the volume. The environment may have {@link VolumeOptions} under {@code options}, and true under
         * {@code create} to make the volume if need be.
         */
        @Override
        public FileSystem newFileSystem(URI uri, Map<String, ?> environment) throws IOException {
            Path folder = folderOf(uri);
            for (String key : environment.keySet()) {
                if (!key.equals(OPTIONS) && !key.equals(CREATE)) {
                    throw new IllegalArgumentException(
                            "unknown key " + Name.quote(key) + "; the keys are options and create");
                }
            }
            if (!(Objects.requireNonNullElse(environment.get(OPTIONS), VolumeOptions.defaults())
                    instanceof VolumeOptions options)) {
                throw new IllegalArgumentException("options must be VolumeOptions");
            }
            String create = Objects.toString(environment.get(CREATE), "false");
            if (!create.equals("true") && !create.equals("false")) {
                throw new IllegalArgumentException("create must be true or false");
            }
            Volume volume =
                    create.equals("true") ? Volume.connectOrCreate(folder, options) : Volume.connect(folder, options);
            FileSystem opened = volume.fileSystem();
            if (!opened.equals(find(folder))) {
                volume.close();
                throw new FileSystemAlreadyExistsException(uri.toString());
            }
            return opened;
        }
    }
}
