package dev.varve.namespace.versions;

import static dev.varve.namespace.versions.Versioned.mark;
import static dev.varve.namespace.versions.Versioned.rename;
import static dev.varve.namespace.versions.Versioned.restore;
import static dev.varve.namespace.versions.Versioned.save;
import static dev.varve.namespace.versions.Versioned.text;
import static dev.varve.namespace.versions.Versioned.texts;
import static dev.varve.namespace.versions.Versioned.tree;
import static dev.varve.namespace.versions.Versioned.versions;
import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.capacity.Answer;
import dev.varve.capacity.Capacity;
import dev.varve.capacity.Effort;
import dev.varve.capacity.Usage;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.gc.Collector;
import dev.varve.index.Table;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.volume.FakeTime;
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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What leaves a version, and what the past then looks like. */
class VersionsTest {
    @TempDir
    Path scratch;

    private TestVolume volume(String... more) throws IOException {
        List<String> settings = new ArrayList<>(List.of("versions", "30d"));
        settings.addAll(List.of(more));
        return Versioned.create(scratch.resolve("volume"), settings.toArray(new String[0]));
    }

    @Test
    void openingSyncingAndClosingChangesNothing() throws IOException {
        try (TestVolume volume = volume()) {
            save(volume, "/f", "one");
            byte[] before = volume.stat("/f").encode();
            mark(volume);
            try (OpenFile file = volume.open("/f", true)) {
                file.sync();
                file.flush();
                assertThat(volume.state("/f")).isEqualTo(FileState.SEALED);
            }
            volume.namespace().attributes().set(volume.node("/f"), AttributeChange.permissions(0644));
            assertThat(texts(volume, "/f")).containsExactly("one");
            assertThat(volume.stat("/f").since())
                    .isEqualTo(Inode.decode(2, before).since());
        }
    }

    @Test
    void aReaderSeesTheChangeWhileThePastShowsTheSealedState() throws IOException {
        try (TestVolume volume = volume()) {
            save(volume, "/f", "one");
            Instant during;
            try (OpenFile reader = volume.open("/f", false);
                    OpenFile writer = volume.open("/f", true)) {
                TestVolume.write(writer, 0, "t".getBytes(UTF_8));
                writer.sync();
                byte[] seen = new byte[3];
                reader.read(0, seen, 0, 3);
                assertThat(seen).asString(UTF_8).isEqualTo("tne");
                assertThat(volume.state("/f")).isEqualTo(FileState.DRAFT);
                mark(volume);
                during = mark(volume);
                assertThat(text(volume, "/f", during)).isEqualTo("one");
                TestVolume.write(writer, 1, "wo".getBytes(UTF_8));
            }
            assertThat(text(volume, "/f", during)).isEqualTo("one");
            assertThat(texts(volume, "/f")).containsExactly("one", "two");
        }
    }

    @Test
    void draftsAndExcludedNamesLeaveNothing() throws IOException {
        try (TestVolume volume = volume("grace", "5s")) {
            save(volume, "/draft", "one");
            save(volume, "/draft", "two");
            rename(volume, "/draft", "/moved");
            volume.delete("/moved");
            for (String text : List.of("one", "two")) {
                save(volume, "/~$lock.docx", text);
                volume.time.pass(Duration.ofMinutes(1));
            }
            volume.delete("/~$lock.docx");
            for (Table table : List.of(Table.FORMER_INODE, Table.FORMER_ENTRY)) {
                assertThat(volume.engine().index().scan(table.prefix(), null, 1))
                        .isEmpty();
            }
        }
    }

    @Test
    void neitherAnExcludedNameNorADraftHidesASealedFile() throws IOException {
        try (TestVolume volume = volume("grace", "5s")) {
            volume.put("/a", "first".getBytes(UTF_8));
            volume.put("/b", "second".getBytes(UTF_8));
            Instant before = mark(volume);
            rename(volume, "/a", "/~WRL0001.tmp");
            volume.delete("/~WRL0001.tmp");
            save(volume, "/b", "garbage");
            mark(volume);
            Instant during = mark(volume);
            rename(volume, "/b", "/~$b");
            volume.delete("/~$b");

            assertThat(text(volume, "/a", before)).isEqualTo("first");
            assertThat(text(volume, "/b", before)).isEqualTo("second");
            assertThat(text(volume, "/b", during)).isEqualTo("second");
            assertThat(versions(volume, "/~WRL0001.tmp")).isEmpty();
        }
    }

    @Test
    void anEmptyFileSealsAndWhatACrashLeftIsKept() throws IOException {
        Path image = scratch.resolve("image");
        FakeTime time;
        try (TestVolume volume = volume("grace", "5s")) {
            volume.create("/empty").close();
            try (OpenFile file = volume.create("/cut")) {
                TestVolume.write(file, 0, "half".getBytes(UTF_8));
                file.sync();
                TestVolume.copyFolder(volume.folder, image);
            }
            time = volume.time;
        }
        time.pass(Duration.ofMinutes(1));
        try (TestVolume volume = TestVolume.existing(image, time)) {
            assertThat(volume.state("/empty")).isEqualTo(FileState.SEALED);
            restore(volume, "/cut", mark(volume), "/copy");
            save(volume, "/cut", "whole");
            volume.gc();
            assertThat(texts(volume, "/cut")).containsExactly("half", "whole");
            assertThat(texts(volume, "/copy")).containsExactly("half");
            volume.assertClean();
        }
    }

