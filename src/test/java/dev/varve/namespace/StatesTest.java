package dev.varve.namespace;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How files pass from draft to sealed to locked and back, as time passes and clocks go wrong. */
class StatesTest {
    @TempDir
    Path folder;

    private TestVolume volume;
    private Retention retention;

    @BeforeEach
    void create() throws IOException {
        Policy policy = new Policy(Span.parse("5s"), Span.parse("30d"), Span.parse("5m"), Policy.DEFAULT.lockExclude());
        volume = new TestVolume(folder, VolumeConfig.of(1, 3, true, policy));
        retention = volume.namespace().retention();
    }

    @AfterEach
    void check() throws IOException {
        try (TestVolume closing = volume) {
            closing.assertClean();
        }
    }

    @Test
    void aFileSealsThenLocksThenIsMerelySealedAgain() throws IOException {
        write("/f");
        assertThat(after(ofSeconds(4), "/f")).isEqualTo(FileState.DRAFT);
        volume.open("/f", true).close();
        assertThat(after(ofSeconds(4), "/f")).isEqualTo(FileState.DRAFT);
        assertThat(after(ofSeconds(1), "/f")).isEqualTo(FileState.SEALED);
        assertFails(Reason.REFUSED, () -> volume.open("/f", true));
        assertThat(after(ofSeconds(299), "/f")).isEqualTo(FileState.SEALED);
        assertThat(after(ofSeconds(1), "/f")).isEqualTo(FileState.LOCKED);
        volume.reindex();
        assertThat(after(ofDays(30).minusSeconds(1), "/f")).isEqualTo(FileState.LOCKED);
        assertThat(after(ofSeconds(1), "/f")).isEqualTo(FileState.SEALED);
        volume.delete("/f");
    }

    @Test
    void openAndNeverWrittenFilesStayDrafts() throws IOException {
        try (OpenFile sized = volume.create("/sized")) {
            sized.truncate(1000);
        }
        try (OpenFile open = volume.create("/open")) {
            TestVolume.write(open, 0, new byte[1]);
            open.flush();
            assertThat(after(ofDays(1), "/open")).isEqualTo(FileState.DRAFT);
        }
        assertThat(volume.state("/sized")).isEqualTo(FileState.DRAFT);
    }

