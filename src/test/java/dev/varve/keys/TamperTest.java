package dev.varve.keys;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.ChecksumCheck;
import dev.varve.check.Finding;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Delta;
import dev.varve.index.Table;
import dev.varve.mirror.Head;
import dev.varve.mirror.ReplicaFiles;
import dev.varve.mirror.ReplicaState;
import dev.varve.replica.Replicator;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Encoder;
import dev.varve.volume.Encrypted;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Changes made without the key, and with every checksum put right. */
@Encrypted
class TamperTest {
    private static final byte[] FIRST = TestVolume.random(1, 5000);
    private static final byte[] SECOND = TestVolume.random(2, 5000);

    @TempDir
    Path root;

    private TestVolume volume;

    /** Two frames of equal length in one pack. */
    @BeforeEach
    void fill() throws IOException {
        volume = new TestVolume(root.resolve("volume"), VolumeConfig.defaults().with("retain", "7y"));
        volume.put("/first", FIRST);
        volume.namespace().sync();
        volume.put("/second", SECOND);
        volume.close();
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    /** The generation, the salt, the ciphertext, the padding, the tag and the trailer. */
    @ParameterizedTest
    @ValueSource(ints = {19, 25, 1000, -22, -10, -1})
    void aChangedFrameIsDamage(int at) throws IOException {
        Stored.Place frame = Stored.envelopes(volume.folder, "packs").get(0);
        frame.changeByte(Math.floorMod(at, frame.length()));
        assertThat(checksums(volume.folder, false))
                .as("without the key, it looks whole")
                .isEmpty();
        volume.open();

        assertFails(Reason.DAMAGED, () -> volume.read("/first"));
        volume.assertHolds("/second", SECOND);
        assertThat(volume.damagedFiles()).containsExactly("/first");
    }

    @Test
    void swappedFramesAreDamageAlsoWhenTheIndexIsRebuiltFromThem() throws IOException {
        List<Stored.Place> pack = Stored.envelopes(volume.folder, "packs");
        assertThat(pack.get(0).length()).isEqualTo(pack.get(1).length());
        byte[] first = pack.get(0).read();
        pack.get(0).forge(pack.get(1).read());
        pack.get(1).forge(first);
        pack.get(2).changeByte(50);
        volume.reindex();

        assertFails(Reason.DAMAGED, () -> volume.read("/first"));
        assertThat(volume.damagedFiles()).containsExactly("/first", "/second");
    }

    @Test
    void aPackThatIsCutAtAnEnvelopeIsDamage() throws IOException {
        Stored.Place second = Stored.envelopes(volume.folder, "packs").get(1);
        Files.write(second.file(), Arrays.copyOf(Files.readAllBytes(second.file()), second.offset()));
        volume.reindex();

        assertThat(volume.damagedFiles()).containsExactly("/second");
    }

    @ParameterizedTest
    @ValueSource(strings = {"VREC", "VKEY"})
    void aChangeToOneCopyOfTheJournalIsFoundAndRepaired(String tag) throws IOException {
        List<Stored.Place> places = new ArrayList<>(Stored.envelopes(volume.folder, "journal"));
        Path newest = places.get(places.size() - 1).file();
        places.removeIf(place -> !place.is(tag)
                || !place.file().toString().equals(newest.toString().replaceFirst("b$", "a")));
        places.get(0).changeByte(60);
        volume.reindex();

        volume.assertHolds("/first", FIRST);
        assertThat(volume.check(Checker.Mode.REPAIR)).extracting(Finding::kind).containsExactly(Finding.Kind.JOURNAL);
        volume.assertClean();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLastRecordThatIsChangedOrCutOffInBothCopiesIsALoss(boolean cut) throws IOException {
        Map<Path, Stored.Place> last = new TreeMap<>();
        Stored.envelopes(volume.folder, "journal").forEach(place -> last.put(place.file(), place));
        for (Stored.Place place : List.copyOf(last.values()).subList(last.size() - 2, last.size())) {
            place.changeByte(60);
            if (cut) {
                Files.write(place.file(), Arrays.copyOf(Files.readAllBytes(place.file()), place.offset()));
            }
        }
        volume.open();

        assertThat(volume.engine().loss()).isNotNull();
        volume.assertHolds("/first", FIRST);
    }

    @Test
    void editingTheConfigChangesNoSetting() throws IOException {
        Path config = volume.folder.resolve("config");
        String original = Files.readString(config);
        Files.writeString(config, original.replace("retain = 7y", "retain = 0"));
        volume.open();

        assertThat(volume.engine().config().text(ConfigKey.RETAIN)).isEqualTo("7y");
        assertThat(config).hasContent(original);

        Files.writeString(config, original.replace("retain = 7y", "retain = 0"));
        volume.engine().settings().set("grace", "9s", CALLER);
        assertThat(volume.engine().config().text(ConfigKey.RETAIN)).isEqualTo("7y");
    }

    @Test
    void editingTheConfigDoesNotTurnEncryptionOff() throws IOException {
        Path config = volume.folder.resolve("config");
        String original = Files.readString(config);
        Files.writeString(config, original.replace("features = encrypt", "features ="));
        Map<String, String> before = Stored.contents(volume.folder);

        assertFails(Reason.NO_KEY, volume::open);
        assertThat(Stored.contents(volume.folder)).isEqualTo(before);
        volume.reindex();
        assertThat(config).hasContent(original);
        volume.assertHolds("/first", FIRST);
    }

    @Test
    void aReplicasStateCannotBeRewritten() throws IOException {
        Path replica = replicate();
        ReplicaState state = ReplicaFiles.state(replica);
        Head head = state.head();
        Head earlier =
                new Head(head.id(), head.epoch(), 1, head.oldest(), List.of(head.oldest()), false, head.signature());
        Files.write(
                replica.resolve(ReplicaFiles.STATE.get(0)),
                new ReplicaState(
                                state.features(),
                                earlier,
                                state.stamp(),
                                state.lastPack(),
                                state.lastSegment(),
                                state.damaged(),
                                state.time())
                        .encode());

        assertThatThrownBy(() -> TestVolume.existing(replica, volume.time)).hasMessageContaining("not authentic");
    }

    @Test
    void rowsThatAreSlippedIntoAReplicasMendsDoNotCount() throws IOException {
        Path replica = replicate();
        Delta rows = new Delta();
        rows.delete(Table.ENTRY.key(1, "first".getBytes(UTF_8)));
        long record = ReplicaFiles.state(replica).head().record();
        Files.write(
                replica.resolve("mends"),
                Crc32c.appended(new Encoder().varint(record).sized(rows.encode())));

        try (TestVolume opened = TestVolume.existing(replica, volume.time)) {
            opened.assertHolds("/first", FIRST);
        }
    }

    @Test
    void aReplicaIsCheckedAndMendedWithoutAKey() throws IOException {
        volume.open();
        volume.engine().settings().set("parity", "5%", CALLER);
        volume.check(Checker.Mode.REPAIR);
        volume.close();
        Path replica = replicate();
        assertThat(checksums(replica, false)).isEmpty();
        TestVolume.flipBit(Stored.envelopes(replica, "packs").get(0).file(), 1000);
        Path journal = Stored.envelopes(replica, "journal").get(0).file();
        byte[] intact = Files.readAllBytes(journal);
        TestVolume.flipBit(journal, intact.length - 9);

        assertThat(checksums(replica, true)).containsExactly(Finding.Kind.JOURNAL, Finding.Kind.PACK);
        Files.write(journal, Arrays.copyOf(intact, intact.length - 1));
        assertThat(checksums(replica, false)).containsExactly(Finding.Kind.JOURNAL);
        assertThat(Stored.contents(replica.resolve("packs")))
                .isEqualTo(Stored.contents(volume.folder.resolve("packs")));

        TestVolume.deleteFolder(replica.resolve("parity"));
        TestVolume.flipBit(Stored.envelopes(replica, "packs").get(0).file(), 1000);
        assertThat(checksums(replica, false)).contains(Finding.Kind.PACK);
    }

    @Test
    void aPackOfTheSameNameFromAnotherHistoryIsNeverRead() throws IOException {
        Path other = root.resolve("other");
        TestVolume.copyFolder(volume.folder, other);
        try (TestVolume copy = TestVolume.existing(other, volume.time)) {
            copy.put("/third", TestVolume.random(3, 5000));
        }
        volume.open();
        volume.put("/third", TestVolume.random(4, 5000));
        volume.close();
        Path pack = volume.files("packs").get(1);
        Files.copy(other.resolve("packs").resolve(pack.getFileName()), pack, StandardCopyOption.REPLACE_EXISTING);
        volume.reindex();

        assertThat(volume.damagedFiles()).containsExactly("/third");
        volume.check(Checker.Mode.REPAIR);
        assertFails(Reason.DAMAGED, () -> volume.read("/third"));
    }

    @Test
    void aForgedEnvelopeIsNotSentToAReplica() throws IOException {
        Stored.envelopes(volume.folder, "journal").get(1).changeByte(60);
        try (TestVolume replica = TestVolume.existing(replicate(), volume.time)) {
            replica.assertClean();
        }
        volume.put("/third", TestVolume.random(3, 5000));
        volume.close();
        List<Stored.Place> frames = Stored.envelopes(volume.folder, "packs");
        frames.get(frames.size() - 2).changeByte(60);

        assertFails(Reason.DAMAGED, this::replicate);
    }

    private Path replicate() throws IOException {
        volume.open();
        try (Target target = new TargetAddress.Folder(root.resolve("replica")).open(KeySource.NONE)) {
            Replicator.run(volume.engine(), target, new Replicator.Job("there", "", 0), (done, total) -> {});
        }
        return root.resolve("replica");
    }

    private static List<Finding.Kind> checksums(Path folder, boolean repair) throws IOException {
        List<Finding.Kind> kinds = new ArrayList<>();
        ChecksumCheck.run(folder, repair, finding -> kinds.add(finding.kind()));
        return kinds;
    }
}
