package dev.varve.mirror;

import dev.varve.parity.ParityFiles;
import dev.varve.storage.LocalStorage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The files that are to leave the bucket, as one small file each under {@code bucket/deleted}. It is empty until a
 * head that does without the file has been published, and then holds the time of that. Losing one leaves garbage that
 * a later collection finds. Thread-safe.
 */
final class Tombstones {
    private final Path root;

    Tombstones(Path parent) {
        this.root = parent.resolve("deleted");
    }

    void add(String name) throws IOException {
        if (!has(name)) {
            Files.createDirectories(root.resolve(name).getParent());
            Files.write(root.resolve(name), new byte[0]);
        }
    }

    boolean has(String name) {
        return Files.exists(root.resolve(name));
    }

    List<String> names() throws IOException {
        LocalStorage files = new LocalStorage(root);
        List<String> names = new ArrayList<>(files.list("journal"));
        names.addAll(files.list("packs"));
        names.addAll(files.list(ParityFiles.FOLDER));
        return names;
    }

    /** Starts the grace period unless it has begun, and returns how long it has run. */
    long age(String name, long now) throws IOException {
        String stamp = Files.readString(root.resolve(name), StandardCharsets.ISO_8859_1);
        if (stamp.matches("[0-9]{1,18}\n")) {
            return now - Long.parseLong(stamp.strip());
        }
        Files.writeString(root.resolve(name), now + "\n");
        return 0;
    }

    void remove(String name) throws IOException {
        Files.deleteIfExists(root.resolve(name));
    }
}
