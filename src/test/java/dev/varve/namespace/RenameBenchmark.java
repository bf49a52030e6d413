package dev.varve.namespace;

import dev.varve.dedup.object.StoredObject;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.path.VolumePath;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;

/** Makes the volume for the benchmark of renames: so many empty files beneath /top, and one held file beside it. */
public final class RenameBenchmark {
    private RenameBenchmark() {}

    /** Takes the volume's folder and the number of files. */
    public static void main(String[] arguments) throws IOException {
        Path folder = Path.of(arguments[0]);
        EngineOptions options = EngineOptions.of(EngineOptions.Access.READ_WRITE);
        Engine.create(folder, VolumeConfig.defaults(), options);
        try (Engine engine = Engine.open(folder, options)) {
            Namespace namespace = engine.namespace();
            for (long number = Long.parseLong(arguments[1]) - 1; number >= 0; number--) {
                put(namespace, VolumePath.of("/top/" + number / 1000 + "/" + number));
            }
            put(namespace, VolumePath.of("/other/held"));
            namespace.retention().hold(VolumePath.of("/other/held"), true, TestVolume.CALLER);
        }
    }

    private static void put(Namespace namespace, VolumePath path) throws IOException {
        namespace.names().createFolders(path.parent(), TestVolume.CALLER);
        namespace.names().put(path, TestVolume.plainFile(), StoredObject.EMPTY, false, TestVolume.CALLER);
    }
}
