package dev.varve.keys;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.check.CheckReport;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.FaultyStorage;
import dev.varve.engine.Keys;
import dev.varve.folder.VolumeConfig;
import dev.varve.gc.Collector;
import dev.varve.replica.Replicator;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.storage.Framing;
import dev.varve.storage.LocalStorage;
import dev.varve.volume.Encrypted;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Encrypted
class KeysTest {
    private static final byte[] CONTENT = TestVolume.text(1, 400_000);

    @TempDir
    Path root;

    private TestVolume volume;

    @BeforeEach
    void fill() throws IOException {
        volume = new TestVolume(root.resolve("volume"));
        volume.put("/file", CONTENT);
        volume.reopen();
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @Test
    void aWrongKeyOrNoneIsNamedAndChangesNothing() throws IOException {
        volume.close();
        TestVolume.deleteFolder(volume.folder.resolve("index"));
        Map<String, String> before = Stored.contents(volume.folder);

        for (KeySource source : List.of(KeySource.of(keyFile(9)), KeySource.NONE)) {
            assertFails(
                    Reason.NO_KEY,
                    () -> Engine.open(volume.folder, volume.options().with(source)));
            assertFails(
                    Reason.NO_KEY,
                    () -> Engine.reindex(volume.folder, volume.options().with(source)));
        }
        assertThat(Stored.contents(volume.folder)).isEqualTo(before);
    }

    @Test
    void everyKindOfKeyOpensTheVolumeAfterARotationThatDidNotKnowIt() throws IOException {
        String recovery = Secret.newRecoveryKey();
        add(passphrase("caf\u00e9 au lait"));
        add(Secret.ofRecoveryKey(recovery));
        add(keyFile(2));
        keys().rotate(CALLER);
        volume.put("/later", CONTENT);
        volume.close();

        assertThat(slotOpenedBy(Secret.ofKeyBytes("\ufeffcafe\u0301 au lait\r\n".getBytes(UTF_8), "file")))
                .isEqualTo(2);
        assertThat(slotOpenedBy(passphrase(
                        recovery.toLowerCase(Locale.ROOT).replace('o', '0').replace('-', ' '))))
                .isEqualTo(3);
        assertThat(slotOpenedBy(keyFile(2))).isEqualTo(4);
    }

    @Test
    void aRemovedKeyOpensNothingThatIsLeftAndTheLastOneStays() throws IOException {
        add(keyFile(2));
        keys().remove(2, CALLER);

        assertFails(Reason.REFUSED, () -> keys().remove(1, CALLER));
        assertFails(Reason.NOT_FOUND, () -> keys().remove(2, CALLER));
        assertThat(add(keyFile(3)).slots()).extracting(Keys.Entry::number).containsExactly(1, 3);
        List<String> audited = new ArrayList<>();
        volume.namespace().audit().forEach(entry -> audited.add(entry.detail()));
        assertThat(audited).containsExactly("key 2 added: key file", "key 2 removed", "key 3 added: key file");
        UUID id = volume.engine().config().id();
        volume.close();
        for (Stored.Place place : Stored.envelopes(volume.folder, "journal")) {
            byte[] slots = Arrays.copyOfRange(place.read(), Framing.HEAD_SIZE, place.length());
            if (place.is("VKEY")) {
                assertFails(Reason.NO_KEY, () -> Keyring.open(id, List.of(slots), keyFile(2), "it"));
            }
        }
    }

    @Test
    void aCollectionThatIsAskedForFinishesARotation() throws IOException {
        keys().rotate(CALLER);
        volume.put("/later", TestVolume.edited(1, CONTENT, 5000));
        Collector.run(volume.engine(), false, 0.2, phase -> {});
        assertThat(keys().overview().oldPacks()).isEqualTo(1);

        assertThat(volume.gc().notes()).singleElement().asString().contains("the index keeps an older data key");
        volume.reopen();

        assertThat(keys().overview().oldPacks()).isZero();
        assertThat(volume.engine().index().projection().hasOldKey()).isFalse();
        for (String folder : List.of("packs", "journal")) {
            for (Stored.Place place : Stored.envelopes(volume.folder, folder)) {
                assertThat(place.is("VKEY") ? 2 : place.generation())
                        .as("%s", place)
                        .isEqualTo(2);
            }
        }
        volume.assertHolds("/file", CONTENT);
        volume.assertClean();
        assertThat(volume.gc().packsRewritten()).isZero();
    }

    @Test
    void aPowerCutAtAnyStepOfAChangeLeavesAKeyThatReadsEverything() throws IOException {
        FaultyStorage storage = new FaultyStorage(volume.folder);
        volume.useStorage(unused -> storage);
        volume.reopen();
        List<Path> images = new ArrayList<>();
        Random fates = new Random(1);
        storage.beforeStep = step -> {
            images.add(root.resolve("image" + images.size()));
            storage.powerCutImage(images.get(images.size() - 1), fates);
        };
        add(keyFile(2));
        int added = images.size();
        volume.put("/pending", TestVolume.random(1, 1000));
        keys().rotate(CALLER);
        volume.put("/pending", TestVolume.random(2, 1000));
        keys().remove(1, CALLER);
        volume.gc();
        storage.beforeStep = step -> {};

        assertThat(images).hasSizeGreaterThan(40);
        for (int i = 0; i < images.size(); i++) {
            KeySource key = i < added ? TestVolume.KEYS : KeySource.of(keyFile(2));
            try (Engine engine = Engine.open(
                    images.get(i),
                    new EngineOptions(
                            EngineOptions.Access.READ_WRITE, 256 << 20, false, volume.time, LocalStorage::new, key))) {
                CheckReport report = Checker.run(engine, Checker.Mode.REPORT, CALLER, finding -> {});
                assertThat(report.isClean()).as("image %d", i).isTrue();
                assertThat(report.bytes()).isGreaterThanOrEqualTo(CONTENT.length);
            }
        }
    }

    @Test
    void theSpareServesWhenTheJournalHasLostEveryCopyOfTheSlots() throws IOException {
        keys().rotate(CALLER);
        volume.gc();
        volume.close();
        for (Stored.Place place : Stored.envelopes(volume.folder, "journal")) {
            if (place.is("VKEY")) {
                TestVolume.flipBit(place.file(), place.offset() + 40L);
            }
        }
        volume.open();

        volume.assertHolds("/file", CONTENT);
        assertThat(volume.check(Checker.Mode.REPAIR))
                .extracting(Finding::message)
                .isNotEmpty()
                .allMatch(message -> message.contains("key slots"));
        volume.close();
        Files.delete(volume.folder.resolve("keys"));
        volume.open();
        volume.assertClean();
        assertThat(volume.folder.resolve("keys")).exists();
    }

    @Test
    void aJournalThatIsPutBackDoesNotCostTheNewerDataKey() throws IOException {
        add(keyFile(2));
        volume.close();
        Path journal = volume.folder.resolve("journal");
        TestVolume.copyFolder(journal, root.resolve("older"));
        volume.open();
        keys().remove(2, CALLER);
        keys().rotate(CALLER);
        volume.put("/later", TestVolume.random(1, 1000));
        volume.close();
        TestVolume.deleteFolder(journal);
        TestVolume.copyFolder(root.resolve("older"), journal);

        assertFails(Reason.NO_KEY, () -> slotOpenedBy(keyFile(2)));
        volume.open();
        assertThat(keys().overview().generation()).isEqualTo(2);
        assertThat(volume.engine().loss()).isNotNull();
        assertFails(Reason.DAMAGED, () -> keys().rotate(CALLER));
    }

    @Test
    void anOpenReplicaFollowsARotationUntilItsKeyIsRemoved() throws IOException {
        add(keyFile(2));
        Path folder = root.resolve("replica");
        replicate(folder);
        try (Engine replica = Engine.open(folder, volume.options().with(KeySource.of(keyFile(2))))) {
            keys().rotate(CALLER);
            volume.put("/later", TestVolume.random(1, 1000));
            replicate(folder);
            replica.replica().catchUp();
            assertThat(Checker.run(replica, Checker.Mode.REPORT, CALLER, finding -> {})
                            .bytes())
                    .isEqualTo(CONTENT.length + 1000);

            keys().remove(2, CALLER);
            replicate(folder);
            assertFails(Reason.NO_KEY, replica.replica()::catchUp);
        }
        try (TestVolume replica = TestVolume.existing(folder, volume.time)) {
            replica.assertClean();
        }
    }

    @Test
    void aKeyThatWasNamedForAVolumeRefusesOneThatIsNotEncrypted() throws IOException {
        Engine.create(root.resolve("plain"), VolumeConfig.defaults(), volume.options());

        assertFails(
                Reason.INVALID,
                () -> Engine.open(root.resolve("plain"), volume.options().with(KeySource.of(keyFile(2)))));
    }

    private void replicate(Path folder) throws IOException {
        try (Target target = new TargetAddress.Folder(folder).open()) {
            Replicator.run(volume.engine(), target, new Replicator.Job("there", "", 0), (done, total) -> {});
        }
    }

    private int slotOpenedBy(Secret secret) throws IOException {
        try (Engine engine = Engine.open(volume.folder, volume.options().with(KeySource.of(secret)))) {
            assertThat(Checker.run(engine, Checker.Mode.REPORT, CALLER, finding -> {})
                            .isClean())
                    .isTrue();
            return Keys.of(engine).overview().slots().stream()
                    .filter(Keys.Entry::inUse)
                    .findFirst()
                    .orElseThrow()
                    .number();
        }
    }

    private Keys keys() throws IOException {
        return Keys.of(volume.engine());
    }

    private Keys.Overview add(Secret secret) throws IOException {
        return keys().add(Slot.of(secret, Instant.EPOCH), CALLER);
    }

    private static Secret passphrase(String text) throws IOException {
        return Secret.ofPassphrase(text.getBytes(UTF_8), "it");
    }

    private static Secret keyFile(int seed) throws IOException {
        return Secret.ofKeyBytes(TestVolume.random(seed, 32), "it");
    }
}
