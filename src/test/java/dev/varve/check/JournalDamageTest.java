package dev.varve.check;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.index.Change;
import dev.varve.index.Delta;
import dev.varve.index.Table;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.Node;
import dev.varve.storage.Framing;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JournalDamageTest {
    @TempDir
    Path folder;

    private TestVolume volume;
    /** Where each commit's record ends in the newest pair of journal files. */
    private final List<Long> ends = new ArrayList<>();

    private Path first;
    private Path second;

    @BeforeEach
    void commitFourTimes() throws IOException {
        volume = new TestVolume(folder.resolve("volume"));
        for (String path : List.of("/before", "/d/middle", "/d/after", "/last")) {
            volume.put(path, content(path));
            volume.engine().committer().commit(path.equals("/last"));
            List<Path> files = volume.files("journal");
            first = files.get(files.size() - 2);
            second = files.get(files.size() - 1);
            ends.add(Files.size(first));
        }
        volume.close();
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @Test
    void aBadSectorInEachCopyAtDifferentRecordsLosesNothing() throws IOException {
        TestVolume.flipBit(first, ends.get(0) + 3);
        TestVolume.flipBit(second, ends.get(1) + 30);
        volume.reindex();

        assertThat(volume.check(Checker.Mode.REPAIR)).extracting(Finding::kind).containsExactly(Finding.Kind.JOURNAL);
        volume.assertHolds("/d/middle", content("/d/middle"));
        volume.assertHolds("/d/after", content("/d/after"));
        volume.assertClean();
    }

    @Test
    void whileTheIndexLivesRepairRestoresARecordLostFromBothCopies() throws IOException {
        loseRecord(1);
        volume.open();
        assertThat(volume.check(Checker.Mode.REPAIR)).extracting(Finding::kind).containsExactly(Finding.Kind.JOURNAL);
        volume.reindex();
        volume.assertHolds("/d/middle", content("/d/middle"));
        volume.assertClean();
    }

    @Test
    void aGapKeepsTheLaterNamesAndStopsDeletionUntilItIsAccepted() throws IOException {
        loseRecord(1);
        volume.reindex();

        volume.assertHolds("/last", content("/last"));
        assertFails(Reason.DAMAGED, volume::gc);
        assertThatThrownBy(() -> volume.delete("/before")).hasMessageContaining("journal records are lost");
        volume.put("/new", content("/new"));
        volume.check(Checker.Mode.REPAIR);
        volume.reindex();
        assertThat(volume.engine().stats().warnings())
                .singleElement()
                .asString()
                .contains("--accept-loss");

        volume.check(Checker.Mode.ACCEPT_LOSS);
        volume.reindex();

        // The lost record named /d; its inode and its later entry are still known.
        Node found = volume.node("/lost+found");
        Entry orphan = volume.namespace().list(found, null, 10).get(0);
        volume.assertHolds("/lost+found/" + orphan.name() + "/after", content("/d/after"));
        volume.delete("/before");
        volume.gc();
        assertThat(volume.engine().stats().files()).isEqualTo(3);
        volume.assertClean();
    }

    @Test
    void aDraftThatALostRecordMayHaveSealedCannotBeWritten() throws IOException {
        volume.open();
        try (OpenFile file = volume.create("/sealed")) {
            TestVolume.write(file, 0, content("/sealed"));
            file.sync();
            first = volume.files("journal").get(volume.files("journal").size() - 2);
            second = volume.files("journal").get(volume.files("journal").size() - 1);
            ends.set(0, Files.size(first));
        }
        volume.namespace().sync();
        ends.set(1, Files.size(first));
        volume.put("/later", content("/later"));
        volume.close();
        loseRecord(1);
        volume.reindex();

        assertThatThrownBy(() -> volume.open("/sealed", true)).hasMessageContaining("journal records are lost");
        volume.assertHolds("/sealed", content("/sealed"));
    }

    @Test
    void theNumbersOfALostRecordAreNeverUsedAgain() throws IOException {
        volume.open();
        volume.put("/f", content("/f"));
        volume.engine().committer().commit(true);
        List<Path> pair = volume.files("journal").stream()
                .skip(volume.files("journal").size() - 2)
                .toList();
        volume.namespace().names().rename(TestVolume.path("/f"), TestVolume.path("/renamed"), TestVolume.CALLER);
        long inode = volume.stat("/renamed").number();
        volume.close();
        for (Path copy : pair) {
            TestVolume.flipBit(copy, TestVolume.firstRecordIn(copy) + Framing.HEAD_SIZE + 5);
        }
        volume.reindex();

        volume.put("/new", content("/new"));

        assertThat(volume.stat("/new").number()).isGreaterThan(inode);
        assertFails(Reason.DAMAGED, () -> volume.read("/renamed"));
    }

    @Test
    void aLastRecordDamagedInBothCopiesIsNotTakenForATornTail() throws IOException {
        loseRecord(3);
        TestVolume.deleteFolder(volume.folder.resolve("index"));
        volume.open();
        assertThat(volume.engine().loss()).isNotNull();
        volume.put("/new", content("/new"));
        volume.reindex();
        assertThat(volume.engine().loss()).isNotNull();
        volume.assertHolds("/new", content("/new"));
    }

    @Test
    void anIndexAheadOfTheJournalIsRebuiltAndTheLossReported() throws IOException {
        for (Path copy : List.of(first, second)) {
            Files.write(
                    copy, Arrays.copyOf(Files.readAllBytes(copy), ends.get(2).intValue()));
        }
        volume.open();
        assertThat(volume.namespace().find(TestVolume.path("/last"))).isNull();
        volume.assertHolds("/d/after", content("/d/after"));
        assertThat(volume.folder.resolve("index.ahead/CURRENT")).exists();
        volume.reindex();
        assertThat(volume.check(Checker.Mode.ACCEPT_LOSS))
                .extracting(Finding::kind)
                .contains(Finding.Kind.JOURNAL);
        volume.put("/last", content("/last"));
        volume.assertClean();
    }

    @Test
    void anotherVolumesIndexIsNotUsed() throws IOException {
        new TestVolume(folder.resolve("other")).close();
        TestVolume.deleteFolder(volume.folder.resolve("index"));
        TestVolume.copyFolder(folder.resolve("other/index"), volume.folder.resolve("index"));
        volume.open();
        volume.assertHolds("/last", content("/last"));
        volume.assertClean();
    }

    @Test
    void anIndexThatDiffersFromTheJournalIsFoundAndRebuilt() throws IOException {
        volume.open();
        Delta forged = new Delta();
        forged.put(Table.XATTR.key(2, new byte[] {'x'}), new byte[1]);
        volume.engine()
                .index()
                .projection()
                .write(forged, volume.engine().index().projection().position());

        assertThat(volume.check(Checker.Mode.REPAIR)).extracting(Finding::kind).containsExactly(Finding.Kind.INDEX);
        volume.reopen();
        volume.assertClean();
    }

    @ParameterizedTest
    @ValueSource(strings = {"edit", "drop first", "drop last"})
    void checkNoticesAnEditedAuditLog(String how) throws IOException {
        volume.open();
        volume.delete("/before");
        volume.delete("/last");
        byte[] key = Table.AUDIT.key(how.equals("drop last") ? 2 : 1);
        byte[] row = volume.engine().index().get(key).clone();
        row[12]++;
        volume.engine().index().apply(how.equals("edit") ? new Change().put(key, row) : new Change().delete(key));

        assertThat(volume.check(Checker.Mode.REPORT)).extracting(Finding::kind).containsExactly(Finding.Kind.AUDIT_LOG);
    }

    private void loseRecord(int commit) throws IOException {
        TestVolume.flipBit(first, ends.get(commit) - 9);
        TestVolume.flipBit(second, ends.get(commit - 1) + 2);
    }

    private static byte[] content(String path) {
        return text(path.hashCode(), 100_000);
    }
}
