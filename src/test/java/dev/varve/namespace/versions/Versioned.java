package dev.varve.namespace.versions;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.Versions;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.tree.Walk;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Short ways to make and read the history of a {@link TestVolume}. */
public final class Versioned {
    private Versioned() {}

    /** A volume without grace, with settings as pairs of key and value. */
    public static TestVolume create(Path folder, String... settings) throws IOException {
        VolumeConfig config = VolumeConfig.defaults().with("grace", "0").with("lock-after", "0");
        for (int i = 0; i < settings.length; i += 2) {
            config = config.with(settings[i], settings[i + 1]);
        }
        return new TestVolume(folder, config);
    }

    /** Writes over a file in place, or creates it, as a program on the mount would. */
    public static void save(TestVolume volume, String path, String text) throws IOException {
        volume.time.pass(Duration.ofMillis(1));
        boolean exists = volume.namespace().find(path(path)) != null;
        try (OpenFile file = exists ? volume.open(path, true) : volume.create(path)) {
            file.truncate(0);
            TestVolume.write(file, 0, text.getBytes(UTF_8));
        }
    }

    public static void rename(TestVolume volume, String from, String to) throws IOException {
        volume.namespace().names().rename(path(from), path(to), CALLER);
    }

    /** A moment after all changes so far, and a second before the next. */
    public static Instant mark(TestVolume volume) {
        Instant now = volume.namespace().versions().now();
        volume.time.pass(Duration.ofSeconds(1));
        return now;
    }

    static String text(TestVolume volume, String path, Instant time) throws IOException {
        return new String(read(volume, volume.namespace().versions().lookup(path(path), time)), UTF_8);
    }

    static List<Version> versions(TestVolume volume, String path) throws IOException {
        return volume.namespace().versions().of(path(path)).next(1000);
    }

    /** The content of each version of a file. */
    static List<String> texts(TestVolume volume, String path) throws IOException {
        List<String> texts = new ArrayList<>();
        for (Version version : versions(volume, path)) {
            texts.add(new String(read(volume, version.node()), UTF_8));
        }
        return texts;
    }

    /** Returns the refusals. */
    public static List<String> purge(TestVolume volume, String path) throws IOException {
        List<String> refusals = new ArrayList<>();
        volume.namespace().versions().purge(path(path), true, CALLER, refusal -> refusals.add(refusal.toString()));
        return refusals;
    }

    public static Versions.Restored restore(TestVolume volume, String path, Instant time, String target)
            throws IOException {
        return volume.namespace().versions().restore(path(path), time, path(target), CALLER, refusal -> {
            throw refusal;
        });
    }

    static Map<String, String> tree(TestVolume volume, String path) throws IOException {
        return tree(volume, volume.node(path));
    }

    static Map<String, String> tree(TestVolume volume, String path, Instant time) throws IOException {
        return tree(volume, volume.namespace().versions().lookup(path(path), time));
    }

    /** All that a restore must give back, by path below the top: content, metadata, and which names are one file. */
    private static Map<String, String> tree(TestVolume volume, Node top) throws IOException {
        Map<String, String> entries = new TreeMap<>();
        Map<Long, String> firstNames = new HashMap<>();
        Walk walk = volume.namespace().walk(top);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            if (step.leaving()) {
                continue;
            }
            Node node = step.node();
            String name = node.path()
                    .toString()
                    .substring(top.path().isRoot() ? 0 : top.path().toString().length());
            Inode inode = volume.namespace().stat(node);
            StringBuilder text = new StringBuilder(Integer.toOctalString(inode.mode()) + " " + inode.uid() + ":"
                    + inode.gid() + " " + inode.modified() + " " + inode.accessed() + " "
                    + new String(inode.target(), UTF_8) + " "
                    + firstNames.computeIfAbsent(inode.number(), unused -> name));
            volume.namespace()
                    .attributes()
                    .metadata(inode)
                    .xattrs()
                    .forEach((key, value) -> text.append(" " + key + Arrays.toString(value)));
            if (node.type() == FileType.FILE) {
                text.append(" " + inode.size() + " " + Arrays.hashCode(read(volume, node)));
            }
            entries.put(name, text.append(" links " + inode.links()).toString());
        }
        return entries;
    }

    public static byte[] read(TestVolume volume, Node node) throws IOException {
        try (OpenFile file = volume.namespace().files().open(node, false)) {
            byte[] bytes =
                    new byte[Math.toIntExact(volume.namespace().stat(node).size())];
            assertThat(file.read(0, bytes, 0, bytes.length)).isEqualTo(bytes.length);
            return bytes;
        }
    }
}
