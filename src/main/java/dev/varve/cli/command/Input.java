package dev.varve.cli.command;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import dev.varve.fuse.MountPoint;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A parsed command line. A key is an option's name, such as {@code --grace}, or a parameter's label, such as
 * {@code PATH}. A value that makes no sense is a {@link UsageException}.
 */
public final class Input {
    private final List<Declared> declared;
    private final Line line;
    private final List<String> arguments;

    /** Null until VOLUME has been looked at. */
    private @Nullable Location location;

    /** A volume's folder, and its mount if that is how the user named it. */
    private record Location(Path folder, @Nullable MountedPaths mount) {}

    public interface Parser<T> {
        T parse(String text) throws VarveException;
    }

    Input(List<Declared> declared, Line line, List<String> arguments) {
        this.declared = declared;
        this.line = line;
        this.arguments = arguments;
    }

    /** All that followed the command's name. */
    public List<String> arguments() {
        return arguments;
    }

    /** Whether an option or parameter was given. */
    public boolean has(String key) {
        return !all(key).isEmpty();
    }

    public boolean flag(String name) {
        return "true".equals(text(name));
    }

    /** The values given, in the form of {@link Arguments}. */
    public List<String> all(String key) {
        return line.values().getOrDefault(find(key).key(), List.of());
    }

    /** The long names of the options on the line, in their order, and each as often as it was given. */
    public List<String> options() {
        return line.options();
    }

    @Nullable
    public String text(String key) {
        return has(key) ? all(key).get(0) : null;
    }

    /** The value of an option or parameter that was given. */
    public <T> T value(String key, Parser<T> parser) {
        return values(key, parser).get(0);
    }

    public <T> T value(String key, Parser<T> parser, T fallback) {
        return has(key) ? value(key, parser) : fallback;
    }

    public <T> List<T> values(String key, Parser<T> parser) {
        List<T> values = new ArrayList<>();
        for (String text : all(key)) {
            values.add(parse(key, text, parser));
        }
        return values;
    }

    /** Parses a text that belongs to {@code key}. A failure is a usage error that names the key. */
    public static <T> T parse(String key, String text, Parser<T> parser) {
        try {
            return parser.parse(text);
        } catch (VarveException e) {
            throw new UsageException(key + ": " + e.getMessage());
        }
    }

    /** Fails if one of the options was given. The message is its name, followed by {@code reason}. */
    public void refuse(List<String> options, String reason) {
        for (String option : options) {
            if (has(option)) {
                throw new UsageException(option + " " + reason);
            }
        }
    }

    /** Fails if the flag and the other option are both in effect. */
    public void refuseBoth(String flag, String other) {
        if (flag(flag) && (find(other).isFlag() ? flag(other) : has(other))) {
            throw new UsageException(flag + " and " + other + " exclude each other");
        }
    }

    /** A required host path, as raw bytes. */
    public byte[] bytes(String key) {
        String text = all(key).get(0);
        if (text.isEmpty()) {
            throw new UsageException(key + " is empty");
        }
        return Arguments.bytes(text);
    }

    /** A path inside the volume; the root if it was left out. */
    public VolumePath path(String key) throws VarveException {
        if (has(key)) {
            return paths(key).get(0);
        }
        MountedPaths mount = mount();
        return mount == null ? VolumePath.ROOT : mount.root();
    }

    /** Paths inside the volume. If VOLUME is a mount point, they may be given as they appear under it. */
    public List<VolumePath> paths(String key) throws VarveException {
        MountedPaths mount = mount();
        return values(
                key,
                text -> mount == null
                        ? VolumePath.of(Arguments.bytes(text))
                        : mount.resolve(Arguments.bytes(text)).present());
    }

    /** The same as {@link #path}, for a command that can read the past. */
    public DatedPath datedPath(String key) throws VarveException {
        MountedPaths mount = mount();
        return mount == null || !has(key)
                ? new DatedPath(path(key), null)
                : value(key, text -> mount.resolve(Arguments.bytes(text)));
    }

    /** The volume's folder, also if VOLUME is the mount point. */
    public Path volume() throws VarveException {
        return location().folder;
    }

    /** The same, after making sure that it is a volume's. */
    public Path existingVolume() throws IOException {
        VolumeFolder.read(volume());
        return volume();
    }

    private @Nullable MountedPaths mount() throws VarveException {
        return line.values().containsKey("VOLUME") ? location().mount : null;
    }

    private Location location() throws VarveException {
        if (location == null) {
            location = locate();
        }
        return location;
    }

    private Location locate() throws VarveException {
        byte[] bytes = bytes("VOLUME");
        String text = all("VOLUME").get(0);
        if (!Arguments.isText(text) || !looksLikeVolume(Path.of(text))) {
            try {
                MountPoint point = MountPoint.of(bytes);
                return new Location(point.volume(), new MountedPaths(HostPaths.toPath(point.bytes()), point.root()));
            } catch (IOException notMounted) {
                // Otherwise whoever opens the folder says what is wrong with it.
                MountedPaths.refuseAsVolume(bytes);
            }
        }
        if (!Arguments.isText(text)) {
            throw new VarveException(
                    Reason.INVALID, Name.display(bytes) + ": the path of a volume's folder must be valid UTF-8");
        }
        return new Location(Path.of(text), null);
    }

    /** This spares most commands the table of mounts. */
    private static boolean looksLikeVolume(Path folder) {
        return Files.isRegularFile(folder.resolve("config"))
                && Files.isDirectory(folder.resolve("journal"))
                && Files.isDirectory(folder.resolve("packs"));
    }

    private Declared find(String key) {
        Declared found = Line.find(declared, key);
        if (found == null) {
            throw new IllegalArgumentException("no option or parameter " + key);
        }
        return found;
    }
}
