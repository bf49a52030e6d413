package dev.varve.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.index.Change;
import dev.varve.index.Delta;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Framing;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.zip.CRC32C;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;

/** What a later release wrote is refused by name and left as it is, even if {@code config} gives no warning of it. */
class UnknownTagTest {
    private static final int RECORD = 0x5652_4543;
    private static final int FRAME = 0x5646_524d;
    private static final byte[] CONTENT = TestVolume.random(1, 1000);

    @TempDir
    Path folder;

    private TestVolume volume;
    private UUID id;
    private long last;

    @BeforeEach
    void store() throws IOException {
        volume = new TestVolume(folder);
        volume.put("/file", CONTENT);
        volume.put("/garbage", TestVolume.random(2, 5000));
        volume.delete("/garbage");
        volume.reopen();
        id = volume.engine().config().id();
        last = volume.engine().committer().lastRecord();
        volume.close();
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"table 13", "codec 2", "envelope VENC", "has format 2", "(telepathy)", "unknown setting 'key'"})
    void inTheJournal(String what) throws IOException {
        String config = Files.readString(folder.resolve("config"));
        Delta rows = new Delta();
        switch (what) {
            case "table 13" ->
                rows.put(ByteBuffer.allocate(Table.PREFIX).put((byte) 13).array(), new byte[1]);
            case "(telepathy)" ->
                rows.put(
                        Setting.CONFIG.key(),
                        config.replace("features =", "features = telepathy").getBytes(UTF_8));
            case "unknown setting 'key'" -> rows.put(Setting.CONFIG.key(), (config + "key = 1").getBytes(UTF_8));
            default -> {}
        }
        Framing framing = new Framing(id, Framing.JOURNAL, 1, 99);
        Encoder record = Framing.envelope(0)
                .varint(last + 1)
                .varint(1)
                .varint(what.equals("codec 2") ? 2 : 0)
                .sized(rows.encode());
        byte[] file = new Encoder()
                .raw(what.equals("has format 2") ? inFormat2(framing.header()) : framing.header())
                .raw(framing.stamp(
                        record.toBytes(), what.equals("envelope VENC") ? 0x5645_4e43 : RECORD, Framing.HEADER_SIZE))
                .toBytes();
        for (String name : new JournalFile(1, 99, last + 1).names()) {
            Files.write(folder.resolve(name), file);
        }
        Map<String, String> before = truth();
        assertRefused(what, volume::open);
        assertRefused(what, volume::reindex);
        assertRefused(what, volume::open);
        assertThat(truth()).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"codec 2", "recipe op 5"})
    void inAFrame(String what) throws IOException {
        Path pack = volume.files("packs").get(0);
        byte[] bytes = Files.readAllBytes(pack);
        int end =
                Framing.HEADER_SIZE + Framing.HEAD_SIZE + ByteBuffer.wrap(bytes).getInt(Framing.HEADER_SIZE + 4);
        byte[] frame = Arrays.copyOfRange(bytes, Framing.HEADER_SIZE, end);
        Decoder in = new Decoder(frame, Framing.HEAD_SIZE, frame.length - Framing.HEAD_SIZE);
        in.sized();
        int codec = in.skip(1);
        in.varint();
        frame[what.equals("codec 2") ? codec : in.skip(1)] |= what.equals("codec 2") ? (byte) 2 : (byte) 5;
        new Framing(id, Framing.PACK, 1, 1).stamp(frame, FRAME, Framing.HEADER_SIZE);
        Files.write(pack, ByteBuffer.wrap(bytes).put(Framing.HEADER_SIZE, frame).array());

        Map<String, String> before = truth();
        volume.reindex();
        assertRefused(what, () -> volume.read("/file"));
        assertRefused(what, () -> volume.check(Checker.Mode.ACCEPT_LOSS));
        volume.reopen();
        assertThat(truth()).isEqualTo(before);
        assertRefused(what, volume::gc);
        assertThat(pack).hasBinaryContent(bytes);
    }

    @Test
    void inAPacksHeader() throws IOException {
        Path pack = volume.files("packs").get(0);
        Files.write(pack, inFormat2(Files.readAllBytes(pack)));
        Map<String, String> before = truth();
        volume.open();
        assertRefused("has format 2", () -> volume.check(Checker.Mode.ACCEPT_LOSS));
        volume.close();
        assertThat(truth()).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"audit action 9", "file type 3"})
    void inARow(String what) throws IOException {
        volume.open();
        Index index = volume.engine().index();
        boolean audit = what.startsWith("audit");
        byte[] key = audit ? Table.AUDIT.key(1) : Table.ENTRY.key(Inode.ROOT, "file".getBytes(UTF_8));
        byte[] row = index.get(key).clone();
        row[audit ? 1 : 0] = audit ? (byte) 9 : (byte) 3;
        index.apply(new Change().put(key, row));
        volume.reopen();
        Map<String, String> before = truth();
        assertRefused(what, () -> volume.check(Checker.Mode.ACCEPT_LOSS));
        volume.close();
        assertThat(truth()).isEqualTo(before);
    }

    @Test
    void anIndexOfAnotherLayoutIsRebuilt() throws Exception {
        Path index = folder.resolve("index");
        List<ColumnFamilyDescriptor> families = new ArrayList<>();
        try (Options options = new Options()) {
            RocksDB.listColumnFamilies(options, index.toString())
                    .forEach(name -> families.add(new ColumnFamilyDescriptor(name)));
        }
        List<ColumnFamilyHandle> handles = new ArrayList<>();
        try (RocksDB db = RocksDB.open(index.toString(), families, handles)) {
            db.put(new byte[] {0, 1}, new byte[] {2});
            db.delete(Table.ENTRY.key(Inode.ROOT, "file".getBytes(UTF_8)));
            handles.forEach(ColumnFamilyHandle::close);
        }
        volume.open();
        volume.assertHolds("/file", CONTENT);
        volume.assertClean();
    }

    private Map<String, String> truth() throws IOException {
        Map<String, String> sums = Checksums.of(folder);
        sums.keySet().removeIf(name -> !name.matches("config.*|packs/.*|journal/.*"));
        return sums;
    }

    private static byte[] inFormat2(byte[] file) {
        ByteBuffer header = ByteBuffer.wrap(file).putShort(8, (short) 2);
        CRC32C crc = new CRC32C();
        crc.update(file, 0, Framing.HEADER_SIZE - 4);
        return header.putInt(Framing.HEADER_SIZE - 4, (int) crc.getValue()).array();
    }

    private static void assertRefused(String what, ThrowingCallable call) {
        assertThatThrownBy(call)
                .hasMessageContaining(what)
                .hasMessageEndingWith("upgrade Varve")
                .matches(failure -> VarveException.is(failure, Reason.UNSUPPORTED));
    }
}
