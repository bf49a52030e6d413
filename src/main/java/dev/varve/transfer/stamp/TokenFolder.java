package dev.varve.transfer.stamp;

import static java.util.Objects.requireNonNull;

import dev.varve.engine.Engine;
import dev.varve.namespace.Namespace;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The folder {@code stamps} of a volume. Each file in it is named {@code GENERATION-SERIAL}: the inode number at the top
 * of what was imported, and a number that grows with time, both in hexadecimal. Nothing here fails, since a file that
 * is lost only makes an import read more.
 */
public final class TokenFolder {
    private static final int MAX_FILES = 1024;

    /** A file below this size stands for few entries, and is the first to go when there are too many. */
    private static final long SMALL = 4096;

    private final Namespace namespace;
    private final Path folder;

    record Listed(Path path, long generation, long serial) {}

    public TokenFolder(Engine engine) {
        this.namespace = engine.namespace();
        this.folder = engine.folder().resolve("stamps");
    }

    /** The newest comes first. */
    List<Listed> list() {
        List<Listed> files = new ArrayList<>();
        for (String name : Objects.requireNonNullElse(folder.toFile().list(), new String[0])) {
            try {
                int dash = name.indexOf('-');
                files.add(new Listed(
                        folder.resolve(name),
                        Long.parseLong(name.substring(0, Math.max(0, dash)), 16),
                        Long.parseLong(name.substring(dash + 1), 16)));
            } catch (NumberFormatException ignored) {
                // It is not one of ours.
            }
        }
        files.sort((one, other) -> Long.compare(other.serial, one.serial));
        return files;
    }

    /** The path for a new file. */
    Path create(long generation) throws IOException {
        Files.createDirectories(folder);
        long micros = ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
        return Files.createFile(folder.resolve(Long.toHexString(generation) + "-" + Long.toHexString(micros)));
    }

    /** Deletes the files of generations that are gone, all but the newest of each other, and any beyond the limit. */
    public void sweep() throws IOException {
        Set<Long> seen = new HashSet<>();
        List<Path> kept = new ArrayList<>();
        for (Listed file : list()) {
            if (seen.add(file.generation) && exists(file.generation)) {
                kept.add(file.path);
            } else {
                delete(file.path);
            }
        }
        if (kept.size() > MAX_FILES) {
            Map<Boolean, List<Path>> bySize = kept.stream()
                    .collect(Collectors.partitioningBy(path -> path.toFile().length() < SMALL));
            Stream.of(false, true)
                    .flatMap(small -> requireNonNull(bySize.get(small)).stream())
                    .skip(MAX_FILES)
                    .forEach(TokenFolder::delete);
        }
    }

    private boolean exists(long generation) throws IOException {
        return Boolean.TRUE.equals(Failures.unlessDamaged(() -> namespace.findInode(generation) != null));
    }

    static void delete(Path file) {
        try {
            Files.deleteIfExists(file);
        } catch (IOException ignored) {
            // The next sweep tries again.
        }
    }
}
