package dev.varve.vector;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** Loads libvarve.so: from {@code java.library.path}, where the launcher keeps it, or else out of the jar. */
final class NativeLibrary {
    private static final String FILE = "libvarve.so";

    private NativeLibrary() {}

    /**
     * @return false if there is no library for this platform
     * @throws UnsatisfiedLinkError if there is one and it does not load
     */
    static boolean load() throws IOException {
        try {
            System.loadLibrary("varve");
            return true;
        } catch (UnsatisfiedLinkError notInstalled) {
            return loadFromJar();
        }
    }

    private static boolean loadFromJar() throws IOException {
        String platform = System.getProperty("os.name").toLowerCase(Locale.ROOT) + "-" + System.getProperty("os.arch");
        try (InputStream library = NativeLibrary.class.getResourceAsStream(platform + "/" + FILE)) {
            if (library == null) {
                return false;
            }
            // Only its owner can enter the folder, so nobody can swap the file before it loads.
            Path folder = Files.createTempDirectory("varve");
            Path file = folder.resolve(FILE).toAbsolutePath();
            try {
                Files.copy(library, file);
                System.load(file.toString());
                return true;
            } finally {
                Files.deleteIfExists(file);
                Files.delete(folder);
            }
        }
    }
}
