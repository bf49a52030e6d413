package dev.varve.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.control.Described;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.net.URI;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A path in a volume's file system. Like the host's, it is bytes, so that a name which is not UTF-8 can be listed and opened. */
final class FilePath implements Path {
    private final VolumeFileSystem fileSystem;

    /** One character for each byte, without repeated or trailing slashes. */
    private final String raw;

    private FilePath(VolumeFileSystem fileSystem, String raw) {
        this.fileSystem = fileSystem;
        this.raw = raw;
    }

    static FilePath of(VolumeFileSystem fileSystem, byte[] bytes) {
        String raw = new String(bytes, ISO_8859_1).replaceAll("//+", "/");
        if (raw.indexOf(0) >= 0) {
            throw new InvalidPathException(Name.display(bytes), "a path cannot contain a NUL character");
        }
        return new FilePath(
                fileSystem, raw.length() > 1 && raw.endsWith("/") ? raw.substring(0, raw.length() - 1) : raw);
    }

    static FilePath cast(Path path) {
        if (requireNonNull(path) instanceof FilePath ours) {
            return ours;
        }
        throw new ProviderMismatchException(path + " is not a path in a volume");
    }

    byte[] bytes() {
        return raw.getBytes(ISO_8859_1);
    }

    @Override
    public VolumeFileSystem getFileSystem() {
        return fileSystem;
    }

    @Override
    public boolean isAbsolute() {
        return raw.startsWith("/");
    }

    @Override
    public @Nullable Path getRoot() {
        return isAbsolute() ? with("/") : null;
    }

    @Override
    public @Nullable Path getFileName() {
        return raw.equals("/") ? null : with(raw.substring(raw.lastIndexOf('/') + 1));
    }

    @Override
    public @Nullable Path getParent() {
        int slash = raw.lastIndexOf('/');
        return slash < 0 || raw.equals("/") ? null : with(raw.substring(0, Math.max(1, slash)));
    }

    @Override
    public int getNameCount() {
        return raw.isEmpty() ? 1 : names().size();
    }

    @Override
    public Path getName(int index) {
        return subpath(index, index + 1);
    }

    @Override
    public Path subpath(int begin, int end) {
        if (begin < 0 || end <= begin || end > getNameCount()) {
            throw new IllegalArgumentException(this + " has no names from " + begin + " to " + end);
        }
        return raw.isEmpty() ? this : with(String.join("/", names().subList(begin, end)));
    }

    @Override
    public boolean startsWith(Path other) {
        return requireNonNull(other) instanceof FilePath that
                && that.fileSystem == fileSystem
                && (raw.equals(that.raw)
                        || (!that.raw.isEmpty() && raw.startsWith(that.raw.equals("/") ? "/" : that.raw + "/")));
    }

    @Override
    public boolean endsWith(Path other) {
        return requireNonNull(other) instanceof FilePath that
                && that.fileSystem == fileSystem
                && (raw.equals(that.raw) || (!that.raw.isEmpty() && raw.endsWith("/" + that.raw)));
    }

    @Override
    public FilePath normalize() {
        List<String> kept = new ArrayList<>();
        for (String name : names()) {
            boolean up = name.equals("..");
            if (up && !kept.isEmpty() && !kept.get(kept.size() - 1).equals("..")) {
                kept.remove(kept.size() - 1);
            } else if (up ? !isAbsolute() : !name.equals(".")) {
                kept.add(name);
            }
        }
        return with((isAbsolute() ? "/" : "") + String.join("/", kept));
    }

    @Override
    public FilePath resolve(Path other) {
        FilePath that = cast(other);
        if (that.isAbsolute() || raw.isEmpty()) {
            return with(that.raw);
        }
        return that.raw.isEmpty() ? this : with((raw.equals("/") ? "" : raw) + "/" + that.raw);
    }

    @Override
    public Path relativize(Path other) {
        FilePath that = cast(other);
        if (that.isAbsolute() != isAbsolute()) {
            throw new IllegalArgumentException("only one of " + this + " and " + that + " is absolute");
        }
        if (raw.isEmpty()) {
            return with(that.raw);
        }
        List<String> from = normalize().names();
        List<String> to = that.normalize().names();
        int common = 0;
        while (common < Math.min(from.size(), to.size()) && from.get(common).equals(to.get(common))) {
            common++;
        }
        if (from.subList(common, from.size()).contains("..")) {
            throw new IllegalArgumentException("there is no telling the way from " + this + " to " + that);
        }
        List<String> way = new ArrayList<>(Collections.nCopies(from.size() - common, ".."));
        way.addAll(to.subList(common, to.size()));
        return with(String.join("/", way));
    }

    @Override
    public URI toUri() {
        return Uris.of(fileSystem.folder(), toAbsolutePath().bytes());
    }

    /** The working folder is the root. */
    @Override
    public FilePath toAbsolutePath() {
        return isAbsolute() ? this : with("/" + raw);
    }

    @Override
    public Path toRealPath(LinkOption... options) throws IOException {
        Described entry = fileSystem.existing(this, PathOperations.follows(options));
        return of(fileSystem, entry.node().path().bytes());
    }

    @Override
    public WatchKey register(WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers) {
        requireNonNull(watcher);
        throw new ProviderMismatchException("a volume's file system cannot be watched");
    }

    @Override
    public int compareTo(Path other) {
        return raw.compareTo(((FilePath) other).raw);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof FilePath that && fileSystem == that.fileSystem && raw.equals(that.raw);
    }

    @Override
    public int hashCode() {
        return raw.hashCode();
    }

    @Override
    public String toString() {
        return new String(bytes(), UTF_8);
    }

    /** The empty path has none. */
    private List<String> names() {
        String relative = isAbsolute() ? raw.substring(1) : raw;
        return relative.isEmpty() ? List.of() : List.of(relative.split("/", -1));
    }

    private FilePath with(String other) {
        return new FilePath(fileSystem, other);
    }
}
