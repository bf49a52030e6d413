package dev.varve.nio;

import dev.varve.control.Edit;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The views {@code basic}, {@code owner} and {@code posix}, which differ only in the attributes that they name. */
record PosixView(String name, FilePath path, boolean follow) implements PosixFileAttributeView, NamedView {
    private static final List<String> BASIC = List.of(
            "size",
            "lastModifiedTime",
            "lastAccessTime",
            "creationTime",
            "isRegularFile",
            "isDirectory",
            "isSymbolicLink",
            "isOther",
            "fileKey");

    @Override
    public PosixFileAttributes readAttributes() throws IOException {
        return new EntryAttributes(
                path.getFileSystem().folder(), path.getFileSystem().existing(path, follow));
    }

    @Override
    public void setTimes(@Nullable FileTime modified, @Nullable FileTime accessed, @Nullable FileTime created)
            throws IOException {
        if (modified != null || accessed != null) {
            set(AttributeChange.times(
                    accessed == null ? null : accessed.toInstant(), modified == null ? null : modified.toInstant()));
        }
    }

    @Override
    public void setPermissions(Set<PosixFilePermission> permissions) throws IOException {
        set(AttributeChange.permissions(EntryAttributes.bits(permissions)));
    }

    @Override
    public UserPrincipal getOwner() throws IOException {
        return readAttributes().owner();
    }

    @Override
    public void setOwner(UserPrincipal owner) throws IOException {
        set(AttributeChange.owner(Principals.number(owner, false), null));
    }

    @Override
    public void setGroup(GroupPrincipal group) throws IOException {
        set(AttributeChange.owner(null, Principals.number(group, true)));
    }

    @Override
    public Map<String, Object> readAll(List<String> wanted) throws IOException {
        wanted.stream().filter(attribute -> !attribute.equals("*")).forEach(this::check);
        PosixFileAttributes all = readAttributes();
        Map<String, Object> values = new HashMap<>();
        for (String attribute : wanted.contains("*") ? names() : wanted) {
            values.put(
                    attribute,
                    switch (attribute) {
                        case "size" -> all.size();
                        case "lastModifiedTime" -> all.lastModifiedTime();
                        case "lastAccessTime" -> all.lastAccessTime();
                        case "creationTime" -> all.creationTime();
                        case "isRegularFile" -> all.isRegularFile();
                        case "isDirectory" -> all.isDirectory();
                        case "isSymbolicLink" -> all.isSymbolicLink();
                        case "isOther" -> all.isOther();
                        case "fileKey" -> all.fileKey();
                        case "owner" -> all.owner();
                        case "group" -> all.group();
                        default -> all.permissions();
                    });
        }
        return values;
    }

    @Override
    public void set(String attribute, Object value) throws IOException {
        check(attribute);
        switch (attribute) {
            case "lastModifiedTime" -> setTimes((FileTime) value, null, null);
            case "lastAccessTime" -> setTimes(null, (FileTime) value, null);
            case "creationTime" -> setTimes(null, null, (FileTime) value);
            case "owner" -> setOwner((UserPrincipal) value);
            case "group" -> setGroup((GroupPrincipal) value);
            case "permissions" -> set(AttributeChange.permissions(EntryAttributes.bits((Set<?>) value)));
            default -> throw new IllegalArgumentException(name + ":" + attribute + " cannot be set");
        }
    }

    private List<String> names() {
        return switch (name) {
            case "basic" -> BASIC;
            case "owner" -> List.of("owner");
            default ->
                Stream.concat(BASIC.stream(), Stream.of("owner", "group", "permissions"))
                        .toList();
        };
    }

    private void check(String attribute) {
        if (!names().contains(attribute)) {
            throw new IllegalArgumentException("the view " + name + " has no attribute " + Name.quote(attribute));
        }
    }

    private void set(AttributeChange change) throws IOException {
        VolumeFileSystem fileSystem = path.getFileSystem();
        fileSystem.call(
                path,
                null,
                new Edit.SetAttributes(fileSystem.resolve(path, follow).path(), change));
    }
}
