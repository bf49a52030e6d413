package dev.varve.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.Encryption;
import dev.varve.index.Delta;
import dev.varve.index.Setting;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalWriter;
import dev.varve.keys.KeySource;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Action;
import dev.varve.storage.Compressor;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A volume's folder on the host: making one, and reading and restoring its configuration. */
public final class VolumeFolder {
    private static final String CONFIG = "config";

    /** A folder with nothing else counts as empty. */
    private static final Set<String> HARMLESS = Set.of("lost+found", VolumeLock.NAME);

    private VolumeFolder() {}

    /** Makes a volume in a folder that is empty or does not exist, and makes that folder private to its owner. */
    public static void create(
            Path folder, VolumeConfig config, Function<Path, Storage> storage, @Nullable Encryption encryption)
            throws IOException {
        create(folder, config, () -> {
            try (Compressor plain = new Compressor(Compressor.NONE);
                    JournalWriter journal = new JournalWriter(
                            new Envelopes(storage.apply(folder), config.id(), encryption),
                            plain,
                            new JournalFile(1, 0, 0),
                            0,
                            1)) {
                Delta first = new Delta();
                first.put(Setting.CONFIG.key(), config.encode());
                journal.store(first.encode());
            }
        });
    }

    /** The same with the packs and the journal that {@code fill} writes. If that fails, the folder is left empty. */
    public static void create(Path folder, VolumeConfig config, Action fill) throws IOException {
        checkVacant(folder);
        Files.createDirectories(folder);
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        try (VolumeLock lock = new VolumeLock(folder)) {
            checkVacant(lock.folder());
            try {
                fill.run();
            } catch (IOException | RuntimeException e) {
                clear(folder);
                throw e;
            }
            write(folder, config.encode());
            forceAbove(lock.folder());
        }
    }

    /** Deletes a volume that this process has just made in an empty folder, as far as it can. The folder itself stays. */
    public static void clear(Path folder) {
        folder.resolve(CONFIG).toFile().delete();
        for (File made : Objects.requireNonNullElse(
                folder.toFile().listFiles((unused, name) -> !HARMLESS.contains(name)), new File[0])) {
            for (File entry : Objects.requireNonNullElse(made.listFiles(), new File[0])) {
                entry.delete();
            }
            made.delete();
        }
    }

    /** Whether a folder is a volume, or the beginning or the remains of one. */
    public static boolean hasJournal(Path folder) {
        return Files.isDirectory(folder.resolve("journal"));
    }

