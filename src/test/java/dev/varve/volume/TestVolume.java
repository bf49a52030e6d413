package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.ByteSource;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.VolumeConfig;
import dev.varve.gc.ColdCollector;
import dev.varve.gc.Collector;
import dev.varve.gc.GcReport;
import dev.varve.keys.KeySource;
import dev.varve.keys.Secret;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Framing;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A real volume in a folder, with short ways to do what most tests need. */
public final class TestVolume implements AutoCloseable {
    public static final Caller CALLER = new Caller(1000, 1000);

    /** The content of the key file of every encrypted volume in the tests, the samples included. */
    public static final String KEY = "the key of the volumes in Varve's tests\n";

    public static final KeySource KEYS = new KeySource() {
        @Override
        public Secret secret(Purpose purpose, String volume) throws VarveException {
            return Secret.ofKeyBytes(KEY.getBytes(UTF_8), "the key");
        }

        @Override
        public void notEncrypted(String volume) {}
    };

    public final Path folder;
    public final FakeTime time;
    private Function<Path, Storage> storage = LocalStorage::new;
    private long memory = 256 << 20;
    private Engine engine;

    public TestVolume(Path folder) throws IOException {
        this(folder, VolumeConfig.defaults());
    }

    public TestVolume(Path folder, VolumeConfig config) throws IOException {
        this.folder = folder;
        this.time = new FakeTime();
        Engine.create(folder, Encrypted.Switch.applyTo(config), options());
        open();
    }

    private TestVolume(Path folder, boolean reindex, FakeTime time) throws IOException {
        this.folder = folder;
        this.time = time;
        engine = reindex ? Engine.reindex(folder, options()) : Engine.open(folder, options());
    }

    public static TestVolume existing(Path folder, boolean reindex) throws IOException {
        return new TestVolume(folder, reindex, new FakeTime());
    }

    public static TestVolume existing(Path folder, FakeTime time) throws IOException {
        return new TestVolume(folder, false, time);
    }

    /** A new volume whose default is written as for {@code --generalized}. */
    public static TestVolume generalized(Path folder, String split) throws IOException {
        return new TestVolume(folder, VolumeConfig.defaults().withSplit(VolumeConfig.parseSplit(split)));
    }

    /** Little-endian 16-bit samples of one wandering signal, whose lowest 4 bits are noise that differs by take. */
    public static byte[] recording(long take, int length) {
        SplittableRandom signal = new SplittableRandom(-1);
        byte[] bytes = random(take, length);
        int level = 0;
        for (int at = 0; at + 1 < length; at += 2) {
            level += signal.nextInt(-20, 21);
            bytes[at] = (byte) (level << 4 | (bytes[at] & 15));
            bytes[at + 1] = (byte) (level >> 4);
        }
        return bytes;
    }

    /** Compressible lines, all different. */
    public static byte[] text(long seed, int length) {
        SplittableRandom random = new SplittableRandom(seed);
        StringBuilder text = new StringBuilder();
        while (text.length() < length) {
            text.append("record ")
                    .append(random.nextInt(1 << 24))
                    .append(" holds ")
                    .append(random.nextInt(1000))
                    .append(" items\n");
        }
        return Arrays.copyOf(text.toString().getBytes(UTF_8), length);
    }

    /** A copy in which a few bytes differ about every {@code spacing} bytes. */
    public static byte[] edited(long seed, byte[] original, int spacing) {
        SplittableRandom random = new SplittableRandom(seed);
        byte[] bytes = original.clone();
        for (int at = random.nextInt(spacing); at + 4 < bytes.length; at += 4 + random.nextInt(2 * spacing)) {
            ByteBuffer.wrap(bytes).putInt(at, random.nextInt());
        }
        return bytes;
    }

