package dev.varve.jni;

import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.UserPrincipal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * Gives a native library a private folder to be unpacked into, for as long as it takes to load. The folder is made in
 * the first of several places that allows programs to run, since hardened hosts mount their temporary folder with
 * {@code noexec}.
 */
public final class Unpacking {
    private static final String PROPERTY = "varve.tmpdir";
    private static final String PREFIX = "varve-native-";

    /** A folder of this age was left by a process that was killed while it loaded. */
    private static final Duration ABANDONED = Duration.ofMinutes(10);

    private Unpacking() {}

    /** Unpacks a library into an empty folder, and loads it from there. */
    public interface Loader {
        void load(Path folder) throws IOException;
    }

    /** Whether {@link System#loadLibrary} finds a library, as it does under the launcher. */
    public static boolean isInstalled(String library) {
        for (String folder : System.getProperty("java.library.path", "").split(File.pathSeparator, -1)) {
            if (new File(folder, System.mapLibraryName(library)).isFile()) {
                return true;
            }
        }
        return false;
    }

    /** Runs the loader in one place after another until it succeeds. The failure says why each place was of no use. */
    public static void load(String library, Loader loader) throws IOException {
        List<String> failures = new ArrayList<>();
        for (String place : places()) {
            try {
                loadIn(Path.of(place).toAbsolutePath(), loader);
                return;
            } catch (IOException | LinkageError | RuntimeException e) {
                failures.add(place + ": " + e.toString().lines().findFirst().orElse(""));
            }
        }
        throw new IOException("cannot load the native library " + library + " (" + String.join("; ", failures)
                + "); set the system property " + PROPERTY + " to a writable folder that is not mounted noexec");
    }

    private static List<String> places() {
        String chosen = System.getProperty(PROPERTY);
        return chosen != null
                ? List.of(chosen)
                : List.of(System.getProperty("java.io.tmpdir"), "/var/tmp", System.getProperty("user.home"));
    }

    private static void loadIn(Path place, Loader loader) throws IOException {
        // Only its owner can enter the folder, so nobody can swap a file before it loads.
        Path folder = Files.createTempDirectory(place, PREFIX);
        try {
            // Some libraries get only one try, so a noexec mount must be found out beforehand.
            Path probe = Files.createFile(folder.resolve("probe"));
            if (!probe.toFile().setExecutable(true) || !Files.isExecutable(probe)) {
                throw new IOException("programs may not run there");
            }
            deleteAbandoned(place, Files.getOwner(folder));
            loader.load(folder);
        } finally {
            delete(folder);
        }
    }

    private static void deleteAbandoned(Path place, UserPrincipal owner) {
        try (DirectoryStream<Path> folders = Files.newDirectoryStream(place, PREFIX + "*")) {
            for (Path folder : folders) {
                PosixFileAttributes found =
                        Files.readAttributes(folder, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
                Instant modified = found.lastModifiedTime().toInstant();
                if (found.isDirectory()
                        && found.owner().equals(owner)
                        && modified.plus(ABANDONED).isBefore(Instant.now())) {
                    delete(folder);
                }
            }
        } catch (IOException | DirectoryIteratorException ignored) {
            // Another process was quicker, or the next one will try again.
        }
    }

    /** A loaded library stays mapped without its name. What cannot be deleted now counts as abandoned later. */
    private static void delete(Path folder) {
        File[] files = folder.toFile().listFiles();
        for (File file : files == null ? new File[0] : files) {
            file.delete();
        }
        folder.toFile().delete();
    }
}
