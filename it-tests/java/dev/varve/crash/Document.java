package dev.varve.crash;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.FileVersion;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.zip.CRC32C;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** A file that one thread saves again and again on a mount with versions, and the history that it must then have. */
final class Document {
    private final Path mount;
    private final String name;
    private final byte[] text;
    private String folder;
    private byte[] content = {};

    /** A print of each acknowledged version, oldest first. */
    private final List<String> saved = new CopyOnWriteArrayList<>();
    /** What the save that is under way may leave as one more version. */
    private final List<String> pending = new ArrayList<>();
    /** The index and print of each state that a save has passed through. */
    private final Set<String> passing = new HashSet<>();

    private boolean pendingIsDurable;
    /** So many versions were acknowledged when the replica's last finished update began. */
    private volatile int replicated;

    /** The name's ending chooses gzip, zip or plain text. */
    Document(Path mount, String folder, String name, byte[] text) {
        this.mount = mount;
        this.folder = folder;
        this.name = name;
        this.text = text;
    }

    String path() {
        return "/" + folder + "/" + name;
    }

    void movedTo(String newFolder) {
        folder = newFolder;
    }

    int versions() {
        return saved.size();
    }

    void replicated(int versions) {
        replicated = versions;
    }

    /** Saves a version in one of the ways that programs do. */
    void save(Random random) throws IOException {
        Path file = mount.resolve(folder).resolve(name);
        int way = content.length == 0 ? 0 : random.nextInt(6);
        byte[] next = encode(name, TestVolume.edited(random.nextLong(), text, 1 + text.length / 4));
        int from = 0;
        if (way == 4) {
            byte[] more = encode(name, TestVolume.text(random.nextLong(), 2000));
            from = content.length;
            next = ByteBuffer.allocate(from + more.length)
                    .put(content)
                    .put(more)
                    .array();
        } else if (way == 5) {
            from = random.nextInt(content.length);
            next = content.clone();
            next[from]++;
        }
        pending.add(print(next));
        if (way == 2 || way == 3) {
            // Such a name is excluded from locks and versions.
            Path temporary = Files.write(file.resolveSibling("." + name + ".saving"), next);
            Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
            Writers.sync(file.getParent());
        } else {
            // The first change makes the sealed state a former version, and a draft that starts out equal to it.
            mayStopAt(content);
            try (FileChannel channel = way < 2
                    ? FileChannel.open(file, CREATE, TRUNCATE_EXISTING, WRITE)
                    : FileChannel.open(file, WRITE)) {
                OutputStream out = Channels.newOutputStream(channel.position(from));
                if (way == 1) {
                    from = 1 + random.nextInt(next.length - 1);
                    mayStopAt(Arrays.copyOf(next, from));
                    out.write(next, 0, from);
                    channel.force(true);
                    pending.remove(print(content));
                    pendingIsDurable = true;
                }
                out.write(next, from, way == 5 ? 1 : next.length - from);
                channel.force(true);
            }
        }
        acknowledge(next);
        // The kernel tells of a close after it has returned, and on a starved machine later than the mount waits.
        while (Arrays.equals((byte[]) Files.getAttribute(file, "user:varve.state"), "draft".getBytes(UTF_8))) {
            Thread.yield();
        }
    }

    /** Compares the history after a crash, and from then on expects what it found. */
    void recover(Volume volume) throws IOException {
        List<String> found = history(volume);
        Path file = mount.resolve(folder).resolve(name);
        byte[] now = found.isEmpty() ? content : Files.readAllBytes(file);
        if (pendingIsDurable || found.size() > saved.size()) {
            assertThat(print(now)).as("%s, after %s", path(), saved).isIn(pending);
            acknowledge(now);
        }
        pending.clear();
        assertThat(found).as(path()).isEqualTo(saved);
        assertThat(print(now)).as(path()).isEqualTo(print(content));
    }

    void assertWholeIn(Volume volume) throws IOException {
        assertThat(history(volume)).as(path()).isEqualTo(saved);
    }

    /** The replica may be behind, and its newest version may have been caught in the middle of a save. */
    void assertPlausibleIn(Volume replica) throws IOException {
        List<String> found = history(replica);
        assertThat(found.size()).as("versions of %s in the replica", path()).isBetween(replicated, saved.size());
        for (int i = 0; i < found.size(); i++) {
            if (i < replicated || i < found.size() - 1 || !passing.contains(i + " " + found.get(i))) {
                assertThat(found.get(i))
                        .as("%s in the replica: %s", path(), found)
                        .isEqualTo(saved.get(i));
            }
        }
    }

    private void mayStopAt(byte[] state) {
        pending.add(print(state));
        passing.add(saved.size() + " " + print(state));
    }

    private void acknowledge(byte[] bytes) {
        content = bytes;
        saved.add(print(bytes));
        pending.clear();
        pendingIsDurable = false;
    }

    private List<String> history(Volume volume) throws IOException {
        List<String> prints = new ArrayList<>();
        if (volume.exists(path())) {
            for (FileVersion version : volume.history().versions(path()).toList()) {
                try (InputStream in = Channels.newInputStream(volume.history().get(path(), version.number()))) {
                    prints.add(print(in.readAllBytes()));
                }
            }
        }
        return prints;
    }

    static String print(byte[] bytes) {
        CRC32C checksum = new CRC32C();
        checksum.update(bytes);
        return bytes.length + ":" + Long.toHexString(checksum.getValue());
    }

    static byte[] encode(String name, byte[] text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        if (name.endsWith(".gz")) {
            try (OutputStream out = new GZIPOutputStream(bytes)) {
                out.write(text);
            }
        } else if (name.endsWith(".zip")) {
            try (ZipOutputStream out = new ZipOutputStream(bytes)) {
                for (int part = 0; part < 2; part++) {
                    out.putNextEntry(new ZipEntry("part" + part));
                    out.write(text, part * (text.length / 2), text.length / 2);
                }
            }
        } else {
            bytes.write(text);
        }
        return bytes.toByteArray();
    }
}