    /** Waits while another caller is making a volume in the folder. Whether that succeeded shows at opening. */
    public static void awaitCreation(Path folder, Duration patience) throws IOException {
        long start = System.nanoTime();
        while (Files.notExists(folder.resolve(CONFIG))
                && Duration.ofNanos(System.nanoTime() - start).compareTo(patience) < 0) {
            VolumeLock free = Failures.unless(Reason.BUSY, () -> new VolumeLock(folder));
            if (free != null) {
                free.close();
                return;
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
        }
    }

    /** Makes a new folder, and any new ones above it, survive a power cut. */
    public static void forceAbove(Path folder) throws IOException {
        for (Path above = folder.getParent();
                above != null && Files.isReadable(above) && Files.isWritable(above);
                above = above.getParent()) {
            LocalStorage.force(above);
        }
    }

    /** Reads the configuration, which tells a volume from any other folder. */
    public static VolumeConfig read(Path folder) throws IOException {
        Path file = folder.resolve(CONFIG);
        if (Files.isDirectory(folder) && !Files.isExecutable(folder)) {
            throw new VarveException(
                    Reason.NOT_A_VOLUME,
                    shown(folder) + ": permission denied; a volume's folder is private to its owner");
        }
        if (!Files.isRegularFile(file) && !hasJournal(folder)) {
            String why = Files.exists(folder) ? "is not a Varve volume" : "does not exist";
            throw new VarveException(Reason.NOT_A_VOLUME, shown(folder) + " " + why + "; `varve init` makes a volume");
        }
        try {
            return VolumeConfig.parse(SettingsFile.read(file));
        } catch (NoSuchFileException e) {
            throw unusable(folder, shown(file) + " is missing", e);
        } catch (VarveException e) {
            throw e.reason() == Reason.UNSUPPORTED ? e : unusable(folder, String.valueOf(e.getMessage()), e);
        }
    }

    /** A host path as one safe line of text. */
    public static String shown(Path path) {
        return Name.display(path.toString().getBytes(UTF_8));
    }

    /** The volume id in the journal files' headers, or null if none can be read. */
    public static @Nullable UUID idInJournal(Storage storage) throws IOException {
        for (JournalFile file : JournalFile.list(storage)) {
            for (String name : file.names()) {
                try {
                    Framing framing = Framing.ofHeader(storage, name);
                    if (framing != null) {
                        return framing.volume();
                    }
                } catch (NoSuchFileException e) {
                    // The other copy may serve.
                }
            }
        }
        return null;
    }

    /** Replaces the configuration file atomically, keeping what was there beside it. */
    static void write(Path folder, byte[] config) throws IOException {
        Path file = folder.resolve(CONFIG);
        if (Files.exists(file)) {
            Files.copy(file, folder.resolve(CONFIG + ".damaged"), StandardCopyOption.REPLACE_EXISTING);
        }
        replace(file, config);
    }

    /** For the process that has the volume open. The comments in the file stay, unless it is missing or unusable. */
    public static void replaceConfig(Path folder, VolumeConfig config) throws IOException {
        Path file = folder.resolve(CONFIG);
        Map<String, String> lines = config.lines();
        lines.put("features", Feature.list(config.features()));
        Set<String> dropped = new HashSet<>(config.texts().keySet());
        dropped.removeAll(lines.keySet());
        byte[] edited;
        try {
            edited = SettingsFile.read(file).edited(lines, dropped);
            edited = VolumeConfig.parse(edited, shown(file)).equals(config) ? edited : config.encode();
        } catch (NoSuchFileException | VarveException e) {
            edited = config.encode();
        }
        replace(file, edited);
    }

    /** Gives a folder that has only a journal its configuration file. */
    public static void configureFromJournal(Path folder, UUID id, KeySource keys) throws IOException {
        byte[] config = ConfigRestorer.newestConfig(folder, new LocalStorage(folder), id, keys);
        if (config == null) {
            throw new VarveException(Reason.DAMAGED, "the journal has lost the volume's configuration");
        }
        write(folder, config);
    }

    /** Writes a small file atomically; durable on return. */
    public static void replace(Path file, byte[] content) throws IOException {
        Path temporary = Files.write(file.resolveSibling(file.getFileName() + ".new"), content);
        LocalStorage.force(temporary);
        Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
        LocalStorage.force(file.toAbsolutePath().resolveSibling("."));
    }

    private static VarveException unusable(Path folder, String problem, IOException cause) throws IOException {
        return JournalFile.list(new LocalStorage(folder)).isEmpty()
                ? new VarveException(
                        Reason.NOT_A_VOLUME,
                        shown(folder) + " is not a Varve volume; `varve init` makes a volume",
                        cause)
                : new VarveException(
                        Reason.INVALID,
                        problem + "; correct it, or let `varve reindex` restore it from the journal",
                        cause);
    }

    /** Refuses anything but a folder that is empty or does not exist. */
    public static void checkVacant(Path folder) throws IOException {
        if (!Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
            return;
        }
        if (!Files.isDirectory(folder)) {
            throw new VarveException(Reason.NOT_A_FOLDER, shown(folder) + " is not a folder");
        }
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            for (Path entry : entries) {
                if (!HARMLESS.contains(String.valueOf(entry.getFileName()))) {
                    String what = hasJournal(folder) ? " is a volume already" : " is not empty";
                    throw new VarveException(
                            Reason.EXISTS, shown(folder) + what + "; a new volume needs a new or empty folder");
                }
            }
        }
    }
}
