package dev.varve.check;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.path;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker.Mode;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.Verifications;
import dev.varve.namespace.path.VolumePath;
import dev.varve.pack.Body;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks of a part of a volume. Each of the files /0 to /3 has a pack of its own, and the clock moves only by steps. */
@Timeout(120)
class ScrubTest {
    private static final long HOUR = 3_600_000;

    private final List<Finding> findings = new ArrayList<>();
    private TestVolume volume;
    private int added;

    @BeforeEach
    void build(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder);
        for (int i = 0; i < 4; i++) {
            addPack(random(i, 20_000));
        }
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @Test
    void eachRunGoesOnWhereTheLastStoppedAndAFullCheckVerifiesAll() throws IOException {
        volume.time.pass(Duration.ofDays(10));
        assertThat(summary()).isEqualTo(new Verifications.Summary(10 * 86_400, bytesOf(0, 1, 2, 3), 0));
        CheckReport first = scrub(0);
        assertThat(List.of(first.packs(), first.packsLeft(), first.bytes())).containsExactly(1L, 3L, 20_000L);
        volume.reopen();
        assertThat(scrub(2000).packs()).isEqualTo(2);
        assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(3));
        volume.time.pass(Duration.ofDays(1));
        scrub(0);
        assertThat(summary()).isEqualTo(new Verifications.Summary(86_400 + 4, 0, 0));
        assertThat(scrub(HOUR).packs()).isEqualTo(4);

