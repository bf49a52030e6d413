package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.OuterVolume;
import dev.varve.folder.VolumeFolder;
import dev.varve.keys.AmbientKeys;
import dev.varve.keys.KeySource;
import dev.varve.mirror.RemoteSettings;
import dev.varve.namespace.path.Name;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.LocalStorage;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where another copy of a volume is. It holds no secret. */
public sealed interface TargetAddress {
    /** How messages and {@code stats} name it. */
    String name();

    /** The server of a bucket, if one was chosen; otherwise empty. */
    default String endpoint() {
        return "";
    }

    /** Refuses the volume's own folder, and anything in it. */
    default void checkApart(Path volume) throws VarveException {}

    /** It changes nothing yet. */
    Target open() throws IOException;

    /** The same with the key for promoting a folder of this host. */
    default Target open(KeySource keys) throws IOException {
        return open();
    }

    /** Takes a folder's path, {@code ssh://[USER@]HOST[:PORT]/PATH} or {@code s3://BUCKET/PREFIX}. */
    static TargetAddress parse(String text) throws VarveException {
        String start = text.toLowerCase(Locale.ROOT);
        if (start.startsWith("s3:")) {
            return new S3(new BucketAddress(BucketAddress.parseUrl(text), "", ""));
        }
        if (start.startsWith("ssh:")) {
            return Ssh.parse(text);
        }
        // Taken for a folder, scp's HOST:PATH would quietly put the second copy on this disk.
        if (text.isEmpty() || text.matches("(?s)[^/]*:.*")) {
            throw new VarveException(
                    Reason.INVALID,
                    "write a folder, ssh://[USER@]HOST[:PORT]/PATH or s3://BUCKET/PREFIX; begin a folder that has a"
                            + " colon in its name with ./");
        }
        return new Folder(realPath(parsePath(text)));
    }

    static Path parsePath(String text) throws VarveException {
        try {
            return Path.of(text);
        } catch (InvalidPathException e) {
            throw new VarveException(Reason.INVALID, Name.quote(text) + " is not a path", e);
        }
    }

    /** The absolute path, with the symbolic links resolved in as much of it as exists. */
    static Path realPath(Path path) {
        Path absolute = path.toAbsolutePath();
        try {
            return absolute.toRealPath();
        } catch (IOException e) {
            Path parent = absolute.getParent();
            return parent == null
                    ? absolute
                    : realPath(parent).resolve(absolute.getFileName()).normalize();
        }
    }

    /** A folder of this host, by its {@link #realPath}. */
    record Folder(Path path) implements TargetAddress {
        @Override
        public String name() {
            return path.toString();
        }

        @Override
        public Target open() {
            return open(AmbientKeys.usual());
        }

        @Override
        public Target open(KeySource keys) {
            return new FolderTarget(path, new LocalStorage(path), keys);
        }

        @Override
        public void checkApart(Path volume) throws VarveException {
            if (path.startsWith(realPath(volume))) {
                throw new VarveException(
                        Reason.INVALID,
                        VolumeFolder.shown(path) + " is the volume's own folder, or lies in it; choose another");
            }
            if (realPath(volume).equals(OuterVolume.of(path))) {
                throw new VarveException(
                        Reason.INVALID, VolumeFolder.shown(path) + " is on the volume's own mount; choose another");
            }
        }
    }

    /**
     * A folder of another host.
     *
     * @param login {@code [USER@]HOST}
     * @param port 0 for the one that ssh chooses
     * @param path absolute, or from the user's home
     * @param rsh a command for the local shell to run in place of {@code ssh}, or empty
     * @param program how the other host's shell finds Varve
     */
    record Ssh(String name, String login, int port, String path, String rsh, String program) implements TargetAddress {
        // Neither the user nor the host starts with a hyphen, so ssh cannot take them for options.
        private static final Pattern URL = Pattern.compile(
                "(?i:ssh)://(\\w[\\w.@+-]*@)?(\\w[\\w.-]*|\\[[0-9a-fA-F:.]+(?:%\\w+)?])(?::([0-9]{1,5}))?(/\\P{Cntrl}*[^/\\p{Cntrl}])/*");

        private static Ssh parse(String text) throws VarveException {
            Matcher parts = URL.matcher(text);
            int port = parts.matches() && parts.group(3) != null ? Integer.parseInt(parts.group(3)) : 0;
            if (!parts.matches() || port > 0xffff || (port == 0 && parts.group(3) != null)) {
                // What was typed is not repeated, since it may hold a password.
                throw new VarveException(Reason.INVALID, "write ssh://[USER@]HOST[:PORT]/PATH, without a password");
            }
            String login = Objects.requireNonNullElse(parts.group(1), "")
                    + parts.group(2).replaceAll("[\\[\\]]", "");
            String path = parts.group(4).replaceFirst("^/~(/+|$)", "./");
            return new Ssh("ssh" + text.substring(3, parts.end(4)), login, port, path, "", "varve");
        }

        public Ssh withRsh(String command) throws VarveException {
            return new Ssh(name, login, port, path, command(command), program);
        }

        public Ssh withProgram(String command) throws VarveException {
            return new Ssh(name, login, port, path, rsh, command(command));
        }

        @Override
        public Target open() throws IOException {
            return new TargetProxy(new SshChannel(this), "on " + login + ", ");
        }

        private static String command(String text) throws VarveException {
            if (text.isBlank() || text.strip().startsWith("-") || text.contains("\0")) {
                throw new VarveException(Reason.INVALID, "write a command");
            }
            return text.strip();
        }
    }

    /** A prefix in a bucket. */
    record S3(BucketAddress bucket) implements TargetAddress {
        @Override
        public String name() {
            return bucket.url();
        }

        @Override
        public String endpoint() {
            return bucket.endpoint();
        }

        @Override
        public Target open() throws VarveException {
            EngineOptions options = EngineOptions.of(EngineOptions.Access.READ_ONLY);
            RemoteSettings settings = RemoteSettings.of(bucket, RemoteSettings.DEFAULT_CACHE);
            return new BucketTarget(settings, settings.connect(), options.time(), options.memory() / 8);
        }
    }
}