    @Test
    void aTemporaryNameLocksOnlyOnceItIsRenamed() throws IOException {
        write("/.report.Xa81Zq");
        assertThat(after(ofDays(1), "/.report.Xa81Zq")).isEqualTo(FileState.SEALED);
        volume.namespace().names().rename(path("/.report.Xa81Zq"), path("/report"), CALLER);
        assertThat(after(ofMinutes(4), "/report")).isEqualTo(FileState.SEALED);
        assertThat(after(ofMinutes(1), "/report")).isEqualTo(FileState.LOCKED);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "~$report.docx",
                "~WRD0001.tmp",
                "~WRL0002.tmp",
                "ppt3F2A.tmp",
                "5C1E90AB.tmp",
                "stock.laccdb",
                ".~lock.report.odt#",
                "lu4821x9kq.tmp",
                "Thumbs.db",
                "desktop.ini",
                ".DS_Store",
                "._report.pdf"
            })
    void anEditorsLitterDoesNotLock(String name) throws IOException {
        volume.reopen();
        write("/" + name);
        assertThat(after(ofDays(1), "/" + name)).isEqualTo(FileState.SEALED);
        volume.delete("/" + name);
    }

    @Test
    void documentsWithSimilarNamesLock() throws IOException {
        List<String> names = List.of("/~report.docx", "/$report.docx", "/report.tmp", "/20240131", "/my Thumbs.db");
        for (String name : names) {
            write(name);
        }
        for (String name : names) {
            assertThat(after(ofMinutes(6), name)).as(name).isEqualTo(FileState.LOCKED);
        }
    }

    @Test
    void aShortRetentionOfATemporaryNameLeavesThePolicyToFollow() throws IOException {
        write("/.report.Xa81Zq");
        retention.retain(path("/.report.Xa81Zq"), Span.parse("1s"), CALLER);
        assertThat(after(ofSeconds(1), "/.report.Xa81Zq")).isEqualTo(FileState.SEALED);
        volume.namespace().names().rename(path("/.report.Xa81Zq"), path("/report"), CALLER);
        assertThat(after(ofDays(30), "/report")).isEqualTo(FileState.LOCKED);
    }

    @Test
    void aTemporaryNameStopsThePolicyForADraftOnly() throws IOException {
        write("/sealed");
        after(ofSeconds(5), "/sealed");
        write("/draft");
        volume.namespace().names().rename(path("/sealed"), path("/~sealed.tmp"), CALLER);
        volume.namespace().names().rename(path("/draft"), path("/~draft.tmp"), CALLER);
        assertThat(after(ofMinutes(5), "/~sealed.tmp")).isEqualTo(FileState.LOCKED);
        assertThat(after(ofDays(1), "/~draft.tmp")).isEqualTo(FileState.SEALED);
    }

    @Test
    void retentionOnlyLengthensAndAHoldOutlastsIt() throws IOException {
        volume.put("/d/f", new byte[1]);
        retention.retain(path("/d"), Span.parse("1d"), CALLER);
        assertThat(volume.state("/d/f")).isEqualTo(FileState.LOCKED);
        assertFails(Reason.REFUSED, () -> retention.retain(path("/d/f"), Span.parse("29d"), CALLER));
        retention.retain(path("/d/f"), Span.parse("60d"), CALLER);
        retention.hold(path("/d/f"), true, CALLER);
        retention.hold(path("/d"), false, CALLER);
        assertThat(after(ofDays(59), "/d/f")).isEqualTo(FileState.LOCKED);
        assertFails(Reason.REFUSED, () -> volume.namespace().names().rename(path("/d"), path("/e"), CALLER));
        retention.hold(path("/d/f"), true, CALLER);
        assertThat(after(ofDays(5000), "/d/f")).isEqualTo(FileState.LOCKED);
        retention.hold(path("/d/f"), false, CALLER);
        volume.delete("/d");

        volume.gc();
        volume.reindex();
        List<String> log = new ArrayList<>();
        volume.namespace()
                .audit()
                .forEach(entry ->
                        log.add(entry.action().label() + " " + entry.path() + " " + (entry.fingerprint() != null)));
        assertThat(log)
                .containsExactly(
                        "retain /d false",
                        "retain /d/f true",
                        "retain /d/f true",
                        "hold /d/f true",
                        "release /d/f true",
                        "hold /d/f true",
                        "release /d/f true",
                        "delete /d/f true",
                        "delete /d false");
    }

    @Test
    void lockingSealsClosedDraftsAndChangesNothingIfOneIsOpen() throws IOException {
        write("/a");
        try (OpenFile open = volume.create("/b")) {
            assertFails(Reason.BUSY, () -> retention.hold(VolumePath.ROOT, true, CALLER));
            assertThat(volume.state("/a")).isEqualTo(FileState.DRAFT);
            assertThat(volume.stat(open.node().path().toString()).isHeld()).isFalse();
        }
        retention.hold(VolumePath.ROOT, true, CALLER);
        retention.hold(VolumePath.ROOT, false, CALLER);
        assertThat(List.of(volume.state("/a"), volume.state("/b"))).containsOnly(FileState.SEALED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"while open", "between opens", "across a reboot"})
    void aClockThatJumpsAheadEndsNoRetentionUntilItIsConfirmed(String when) throws IOException {
        write("/f");
        after(ofMinutes(6), "/f");
        jump(when, ofDays(365));
        write("/other");
        volume.reindex();
        assertThatThrownBy(() -> volume.delete("/f")).hasMessageContaining("varve clock --confirm");
        assertThat(volume.engine().stats().warnings()).hasSize(1);

        volume.namespace().retention().confirmClock(CALLER);
        volume.reopen();
        assertThat(volume.state("/f")).isEqualTo(FileState.SEALED);
        assertThat(after(ofMinutes(6), "/other")).isEqualTo(FileState.LOCKED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"while open", "between opens", "across a reboot"})
    void aClockThatJumpsBackUnsealsNothingAndShortensNoNewRetention(String when) throws IOException {
        write("/f");
        volume.namespace().sync();
        after(ofSeconds(5), "/f");
        jump(when, ofDays(-365));
        // After a reboot nobody knows how long has passed, so what was due to lock has locked.
        assertThat(volume.state("/f")).isEqualTo(when.equals("across a reboot") ? FileState.LOCKED : FileState.SEALED);
        write("/new");
        after(ofMinutes(6), "/new");
        jump(when, ofDays(365));
        assertThat(after(ofDays(29), "/new")).isEqualTo(FileState.LOCKED);
    }

    @Test
    void aRebootIntoThePastUnlocksNothing() throws IOException {
        write("/f");
        volume.namespace().sync();
        assertThat(after(ofMinutes(60), "/f")).isEqualTo(FileState.LOCKED);
        jump("across a reboot", ofDays(-365));
        assertThat(volume.state("/f")).isEqualTo(FileState.LOCKED);
    }

    @Test
    void plausibleDowntimeCountsTowardsRetention() throws IOException {
        write("/f");
        for (int week = 0; week < 5; week++) {
            assertThat(after(ofMinutes(6), "/f")).isEqualTo(FileState.LOCKED);
            write("/week" + week);
            jump("across a reboot", ofDays(6).plusHours(20));
        }
        assertThat(volume.state("/f")).isEqualTo(FileState.SEALED);
    }

    private void jump(String when, Duration by) throws IOException {
        if (when.equals("while open")) {
            volume.time.jump(by);
            return;
        }
        volume.close();
        if (when.equals("between opens")) {
            volume.time.jump(by);
        } else {
            volume.time.reboot(by);
        }
        volume.open();
    }

    private FileState after(Duration time, String path) throws IOException {
        volume.time.pass(time);
        return volume.state(path);
    }

    private void write(String path) throws IOException {
        try (OpenFile file = volume.create(path)) {
            TestVolume.write(file, 0, path.getBytes(UTF_8));
        }
    }
}
