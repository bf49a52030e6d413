package dev.varve.namespace.versions;

import static dev.varve.namespace.versions.Versioned.mark;
import static dev.varve.namespace.versions.Versioned.purge;
import static dev.varve.namespace.versions.Versioned.rename;
import static dev.varve.namespace.versions.Versioned.save;
import static dev.varve.namespace.versions.Versioned.text;
import static dev.varve.namespace.versions.Versioned.texts;
import static dev.varve.namespace.versions.Versioned.tree;
import static dev.varve.namespace.versions.Versioned.versions;
import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Counter;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.rules.Span;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What retention and holds mean on a volume that keeps versions. */
class VersionLocksTest {
    @TempDir
    Path folder;

    @Test
    void thePolicyKeepsALockedVersionWhateverTheSpanAndTheSettings() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d", "retain", "10d", "lock-after", "5m")) {
            volume.put("/a/b/f", "broken".getBytes(UTF_8));
            save(volume, "/a/b/f", "record");
            volume.time.pass(Duration.ofMinutes(6));
            assertThat(volume.state("/a/b/f")).isEqualTo(FileState.LOCKED);
            Instant locked = mark(volume);
            save(volume, "/a/b/f", "garbage");
            rename(volume, "/a", "/z");
            volume.delete("/z");
            for (String setting : List.of("retain=0", "versions=1s", "lock-exclude=*")) {
                volume.engine().settings().set(setting.split("=", -1)[0], setting.split("=", -1)[1], CALLER);
            }
            assertFails(Reason.REFUSED, () -> volume.engine().settings().set("versions", "off", CALLER));

            volume.time.pass(Duration.ofDays(9));
            volume.gc();
            assertThat(purge(volume, "/")).isNotEmpty().allMatch(refusal -> refusal.contains("locked by retention"));
            volume.reindex();
            assertThat(texts(volume, "/a/b/f")).containsExactly("record");
            assertThat(text(volume, "/a/b/f", locked)).isEqualTo("record");
            assertThat(volume.namespace().versions().days(null, 10)).isNotEmpty();