        addPack(random(9, 100));
        volume.time.pass(Duration.ofDays(1));
        volume.assertClean();
        assertThat(summary()).isEqualTo(new Verifications.Summary(0, 0, 0));
    }

    @Test
    void aLargePackIsVerifiedOverSeveralRuns() throws IOException {
        volume.assertClean();
        addPack(random(9, 2_000_000));
        scrub(4000);
        long bytes = 0;
        int runs = 0;
        for (; summary().unverifiedBytes() > 0; runs++) {
            bytes += scrub(0).bytes();
        }
        assertThat(bytes).isEqualTo(2_000_000);
        assertThat(runs).isGreaterThan(3);
    }

    @Test
    void neitherNewPacksNorAWrongClockKeepAnOldPackFromItsTurn() throws IOException {
        volume.time.jump(Duration.ofDays(9000));
        volume.assertClean();
        volume.time.jump(Duration.ofDays(-9000));
        assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(0, 1, 2, 3));
        damage(3);
        for (int run = 0; run < 4; run++) {
            addPack(random(100 + run, 100));
            addPack(random(200 + run, 100));
            assertThat(scrub(0).isClean()).isEqualTo(run < 3);
        }
        assertThat(named()).containsExactly("/3");
    }

    @ParameterizedTest
    @ValueSource(strings = {"flipped", "missing"})
    void aDamagedPackIsNotVerifiedBlocksNothingAndIsClearedByHealing(String harm) throws IOException {
        addPack(edited(1, random(0, 20_000), 5000));
        if (harm.equals("missing")) {
            Files.delete(pack(0));
        } else {
            damage(0);
        }
        long length = volume.engine()
                .packs()
                .find(volume.engine().verifications().order().get(0))
                .length();
        assertThat(scrub(0).isClean()).isFalse();
        assertThat(named()).contains("/0").isEqualTo(volume.damagedFiles());
        for (int run = 0; run < 2; run++) {
            scrub(HOUR);
            assertThat(summary().unverifiedBytes()).isEqualTo(length);
            assertThat(volume.engine().stats().warnings())
                    .singleElement()
                    .asString()
                    .contains("1 pack was damaged");
        }

        check(new Scope.OldestPacks(HOUR), Mode.REPAIR);
        assertThat(scrub(HOUR).isClean()).as("withdrawn, but not healed").isFalse();
        assertThat(findings).allMatch(finding -> finding.kind() == Finding.Kind.FILE);
        assertThat(summary().damagedPacks()).isEqualTo(1);

        volume.put("/copy", random(0, 20_000));
        assertThat(scrub(HOUR).isClean()).isTrue();
        assertThat(summary().damagedPacks()).isZero();
        assertThat(summary().unverifiedBytes()).isZero();
        volume.assertClean();
    }

    @Test
    void theRunAfterADamagedPackTakesTheNext() throws IOException {
        damage(0);
        assertThat(scrub(0).advice()).anyMatch(line -> line.contains("--repair"));
        assertThat(scrub(0).isClean()).isTrue();
        assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(0, 2, 3));
    }

    @Test
    void contentThatPassesItsChecksumButNotItsFingerprintIsFound() throws IOException {
        SegmentStore segments = volume.engine().store().segments();
        Location location = segments.locate(1);
        Body body = segments.body(location);
        byte[] wrong = body.ownBytesInPlace();
        wrong[1000]++;
        segments.move(location, body.recipe(), wrong, Hints.NONE);
        volume.reopen();

        check(new Scope.OldestPacks(HOUR), Mode.REPAIR);
        assertThat(named()).containsExactly("/0");
        assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(4));
        volume.put("/copy", random(0, 20_000));
        assertThat(scrub(HOUR).isClean()).isTrue();
    }

    @Test
    void namingStopsInTimeAndSaysHowToLearnTheRest() throws IOException {
        damage(3);
        scrub(3000);
        CheckReport report =
                Checker.run(volume.engine(), new Scope.OldestPacks(0), Mode.REPORT, CALLER, listener(true));
        assertThat(report.isClean()).isFalse();
        assertThat(report.damagedFiles()).isZero();
        assertThat(report.advice()).anyMatch(line -> line.contains("without --for"));
    }

    @Test
    void garbageAndRewrittenPacksAreNoDamage() throws IOException {
        volume.put("/kept", edited(1, random(0, 20_000), 5000));
        addPack(random(9, 300_000));
        volume.assertClean();
        volume.delete("/0");
        volume.delete("/4");
        assertThat(scrub(HOUR).isClean()).isTrue();
        volume.gc();
        volume.reopen();
        assertThat(summary().unverifiedBytes()).isPositive();
        CheckReport report = scrub(HOUR);
        assertThat(findings).isEmpty();
        assertThat(report.packs()).isEqualTo(volume.files("packs").size());
        assertThat(summary().unverifiedBytes()).isZero();
    }

    @Test
    void aRecordThatIsDamagedOrLostOnlyForgets() throws IOException {
        Path record = volume.folder.resolve("verified");
        volume.assertClean();
        byte[] whole = Files.readAllBytes(record);
        for (int at = 0; at < whole.length; at++) {
            Files.write(record, whole);
            TestVolume.flipBit(record, at);
            assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(0, 1, 2, 3));
            Files.write(record, Arrays.copyOf(whole, at));
            assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(0, 1, 2, 3));
        }
        assertThat(scrub(HOUR).advice()).isEmpty();
        assertThat(summary().unverifiedBytes()).isZero();

        Files.delete(record);
        Files.createDirectories(record.resolve("in the way"));
        assertThat(scrub(HOUR).advice()).singleElement().asString().contains("cannot note");
        assertThat(findings).isEmpty();
    }

    @Test
    void aScrubThatIsEndedKeepsWhatItHasDone() throws IOException {
        assertThatThrownBy(() -> Checker.run(
                        volume.engine(), new Scope.OldestPacks(HOUR), Mode.REPORT, CALLER, new Checker.Listener() {
                            @Override
                            public void found(Finding finding) {}

                            @Override
                            public void progress(long bytesDone, long bytes) {
                                volume.engine().endMaintenance();
                            }
                        }))
                .hasMessageContaining("being closed");
        volume.reopen();
        assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(1, 2, 3));
    }

    @Test
    void aCheckOfPathsReadsJustThoseFromTheDisk() throws IOException {
        volume.put("/d/a", random(1, 20_000));
        volume.put("/d/e/b", random(2, 20_000));
        volume.put("/d/empty", new byte[0]);
        volume.assertHolds("/d/a", random(1, 20_000));
        damage(1);
        CheckReport clean = check(paths("/d/e", "/d/e/b", "/0", "/0"), Mode.REPORT);
        assertThat(List.of(clean.files(), clean.bytes(), clean.findings())).containsExactly(2L, 40_000L, 0L);
        assertThat(check(paths("/d"), Mode.REPORT).files()).isEqualTo(3);
        assertThat(named()).containsExactly("/d/a");
        assertThat(summary().unverifiedBytes()).isEqualTo(bytesOf(0, 1, 2, 3));
        assertFails(Reason.NOT_FOUND, () -> check(paths("/d", "/absent"), Mode.REPORT));

        assertThat(check(paths("/d"), Mode.REPAIR).advice())
                .anyMatch(line -> line.contains("withdrew 1 damaged frame"));
        volume.put("/copy", random(1, 20_000));
        volume.assertClean();
    }

    @Test
    void aDamagedFileThatMovesDuringTheSearchIsNamedOnce() throws IOException {
        volume.put("/z/file", random(3, 20_000));
        volume.put("/z/folder/deep", random(3, 20_000));
        damage(1);
        damage(3);
        Checker.run(volume.engine(), Mode.REPORT, CALLER, finding -> {
            findings.add(finding);
            if (path("/1").equals(finding.path())) {
                volume.namespace().names().rename(path("/1"), path("/z/again"), CALLER);
                volume.namespace().names().rename(path("/z/file"), path("/00"), CALLER);
                volume.namespace().names().rename(path("/z/folder"), path("/01"), CALLER);
            }
        });
        assertThat(named()).containsExactly("/1", "/3", "/00", "/01/deep");
    }

    private void addPack(byte[] content) throws IOException {
        volume.put("/" + added++, content);
        volume.reopen();
        List<Path> packs = volume.files("packs");
        Files.setLastModifiedTime(packs.get(packs.size() - 1), FileTime.from(volume.time.now()));
    }

    private Path pack(int number) throws IOException {
        return volume.files("packs").get(number);
    }

    private void damage(int pack) throws IOException {
        TestVolume.flipBit(pack(pack), 10_000);
    }

    private long bytesOf(int... packs) throws IOException {
        long bytes = 0;
        for (int pack : packs) {
            bytes += Files.size(pack(pack));
        }
        return bytes;
    }

    private Verifications.Summary summary() throws IOException {
        return volume.engine().stats().verification();
    }

    private List<String> named() {
        return findings.stream()
                .filter(finding -> finding.path() != null)
                .map(Finding::subject)
                .toList();
    }

    private static Scope paths(String... texts) throws IOException {
        List<VolumePath> paths = new ArrayList<>();
        for (String text : texts) {
            paths.add(path(text));
        }
        return new Scope.Paths(paths);
    }

    private CheckReport scrub(long millis) throws IOException {
        return check(new Scope.OldestPacks(millis), Mode.REPORT);
    }

    /** Each frame takes a second, and naming files takes no time. */
    private CheckReport check(Scope scope, Mode mode) throws IOException {
        return Checker.run(volume.engine(), scope, mode, CALLER, listener(false));
    }

    private Checker.Listener listener(boolean slowNaming) {
        findings.clear();
        return new Checker.Listener() {
            private long done;

            @Override
            public void found(Finding finding) {
                findings.add(finding);
            }

            @Override
            public void progress(long bytesDone, long bytes) {
                volume.time.pass(Duration.ofSeconds(slowNaming || bytesDone > done ? 1 : 0));
                done = bytesDone;
            }
        };
    }
}
