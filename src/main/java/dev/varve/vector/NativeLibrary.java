package dev.varve.vector;

import dev.varve.jni.Unpacking;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Files;
import java.util.Locale;

/** Loads libvarve.so: from {@code java.library.path}, where the launcher keeps it, or else out of the jar. */
final class NativeLibrary {
    private static final String FILE = "libvarve.so";

    private NativeLibrary() {}

    /**
     * @return false if there is no library for this platform
     * @throws IOException if there is one and it does not load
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
        URL library = NativeLibrary.class.getResource(platform + "/" + FILE);
        if (library == null) {
            return false;
        }
        Unpacking.load("varve", folder -> {
            try (InputStream content = library.openStream()) {
                Files.copy(content, folder.resolve(FILE));
            }
            System.load(folder.resolve(FILE).toString());
        });
        return true;
    }
}