    @Test
    void aFolderBringsItsHistoryAlongAndItsRenameAddsTwoRows() throws IOException {
        try (TestVolume volume = volume()) {
            for (int i = 0; i < 300; i++) {
                volume.put("/a/sub/" + i, new byte[] {'0'});
            }
            save(volume, "/a/sub/7", "1");
            Instant before = mark(volume);
            long rows = rows(volume);
            rename(volume, "/a", "/b");
            assertThat(rows(volume) - rows).isEqualTo(2);
            save(volume, "/b/sub/7", "2");

            assertThat(tree(volume, "/a", before)).hasSize(302);
            assertFails(Reason.NOT_FOUND, () -> tree(volume, "/b", before));
            assertThat(texts(volume, "/a/sub/7")).containsExactly("0", "1");
            assertThat(texts(volume, "/b/sub/7")).containsExactly("0", "1", "2");
            rename(volume, "/b", "/a");
            assertThat(texts(volume, "/a/sub/7")).containsExactly("0", "1", "2");
            assertThat(versions(volume, "/a/sub/7").get(2).until()).isNull();
        }
    }

    @Test
    void aListingPagesThroughNamesWithManyVersions() throws IOException {
        try (TestVolume volume = volume()) {
            Map<Instant, Map<String, String>> moments = new HashMap<>();
            for (int i = 0; i < 600; i++) {
                volume.put("/often", ("" + i).getBytes(UTF_8));
                volume.put("/o" + i, new byte[0]);
                if (i % 2 == 1) {
                    volume.delete("/o" + i / 2);
                }
                if (i % 150 == 140) {
                    moments.put(mark(volume), tree(volume, "/"));
                }
            }
            for (Map.Entry<Instant, Map<String, String>> moment : moments.entrySet()) {
                assertThat(tree(volume, "/", moment.getKey())).isEqualTo(moment.getValue());
            }
            assertThat(versions(volume, "/often")).hasSize(600);
        }
    }

    @Test
    void thePastCannotBeChanged() throws IOException {
        try (TestVolume volume = volume()) {
            save(volume, "/f", "one");
            Node past = volume.namespace().versions().lookup(path("/f"), mark(volume));
            assertFails(Reason.READ_ONLY, () -> volume.namespace().files().open(past, true));
            assertFails(
                    Reason.READ_ONLY, () -> volume.namespace().attributes().set(past, AttributeChange.permissions(0)));
            assertFails(Reason.READ_ONLY, () -> volume.namespace().names().link(past, path("/g"), CALLER));
            volume.assertClean();
        }
    }

    @Test
    void anOpenVersionOutlivesItsExpiry() throws IOException {
        try (TestVolume volume = volume()) {
            byte[] content = TestVolume.random(1, 500_000);
            volume.put("/f", content);
            Node past = volume.namespace().versions().lookup(path("/f"), mark(volume));
            volume.delete("/f");
            volume.time.pass(Duration.ofDays(31));
            Reservations.Lease lease = volume.namespace().versions().keep(past);
            try (lease) {
                assertThat(volume.gc().expiredVersions()).isZero();
            }
            assertThat(Collector.run(volume.engine(), true, Collector.THOROUGH, phase -> {})
                            .freedBytes())
                    .isGreaterThan(490_000);
            try (OpenFile file = volume.namespace().files().open(past, false)) {
                assertThat(volume.gc().expiredVersions()).isOne();
                byte[] read = new byte[content.length];
                file.read(0, read, 0, read.length);
                assertThat(Arrays.mismatch(read, content)).isEqualTo(-1);
            }
            assertThat(volume.gc().freedBytes()).isGreaterThan(490_000);
            volume.assertClean();
        }
    }

    @Test
    void aWrongDateNeitherReordersTheHistoryNorExpiresIt() throws IOException {
        try (TestVolume volume = volume()) {
            save(volume, "/f", "one");
            volume.time.jump(Duration.ofDays(-100));
            save(volume, "/f", "two");
            volume.time.jump(Duration.ofDays(30_000));
            save(volume, "/f", "three");
            volume.gc();
            volume.time.jump(Duration.ofDays(-29_900));
            mark(volume);
            Instant afterwards = volume.time.now();
            mark(volume);
            save(volume, "/f", "four");
            assertThat(texts(volume, "/f")).containsExactly("one", "two", "three", "four");
            assertThat(text(volume, "/f", afterwards)).isEqualTo("three");
        }
    }

