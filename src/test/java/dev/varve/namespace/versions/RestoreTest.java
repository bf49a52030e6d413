package dev.varve.namespace.versions;

import static dev.varve.namespace.versions.Versioned.mark;
import static dev.varve.namespace.versions.Versioned.rename;
import static dev.varve.namespace.versions.Versioned.restore;
import static dev.varve.namespace.versions.Versioned.save;
import static dev.varve.namespace.versions.Versioned.texts;
import static dev.varve.namespace.versions.Versioned.tree;
import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.index.Counter;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.Versions;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestoreTest {
    @TempDir
    Path folder;

    @Test
    void oneRestoreUndoesRansomware() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "30d", "grace", "5s")) {
            Namespace namespace = volume.namespace();
            List<String> files = new ArrayList<>();
            for (int i = 0; i < 10_000; i++) {
                String file = "/t/" + i % 10 + "/" + i % 70 + "/" + i;
                volume.put(file, TestVolume.text(i, i % 300));
                files.add(file);
                if (i % 100 == 0) {
                    namespace.names().link(volume.node(file), path("/t/link" + i), CALLER);
                    namespace
                            .attributes()
                            .setXattr(volume.node(file), Name.of("user.n"), new byte[] {1}, Attributes.Expect.ANY);
                    namespace.attributes().set(volume.node(file), AttributeChange.owner(i, 7));
                    namespace.names().create(path(file + ".sym"), FileType.SYMLINK, 0777, 0, new byte[] {'x'}, CALLER);
                }
            }
            Map<String, String> before = tree(volume, "/t");
            Instant then = mark(volume);

            for (String file : files) {
                save(volume, file, "encrypted " + file);
                rename(volume, file, file + ".locked");
            }
            namespace.attributes().set(volume.node("/t/3"), AttributeChange.permissions(0));
            rename(volume, "/t/3", "/t/4/hidden");
            mark(volume);
            volume.delete("/t");
            namespace.names().createFolders(path("/t/0"), CALLER);
            save(volume, "/t/0/PAY-US", "note");
            volume.gc();
            long segments = volume.engine().index().count(Counter.LAST_SEGMENT);

            restore(volume, "/t", then, "/t");
            assertThat(tree(volume, "/t")).isEqualTo(before);
            assertThat(volume.engine().index().count(Counter.LAST_SEGMENT)).isEqualTo(segments);
            assertThat(restore(volume, "/t", then, "/t").restored()).isZero();
            volume.assertClean();
        }
    }

    @Test
    void evenDraftsAndExcludedNamesComeBackWhenARestoreIsUndone() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "30d", "grace", "1h")) {
            volume.put("/d/f", "one".getBytes(UTF_8));
            volume.put("/d/kind/x", new byte[1]);
            Map<String, String> first = tree(volume, "/d");
            Instant then = mark(volume);
            volume.delete("/d/kind");
            for (String file : List.of("/d/f", "/d/kind", "/d/new", "/d/Thumbs.db")) {
                save(volume, file, "draft");
            }
            Map<String, String> second = tree(volume, "/d");

            Versions.Restored result = restore(volume, "/d", then, "/d");
            assertThat(tree(volume, "/d")).isEqualTo(first);
            restore(volume, "/d", result.before(), "/d");
            assertThat(tree(volume, "/d")).isEqualTo(second);
            volume.assertClean();
        }
    }

    @Test
    void whatIsFrozenOrOpenIsNamedAndStays() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "30d")) {
            List<String> files = List.of("/d/free", "/d/held", "/d/open");
            for (String file : files) {
                volume.put(file, "one".getBytes(UTF_8));
            }
            Instant then = mark(volume);
            for (String file : files) {
                save(volume, file, "two");
            }
            volume.namespace().retention().hold(path("/d/held"), true, CALLER);
            List<Reason> refusals = new ArrayList<>();
            try (OpenFile open = volume.open("/d/open", true)) {
                volume.namespace()
                        .versions()
                        .restore(path("/d"), then, path("/d"), CALLER, e -> refusals.add(e.reason()));
                assertThat(open.node()).isEqualTo(volume.node("/d/open"));
            }
            assertThat(refusals).containsExactly(Reason.REFUSED, Reason.BUSY);
            assertThat(texts(volume, "/d/free")).containsExactly("one", "two", "one");
            assertThat(texts(volume, "/d/held")).containsExactly("one", "two");
        }
    }

    @Test
    void anotherTargetMayLieInsideButMustNotBeInUse() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "30d")) {
            volume.put("/d/f", new byte[1]);
            volume.put("/e/g", new byte[2]);
            Map<String, String> before = tree(volume, "/d");
            Instant then = mark(volume);
            restore(volume, "/d", then, "/d/old/copy");
            assertThat(tree(volume, "/d/old/copy")).isEqualTo(before);
            assertFails(Reason.EXISTS, () -> restore(volume, "/d", then, "/e"));
            assertFails(Reason.EXISTS, () -> restore(volume, "/d/f", then, "/e"));
        }
    }

    @Test
    void beyondTheSpanNothingIsRemoved() throws IOException {
        try (TestVolume volume = Versioned.create(folder, "versions", "1d")) {
            volume.put("/d/old-name", new byte[1]);
            Instant then = mark(volume);
            rename(volume, "/d/old-name", "/d/new-name");
            volume.time.pass(Duration.ofDays(2));
            volume.gc();
            assertThat(restore(volume, "/d", then, "/d").whole()).isFalse();
            assertThat(tree(volume, "/d")).containsKey("/new-name");
        }
    }
}