            volume.time.pass(Duration.ofDays(2));
            volume.gc();
            assertThat(versions(volume, "/a")).isEmpty();
            assertThat(volume.engine().index().count(Counter.FORMER_VERSIONS)).isZero();
            volume.assertClean();
        }
    }

    @Test
    void aShorterSpanTakesNothingFromThePastThatExists() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d")) {
            volume.namespace().names().createFolders(path("/d"), CALLER);
            save(volume, "/d/f", "under 1d");
            save(volume, "/d/f", "under 30d");
            volume.engine().settings().set("versions", "30d", CALLER);
            Instant then = Versioned.mark(volume);
            var before = Versioned.tree(volume, "/");
            volume.close();
            Path config = folder.resolve("config");
            Files.writeString(config, Files.readString(config).replace("versions = 30d", "versions = 30s"));
            volume.open();
            save(volume, "/d/f", "under 30s");
            Instant later = Versioned.mark(volume);
            volume.delete("/d");

            volume.time.pass(Duration.ofDays(29));
            volume.reindex();
            volume.gc();
            assertThat(texts(volume, "/d/f")).containsExactly("under 1d", "under 30d");
            assertThat(Versioned.tree(volume, "/", then)).isEqualTo(before);
            assertThat(volume.namespace().versions().caveat(then)).isNull();
            assertThat(volume.namespace().versions().caveat(later)).isNotNull();
            assertThat(volume.namespace().versions().days(null, 10)).hasSize(1);
            volume.time.pass(Duration.ofDays(2));
            volume.gc();
            assertThat(texts(volume, "/d/f")).isEmpty();
            assertThat(volume.namespace().versions().caveat(then)).isNotNull();
            volume.assertClean();
        }
    }

    @Test
    void excludingANameLaterTakesNothingFromTheFileThatHasIt() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d")) {
            volume.put("/upload", "record".getBytes(UTF_8));
            rename(volume, "/upload", "/final");
            volume.time.pass(Duration.ofDays(2));
            volume.gc();
            Instant then = mark(volume);
            volume.engine().settings().set("lock-exclude", "*", CALLER);
            volume.delete("/final");
            assertThat(text(volume, "/final", then)).isEqualTo("record");
            volume.assertClean();
        }
    }

    @Test
    void anEditOfTheFileCannotTurnVersionsOff() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d")) {
            volume.close();
            Path config = folder.resolve("config");
            Files.writeString(config, Files.readString(config).replace("versions = 1d\n", ""));
            assertFails(Reason.REFUSED, volume::open);
        }
    }

    @Test
    void explicitLocksAndThoseFromBeforeStillFreeze() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "retain", "10d")) {
            volume.put("/old/f", new byte[1]);
            volume.engine().settings().set("versions", "1d", CALLER);
            volume.put("/new/f", new byte[1]);
            volume.namespace().retention().retain(path("/new/f"), Span.parse("1h"), CALLER);
            for (String top : List.of("/old", "/new")) {
                assertFails(Reason.REFUSED, () -> volume.open(top + "/f", true));
                assertFails(Reason.REFUSED, () -> volume.put(top + "/f", new byte[2]));
                assertFails(Reason.REFUSED, () -> rename(volume, top, "/other"));
                assertFails(
                        Reason.REFUSED,
                        () -> volume.namespace()
                                .attributes()
                                .set(volume.node(top + "/f"), AttributeChange.permissions(0)));
            }

            // The entry is free again, but the policy still locks its version.
            volume.time.pass(Duration.ofHours(2));
            volume.delete("/new");
            assertThat(purge(volume, "/new")).hasSize(1);
        }
    }

    @Test
    void aHoldCoversTheFormerVersionsBeneathItsPathAndNoOthers() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d")) {
            for (String file : List.of("/case/changed", "/case/sub/deleted", "/case/moved", "/other/f")) {
                volume.put(file, "one".getBytes(UTF_8));
            }
            Map<String, String> before = tree(volume, "/case");
            Instant then = mark(volume);
            save(volume, "/case/changed", "two");
            save(volume, "/other/f", "two");
            volume.delete("/case/sub");
            rename(volume, "/case/moved", "/other/moved");
            volume.namespace().retention().hold(path("/case"), true, CALLER);
            save(volume, "/other/moved", "two");
            save(volume, "/other/moved", "three");

            assertThat(purge(volume, "/other")).hasSize(1);
            assertThat(texts(volume, "/other/f")).containsExactly("two");
            assertThat(texts(volume, "/other/moved")).containsExactly("one", "three");
            assertThat(purge(volume, "/case")).hasSize(4);
            volume.time.pass(Duration.ofDays(100));
            volume.gc();
            assertThat(tree(volume, "/case", then)).containsOnlyKeys(before.keySet());
            assertThat(text(volume, "/case/moved", then)).isEqualTo("one");

            volume.namespace().retention().hold(path("/case"), false, CALLER);
            volume.gc();
            assertThat(volume.engine().index().count(Counter.FORMER_VERSIONS)).isZero();
            volume.assertClean();
        }
    }

    @Test
    void aDeletedPathCanBeRetained() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d")) {
            volume.put("/a/f", "one".getBytes(UTF_8));
            volume.delete("/a");
            assertThat(volume.namespace()
                            .retention()
                            .retain(path("/a/f"), Span.parse("5d"), CALLER)
                            .changed())
                    .isOne();
            assertFails(Reason.NOT_FOUND, () -> volume.namespace().retention().hold(path("/a/g"), true, CALLER));
            volume.time.pass(Duration.ofDays(4));
            volume.gc();
            assertThat(texts(volume, "/a/f")).containsExactly("one");
            volume.time.pass(Duration.ofDays(2));
            volume.gc();
            assertThat(texts(volume, "/a/f")).isEmpty();
        }
    }

    @Test
    void aPurgeIsAuditedAndLeavesThePresent() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "forever")) {
            StoredObject secret = volume.put("/d/f", TestVolume.random(1, 300_000));
            Instant then = mark(volume);
            save(volume, "/d/f", "harmless");
            volume.namespace().attributes().set(volume.node("/d"), AttributeChange.permissions(0777));
            assertFails(
                    Reason.IS_A_FOLDER,
                    () -> volume.namespace().versions().purge(path("/d"), false, CALLER, refusal -> {}));
            assertThat(purge(volume, "/d")).isEmpty();

            assertThat(texts(volume, "/d/f")).containsExactly("harmless");
            // Who could read the folder then is no longer known.
            assertThat(tree(volume, "/d", then).values())
                    .singleElement()
                    .asString()
                    .startsWith("40700");
            List<AuditEntry> log = new ArrayList<>();
            volume.namespace().audit().forEach(log::add);
            assertThat(log)
                    .filteredOn(entry -> entry.action() == AuditEntry.Action.PURGE)
                    .extracting(AuditEntry::fingerprint)
                    .containsExactly(secret.fingerprint(), null);
            assertThat(volume.gc().freedBytes()).isGreaterThan(290_000);
            volume.assertClean();
        }
    }

    @Test
    void aHoldThatOvertakesAnExpiryKeepsAllThatItFound() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d")) {
            for (int polls = 1; polls < 16; polls++) {
                String top = "/" + polls;
                volume.put(top + "/d/f", "one".getBytes(UTF_8));
                volume.delete(top + "/d");
                volume.time.pass(Duration.ofDays(2));
                int[] left = {polls};
                long[] found = {0};
                volume.namespace().versions().expire(() -> {
                    if (--left[0] == 0) {
                        volume.namespace().retention().hold(path(top), true, CALLER);
                        found[0] = versions(volume, top + "/d/f").size();
                    }
                });
                assertThat(versions(volume, top + "/d/f")).hasSize((int) found[0]);
                volume.namespace().retention().hold(path(top), false, CALLER);
                volume.namespace().versions().expire(() -> {});
                assertThat(volume.engine().index().count(Counter.FORMER_VERSIONS))
                        .isZero();
            }
        }
    }
}
