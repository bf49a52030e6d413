package dev.varve.mirror;

import dev.varve.VarveException;
import dev.varve.folder.VolumeFolder;
import dev.varve.folder.VolumeLock;
import dev.varve.storage.Failures;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files that make a folder or a bucket a replica. Reading them needs neither a lock nor an open volume. */
public final class ReplicaFiles {
    /** It also holds the lock of whoever updates the replica, and the files that are still being written. */
    public static final String FOLDER = "replica";

    /** A folder's {@link ReplicaState}, in two copies that are written in this order. A bucket has a head instead. */
    public static final List<String> STATE = List.of("replica/state.a", "replica/state.b");

    /** The state that an unfinished run was sending. It says which history the files that do not count are from. */
    public static final String PENDING = "replica/pending";

    /** Without this file there is no index. */
    public static final String INDEX = "index/CURRENT";

    private static final int MAX_BYTES = 1 << 20;

    private ReplicaFiles() {}

    /** Either these files or the feature in {@code config} is enough, so that losing one makes no replica writable. */
    public static boolean areIn(Path folder) {
        return Files.exists(folder.resolve(FOLDER))
                && Stream.concat(STATE.stream(), Stream.of(PENDING))
                        .anyMatch(name -> Files.exists(folder.resolve(name)));
    }

    /** The state of a replica in a folder, or null if neither copy is there and intact. */
    public static @Nullable ReplicaState state(Path folder) throws IOException {
        ReplicaState state = read(folder, STATE.get(0));
        return state == null ? read(folder, STATE.get(1)) : state;
    }

    /** Null if the file is missing or damaged. */
    public static @Nullable ReplicaState read(Path folder, String name) throws IOException {
        Path file = folder.resolve(name);
        try (InputStream in = new FileInputStream(file.toFile())) {
            return ReplicaState.decode(in.readNBytes(MAX_BYTES), VolumeFolder.shown(file));
        } catch (FileNotFoundException e) {
            if (Files.notExists(file)) {
                return null;
            }
            throw e;
        } catch (IOException e) {
            Failures.passUnlessDamage(e);
            return null;
        }
    }

    /** The lock of whoever updates or promotes a replica. Those who only read it take the volume's own. */
    public static VolumeLock lock(Path folder) throws IOException {
        try {
            return new VolumeLock(Files.createDirectories(folder.resolve(FOLDER)));
        } catch (VarveException e) {
            throw new VarveException(
                    e.reason(), VolumeFolder.shown(folder) + " is being updated by another `varve replicate`", e);
        }
    }
}