    @Test
    void versionsBeginOnAVolumeThatIsInUse() throws IOException {
        try (TestVolume volume = Versioned.create(scratch.resolve("volume"))) {
            volume.put("/d/f", "one".getBytes(UTF_8));
            volume.time.pass(Duration.ofSeconds(1));
            Instant earlier = volume.time.now();
            assertThatThrownBy(() -> volume.open("/d/f", true)).hasMessageContaining("--versions");
            assertFails(Reason.INVALID, () -> versions(volume, "/d/f"));
            volume.time.pass(Duration.ofSeconds(1));
            volume.engine().settings().set("versions", "1d", CALLER);
            Map<String, String> before = tree(volume, "/");
            Instant begun = mark(volume);
            save(volume, "/d/f", "two");
            save(volume, "/d/g", "new");

            assertThat(text(volume, "/d/f", earlier)).isEqualTo("one");
            assertThat(volume.namespace().versions().caveat(earlier)).isNotNull();
            assertThat(restore(volume, "/", begun, "/").whole()).isTrue();
            assertThat(tree(volume, "/")).isEqualTo(before);
        }
    }

    @Test
    void aCheckNamesDamageInAFormerVersion() throws IOException {
        try (TestVolume volume = volume()) {
            volume.put("/d/f", TestVolume.random(1, 100_000));
            volume.delete("/d");
            volume.reopen();
            TestVolume.flipBit(volume.files("packs").get(0), 50_000);
            assertThat(volume.damagedFiles()).containsExactly("/d/f");
            List<Finding> findings = new ArrayList<>();
            Checker.run(
                    volume.engine(), new Scope.Paths(List.of(path("/d"))), Checker.Mode.REPORT, CALLER, findings::add);
            assertThat(findings).anyMatch(finding -> finding.message().startsWith("the version until"));
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EXACT", "SKETCH"})
    void capacityTellsWhatOnlyFormerVersionsKeep(Effort.Method method) throws IOException {
        try (TestVolume volume = volume()) {
            int size = method == Effort.Method.EXACT ? 1 << 20 : 40 << 20;
            volume.put("/gone", TestVolume.random(1, size));
            volume.put("/shared", TestVolume.random(2, size));
            volume.delete("/gone");
            volume.namespace().attributes().set(volume.node("/shared"), AttributeChange.permissions(0600));
            volume.namespace().sync();
            // This counts all afresh, so the ledger must come out the same.
            volume.namespace().repair().reconnect(CALLER, () -> {});
            volume.gc();

            Answer answer = new Capacity(volume.engine(), (done, total) -> {})
                    .usage(List.of(path("/shared")), new Effort(method, Effort.QUICK));
            Usage former = requireNonNull(answer.former());
            assertThat(former.logicalBytes()).isEqualTo(2L * size);
            assertThat((double) answer.keptByFormerVersions() / size)
                    .isBetween(method == Effort.Method.EXACT ? 1 : 0.5, method == Effort.Method.EXACT ? 1.02 : 1.5);
            assertThat(answer.group().reclaimable().bytes()).isLessThan(1000);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "30d"})
    void anIdleDraftSealsWhileItIsOpen(String versions) throws IOException {
        try (TestVolume volume = Versioned.create(
                        scratch.resolve("volume"), "versions", versions, "seal-idle", "5s", "grace", "1h");
                OpenFile file = volume.create("/f");
                OpenFile scratchFile = volume.create("/scratch")) {
            volume.delete("/scratch");
            for (int at = 0; at < 3; at++) {
                TestVolume.write(file, at, new byte[] {'a'});
                TestVolume.write(scratchFile, at, new byte[] {'a'});
                volume.time.pass(Duration.ofSeconds(4));
                volume.namespace().drafts().sealIdle();
                assertThat(volume.state("/f")).isEqualTo(FileState.DRAFT);
            }
            volume.time.pass(Duration.ofSeconds(1));
            volume.namespace().drafts().sealIdle();
            assertThat(volume.state("/f")).isEqualTo(FileState.SEALED);
            TestVolume.write(scratchFile, 3, new byte[] {'b'});

            volume.namespace().retention().hold(path("/f"), true, CALLER);
            assertFails(Reason.REFUSED, () -> file.truncate(0));
            volume.namespace().retention().hold(path("/f"), false, CALLER);
            if (versions.equals("off")) {
                assertFails(Reason.REFUSED, () -> TestVolume.write(file, 3, new byte[] {'b'}));
                file.close();
                assertThat(volume.state("/f")).isEqualTo(FileState.SEALED);
                volume.assertHolds("/f", "aaa".getBytes(UTF_8));
            } else {
                TestVolume.write(file, 3, new byte[] {'b'});
                file.close();
                assertThat(texts(volume, "/f")).containsExactly("aaa", "aaab");
            }
            volume.assertClean();
        }
    }

    private static long rows(TestVolume volume) throws IOException {
        long[] count = {0};
        for (Table table : Table.values()) {
            if (table != Table.COUNTER && table != Table.SETTING) {
                volume.engine().index().forEach(table.prefix(), row -> count[0]++);
            }
        }
        return count[0];
    }
}