    public static void copyFolder(Path from, Path to) throws IOException {
        Files.createDirectories(to);
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(from)) {
            for (Path entry : entries) {
                if (Files.isDirectory(entry)) {
                    copyFolder(entry, to.resolve(entry.getFileName()));
                } else {
                    try {
                        Files.copy(entry, to.resolve(entry.getFileName()));
                    } catch (NoSuchFileException e) {
                        // RocksDB has deleted it meanwhile.
                    }
                }
            }
        }
    }

    public static void deleteFolder(Path folder) throws IOException {
        try (Stream<Path> all = Files.walk(folder)) {
            for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(path);
            }
        }
    }

    public static void flipBit(Path file, long offset) throws IOException {
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
            open.seek(offset);
            int value = open.read();
            open.seek(offset);
            open.write(value ^ 0x10);
        }
    }

    /** In an encrypted volume, the key slots come before it. */
    public static long firstRecordIn(Path journalFile) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(journalFile));
        boolean slots = bytes.getInt(Framing.HEADER_SIZE) == EnvelopeFile.KEY_SLOTS;
        return Framing.HEADER_SIZE + (slots ? Framing.HEAD_SIZE + bytes.getInt(Framing.HEADER_SIZE + 4) : 0);
    }

    public static void assertFails(Reason reason, ThrowingCallable call) {
        assertThatThrownBy(call)
                .isInstanceOfSatisfying(
                        VarveException.class,
                        e -> assertThat(e.reason()).as(e.getMessage()).isEqualTo(reason));
    }

    public static byte[] random(long seed, int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    public static VolumePath path(String path) throws IOException {
        return VolumePath.of(path);
    }

    public static Metadata plainFile() {
        return new Metadata(FileType.FILE, 0644, 1000, 1000, Instant.EPOCH, Instant.EPOCH, 0, new byte[0], Map.of());
    }

    /** Nothing is committed unless the test syncs or closes. */
    public EngineOptions options() {
        return new EngineOptions(EngineOptions.Access.READ_WRITE, memory, false, time, storage, KEYS);
    }

    public Engine engine() {
        return engine;
    }

    public Namespace namespace() {
        return engine.namespace();
    }

    public void useStorage(Function<Path, Storage> factory) {
        storage = factory;
    }

    public void useMemory(long bytes) {
        memory = bytes;
    }

    public void open() throws IOException {
        engine = Engine.open(folder, options());
    }

    public void reopen() throws IOException {
        close();
        open();
    }

    public void reindex() throws IOException {
        close();
        engine = Engine.reindex(folder, options());
    }

    public StoredObject put(String path, byte[] content) throws IOException {
        try (ObjectWriter writer = namespace().newContent()) {
            writer.write(content, 0, content.length);
            StoredObject object = writer.finish();
            namespace().names().createFolders(path(path).parent(), CALLER);
            namespace().names().put(path(path), plainFile(), object, true, CALLER);
            return object;
        }
    }

    public Node node(String path) throws IOException {
        return namespace().lookup(path(path));
    }

    public Inode stat(String path) throws IOException {
        return namespace().stat(node(path));
    }

    public FileState state(String path) throws IOException {
        return namespace().state(stat(path));
    }

    public OpenFile create(String path) throws IOException {
        return namespace().files().create(path(path), 0644, CALLER);
    }

    public OpenFile open(String path, boolean write) throws IOException {
        return namespace().files().open(node(path), write);
    }

    public static void write(OpenFile file, long position, byte[] bytes) throws IOException {
        file.write(position, ByteSource.of(bytes, 0, bytes.length), bytes.length);
    }

    public byte[] read(String path) throws IOException {
        try (OpenFile file = open(path, false)) {
            byte[] bytes = new byte[Math.toIntExact(stat(path).size())];
            assertThat(file.read(0, bytes, 0, bytes.length)).isEqualTo(bytes.length);
            return bytes;
        }
    }

    /** Compares without printing megabytes on failure. */
    public void assertHolds(String path, byte[] expected) throws IOException {
        assertThat(Arrays.mismatch(read(path), expected))
                .as("first difference in %s", path)
                .isEqualTo(-1);
    }

    public void delete(String path) throws IOException {
        namespace().names().deleteTree(path(path), CALLER, refusal -> {
            throw new UncheckedIOException(refusal);
        });
    }

    public GcReport gc() throws IOException {
        return Collector.run(engine, false, Collector.THOROUGH, phase -> {});
    }

    public GcReport recompress(int level) throws IOException {
        return ColdCollector.run(engine, false, level, 0, phase -> {}, (done, total) -> {});
    }

    public List<Finding> check(Checker.Mode mode) throws IOException {
        List<Finding> findings = new ArrayList<>();
        Checker.run(engine, mode, CALLER, findings::add);
        return findings;
    }

    /** The paths that a check names. */
    public List<String> damagedFiles() throws IOException {
        return check(Checker.Mode.REPORT).stream()
                .filter(finding -> finding.path() != null)
                .map(finding -> finding.path().toString())
                .toList();
    }

    public void assertClean() throws IOException {
        assertThat(check(Checker.Mode.REPORT)).isEmpty();
    }

    /** The size of the closed volume's folder. */
    public long size() throws IOException {
        reopen();
        return engine.stats().storedBytes();
    }

    /** The files in one of the volume's folders, sorted. */
    public List<Path> files(String name) throws IOException {
        try (Stream<Path> files = Files.list(folder.resolve(name))) {
            return files.sorted().toList();
        }
    }

    @Override
    public void close() throws IOException {
        if (engine != null) {
            Engine closing = engine;
            engine = null;
            closing.close();
        }
    }
}
